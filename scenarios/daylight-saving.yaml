# yaml-language-server: $schema=scenario.schema.json
name: Daylight saving
description: One night in which Europe repeats an hour and its meters say 02:15 twice, while others do not.

clock:
  start: 2026-10-24T18:00:00Z # Europe's clocks go back at 01:00 UTC.
  speed: 5400 # The night takes eight seconds.

groups:
  - { name: berlin, count: 20, zone: Europe/Berlin }
  - { name: london, count: 20, zone: Europe/London }

  # No change tonight, and not a whole number of hours from UTC.
  - { name: kathmandu, count: 10, zone: Asia/Kathmandu }

events:
  # A power cut, and a gateway that is away, right across the change.
  - { kind: outage, group: london, share: 0.25, at: 2026-10-25T00:40:00Z, for: 40m }
faults:
  - { kind: refuse, gateway: 0, at: 2026-10-24T22:30:00Z, for: 5h }

collect: { every: 1h }
duration: 12h

# For the hour that is skipped in spring, start at 2026-03-28T18:00:00Z and move the two times with it.
