# yaml-language-server: $schema=scenario.schema.json
name: Smoke
description: Twenty healthy meters for a morning. If this fails, the set-up is at fault.

clock:
  start: 2026-03-10T06:00:00Z
  history: 6h # The head-end has to fetch these first.
  speed: 3600 # An hour a second.

groups:
  - name: homes
    count: 20
    load: { model: household, annualKWh: 3500 }

collect: { every: 1h }
duration: 4h

thresholds:
  completeness: 1 # Every period that a meter recorded must be stored.
  successRate: 1 # No read may fail.
