description: A library whose reports jump at each launch. Five releases have shipped before the last.
days: 760
releases:
  - name: "1.0"
    day: 0
    shipped_day: 100
    launch: {usage: 4, new_faults: 30}
    world: {faults: 120, rate: 0.015, rate_spread: 0.5, environment_spread: 0.3, repair_days: 6}
  - name: "1.1"
    day: 120
    shipped_day: 220
    launch: {usage: 4, new_faults: 55}
    world: {faults: 120, rate: 0.015, rate_spread: 0.5, environment_spread: 0.3, repair_days: 6}
  - name: "1.2"
    day: 240
    shipped_day: 340
    launch: {usage: 4, new_faults: 25}
    world: {faults: 120, rate: 0.015, rate_spread: 0.5, environment_spread: 0.3, repair_days: 6}
  - name: "1.3"
    day: 360
    shipped_day: 460
    launch: {usage: 4, new_faults: 45}
    world: {faults: 120, rate: 0.015, rate_spread: 0.5, environment_spread: 0.3, repair_days: 6}
  - name: "1.4"
    day: 480
    shipped_day: 580
    launch: {usage: 4, new_faults: 35}
    world: {faults: 120, rate: 0.015, rate_spread: 0.5, environment_spread: 0.3, repair_days: 6}
  - name: "1.5"
    day: 600
    shipped_day: 700
    launch: {usage: 4, new_faults: 40}
    world: {faults: 120, rate: 0.015, rate_spread: 0.5, environment_spread: 0.3, repair_days: 6}
noise: {duplicates: 0.1}
