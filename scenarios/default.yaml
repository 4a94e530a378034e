# yaml-language-server: $schema=scenario.schema.json
name: A small town
description: What `npm start` runs. A thousand meters in real time, installed two days ago.

clock:
  history: 2d

groups:
  - name: homes
    count: 760
    firstAddress: '10000001'
    load: { model: household, annualKWh: 3500 }

  - name: solar-homes
    count: 140
    load:
      sum:
        - { model: household, annualKWh: 4000 }
        - { model: solar, peakKW: 6 }

  - name: electric-homes
    count: 70
    load:
      sum:
        - { model: household, annualKWh: 3500 }
        - { model: heat-pump }
        - { model: ev }

  - name: shops
    count: 30
    load: { model: commercial, annualKWh: 20000 }

collect:
  every: 5m
