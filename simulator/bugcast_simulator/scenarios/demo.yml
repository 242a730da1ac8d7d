description: On day 400, two releases have shipped, one is on track and one is slipping.
days: 1000
releases:
  - name: "1.0"
    shipped_day: 150
    world: {faults: 300, rate: 0.02, rate_spread: 0.3, repair_days: 8}
  - name: "1.1"
    day: 130
    shipped_day: 290
    world: {faults: 260, rate: 0.02, rate_spread: 0.3, repair_days: 8}
  - name: "1.2"
    day: 290
    ship_day: 470
    shipped_day: 470
    world: {faults: 280, rate: 0.018, rate_spread: 0.3, repair_days: 9}
  - name: "2.0"
    day: 300
    ship_day: 490
    shipped_day: 700
    world:
      faults: 330
      rate: 0.011
      repair_days: 14
      debugging: {p: 0.9, r: 0.1}
      change_points: [{day: 92, new_faults: 50}]
noise: {duplicates: 0.1, reopened: 0.03, delay_days: 0.5}
