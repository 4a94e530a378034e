# yaml-language-server: $schema=scenario.schema.json
name: Solar street
description: A summer's day on which energy flows both ways, through meters with small sensor errors.

clock:
  start: 2026-06-20T22:00:00Z # Midnight in Berlin.
  zone: Europe/Berlin
  speed: 10800 # The day takes eight seconds.

groups:
  - name: solar-homes
    count: 30
    load:
      sum:
        - { model: household, annualKWh: 4000 }
        - { model: solar, peakKW: 7, cloud: 0.3 }
    meter:
      errors:
        currentGainPercent: { mean: 0, deviation: 0.2 } # Each meter draws its own error.

  - name: solar-and-car
    count: 10
    load:
      sum:
        - { model: household }
        - { model: solar, peakKW: 10, cloud: 0.3 }
        - { model: ev }
    meter:
      registers: { importKWh: 999998, exportKWh: 999990 } # Both roll over during the day.

collect: { every: 3h }
duration: 1d

thresholds:
  completeness: 1
  meteringError: 0.01 # No meter may be off the injected energy by more than 1 %.
