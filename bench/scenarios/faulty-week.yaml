# yaml-language-server: $schema=../../scenarios/scenario.schema.json
name: Faulty week
description: A thousand meters read every six hours for a week, with the 15 line faults together in 20 % of sessions.

clock:
  start: 2026-03-09T00:00:00Z
  speed: 10080 # The week takes a minute.

groups:
  - { name: homes, count: 1000, load: { model: household } }

# Each is drawn on its own. Only 12 kinds can act on a readout, so a fault fires in 1 - 0.983^12 = 18.6 % of readouts
# and in 1 - 0.983^15 = 22.7 % of programming sessions.
faults:
  - { kind: latency, probability: 0.017 }
  - { kind: bad-bcc, probability: 0.017 }
  - { kind: corrupt, probability: 0.017 }
  - { kind: truncate, probability: 0.017 }
  - { kind: disconnect, probability: 0.017 }
  - { kind: refuse, probability: 0.017 }
  - { kind: silent, probability: 0.017 }
  - { kind: echo, probability: 0.017 }
  - { kind: noise, probability: 0.017 }
  - { kind: parity, probability: 0.017 }
  - { kind: fragment, probability: 0.017 }
  - { kind: drip, probability: 0.017 }
  - { kind: nak, probability: 0.017 }
  - { kind: error-reply, probability: 0.017 }
  - { kind: wrong-password, probability: 0.017 }

collect: { every: 6h }
duration: 7d
