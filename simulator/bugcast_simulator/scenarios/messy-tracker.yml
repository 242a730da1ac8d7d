description: Two releases, a late push in testing, and every kind of tracker noise.
days: 300
releases:
  - name: "1.0"
    world: {faults: 250, rate: 0.015, testers: 5, report_days: 0.2, repair_days: 4}
  - name: "2.0"
    day: 100
    world:
      faults: 200
      inherits: 0.8
      rate: 0.012
      repair_days: 4
      change_points: [{day: 90, effort: 2}]
noise: {duplicates: 0.15, invalid_per_day: 0.1, reopened: 0.05, delay_days: 1, weekends: true, bulk_import_day: 10}
