description: A fifth of fixes fail and a fifth add a fault, while eight developers fall behind.
days: 200
releases:
  - world:
      faults: 300
      rate: 0.03
      developers: 8
      repair_days: 3
      debugging: {p: 0.8, r: 0.2}
