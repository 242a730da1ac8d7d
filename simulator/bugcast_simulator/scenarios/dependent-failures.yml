description: Most faults hide behind others, failures cascade, and a common cause strikes about once a month.
days: 200
releases:
  - world:
      faults: 300
      rate: 0.04
      repair_days: 5
      masked: 0.7
      cascade: 0.3
      bursts: {per_day: 0.03, share: 0.2}
