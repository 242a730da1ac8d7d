description: A release that is ready, one that is not, and one that keeps regressing.
days: 1000
releases:
  - name: "1.0"
    world: {faults: 300, rate: 0.025, rate_spread: 0.2, repair_days: 3}
  - name: "1.1"
    day: 60
    world:
      faults: 160
      rate: 0.04
      repair_days: 3
      change_points:
        - {day: 230, new_faults: 80}
        - {day: 350, new_faults: 80}
        - {day: 470, new_faults: 80}
        - {day: 590, new_faults: 80}
        - {day: 710, new_faults: 80}
        - {day: 830, new_faults: 80}
  - name: "2.0"
    day: 200
    world:
      faults: 400
      rate: 0.008
      developers: 12
      repair_days: 3
      debugging: {p: 0.85, r: 0.15}
noise: {duplicates: 0.1, reopened: 0.03, delay_days: 0.5}
