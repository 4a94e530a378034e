# yaml-language-server: $schema=scenario.schema.json
name: 100,000 meters
description: A load test in real time that ramps up to a city. It takes an hour, and a few GB of memory and disk.

clock:
  start: 2026-03-10T17:00:00Z

gateways: { count: 16 }

groups:
  - { name: homes, count: 95000, load: { model: household } }
  - { name: shops, count: 5000, load: { model: commercial } }

# The report says for each stage how fast it was read, and who could not keep pace.
stages:
  - { at: 0, meters: 10000 }
  - { at: 15m, meters: 50000 }
  - { at: 30m, meters: 100000 }

collect: { every: 15m }
duration: 1h

thresholds:
  completeness: 1
  successRate: 0.999
  latency: { p99: 5s }
