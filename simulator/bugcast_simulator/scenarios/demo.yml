description: A train of releases. Around day 420, two have shipped, one is on track and one is at risk.
days: 900
releases:
  - name: "1.0"
    shipped_day: 150
    launch: {usage: 2, new_faults: 8}
    world: {faults: 300, rate: 0.02, rate_spread: 0.3, repair_days: 8}
  - name: "1.1"
    day: 130
    shipped_day: 290
    launch: {usage: 2, new_faults: 8}
    world: {faults: 300, rate: 0.016, rate_spread: 0.3, repair_days: 8}
  - name: "1.2"
    day: 315
    ship_day: 540
    shipped_day: 540
    launch: {usage: 2, new_faults: 8}
    world: {faults: 440, rate: 0.018, repair_days: 9}
  - name: "2.0"
    day: 320
    ship_day: 550
    shipped_day: 700
    launch: {usage: 2, new_faults: 8}
    world:
      faults: 330
      rate: 0.011
      repair_days: 14
      debugging: {p: 0.9, r: 0.1}
      change_points: [{day: 72, new_faults: 50}, {day: 130, new_faults: 60}]
  - name: "2.1"
    day: 470
    ship_day: 690
    shipped_day: 690
    launch: {usage: 2, new_faults: 8}
    world: {faults: 300, rate: 0.018, repair_days: 9}
  - name: "2.2"
    day: 640
    ship_day: 860
    shipped_day: 860
    launch: {usage: 2, new_faults: 8}
    world: {faults: 300, rate: 0.018, repair_days: 9}
  - name: "3.0"
    day: 780
    ship_day: 960
    world: {faults: 400, rate: 0.01, repair_days: 14, debugging: {p: 0.9, r: 0.1}}
noise: {duplicates: 0.1, reopened: 0.03, delay_days: 0.5}
