description: A tracker for the manual's examples, with two old releases and 2.0 in work.
days: 400
releases:
  - name: "1.0"
    world: {faults: 200, rate: 0.02, rate_spread: 0.3, repair_days: 8}
  - name: "1.1"
    day: 130
    world: {faults: 200, rate: 0.02, rate_spread: 0.3, repair_days: 8}
  - name: "2.0"
    day: 300
    world: {faults: 220, rate: 0.022, repair_days: 16}
noise: {duplicates: 0.1, reopened: 0.03, delay_days: 0.5}
