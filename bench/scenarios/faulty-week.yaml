# yaml-language-server: $schema=../../scenarios/scenario.schema.json
name: Faulty week
description: A thousand meters read every six hours for a week, with the 15 line faults together in 20 % of sessions.

clock:
  start: 2026-03-09T00:00:00Z
  speed: 10080 # The week takes a minute.

groups:
  - { name: homes, count: 1000, load: { model: household } }

# Each is drawn on its own, so a session escapes them all with a chance of (1 - 0.0148)^15 = 0.80.
faults:
  - { kind: latency, probability: 0.0148 }
  - { kind: bad-bcc, probability: 0.0148 }
  - { kind: corrupt, probability: 0.0148 }
  - { kind: truncate, probability: 0.0148 }
  - { kind: disconnect, probability: 0.0148 }
  - { kind: refuse, probability: 0.0148 }
  - { kind: silent, probability: 0.0148 }
  - { kind: echo, probability: 0.0148 }
  - { kind: noise, probability: 0.0148 }
  - { kind: parity, probability: 0.0148 }
  - { kind: fragment, probability: 0.0148 }
  - { kind: drip, probability: 0.0148 }
  - { kind: nak, probability: 0.0148 }
  - { kind: error-reply, probability: 0.0148 }
  - { kind: wrong-password, probability: 0.0148 }

collect: { every: 6h }
duration: 7d
