# yaml-language-server: $schema=scenario.schema.json
name: Bad network
description: Every line fault at once, a dead gateway and a dead street. Not one period may be lost.

clock:
  start: 2026-03-10T00:00:00Z
  speed: 10800 # The day takes eight seconds.

groups:
  - name: homes
    count: 100
    load: { model: household }

faults:
  # `probability` is the chance per session. These only slow a session down, or test the parser.
  - { kind: latency, probability: 0.05, delay: 40ms, jitter: 20ms }
  - { kind: fragment, probability: 0.05 }
  - { kind: drip, probability: 0.01, bytes: 20, gap: 5ms }
  - { kind: echo, probability: 0.05 }
  - { kind: noise, probability: 0.05 }
  - { kind: parity, probability: 0.05 }

  # These break it, so the head-end must try again.
  - { kind: bad-bcc, probability: 0.02 }
  - { kind: corrupt, probability: 0.02 }
  - { kind: truncate, probability: 0.01 }
  - { kind: disconnect, probability: 0.02 }
  - { kind: nak, probability: 0.02 }
  - { kind: error-reply, probability: 0.02 }
  - { kind: wrong-password, probability: 0.01 }

  # These last for hours, so the head-end must go back for what it missed.
  - { kind: refuse, gateway: 1, at: 4h, for: 5h }
  - { kind: silent, share: 0.1, at: 12h, for: 6h }

collect: { every: 3h }
duration: 1d

catchUp: { cycles: 10 } # The faults go on while the head-end catches up.
thresholds:
  completeness: 1
  successRate: 0.3
