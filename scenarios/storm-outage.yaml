# yaml-language-server: $schema=scenario.schema.json
name: Storm outage
description: A storm takes the power from half a town. No period may be lost, and none invented for the dark hours.

clock:
  start: 2026-01-15T12:00:00Z
  speed: 7200 # The day takes twelve seconds.

groups:
  - name: town
    count: 100
    load: { model: household }

  - name: hills
    count: 40
    load:
      sum: [{ model: household }, { model: heat-pump }]

events:
  # The lights flicker first.
  - { kind: sag, at: 4h, for: 20s, volts: 150 }
  # `within` gives each meter its own instant, as lines come down one by one.
  - { kind: outage, group: town, share: 0.4, at: 5h, within: 30m, for: 2h }
  - { kind: outage, group: hills, at: 5h10m, within: 10m, for: 9h }
  # The power comes back with a surge, and cold houses draw double.
  - { kind: swell, group: hills, at: 14h21m, for: 5s, volts: 290 }
  - { kind: load-step, group: hills, at: 14h21m, for: 2h, factor: 2 }
  # Lightning restarts a few meters, and some others are replaced the next morning.
  - { kind: watchdog-reset, group: town, share: 0.05, at: 4h30m }
  - { kind: meter-swap, group: hills, share: 0.1, at: 21h, within: 1h }

faults:
  # The mobile network is overloaded meanwhile.
  - { kind: disconnect, probability: 0.2, at: 5h, for: 4h }

collect: { every: 2h }
duration: 1d
