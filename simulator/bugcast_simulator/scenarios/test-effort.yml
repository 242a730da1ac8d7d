description: Faults are found as fast as the hours of testing allow. Reviews take effort too, and find none.
days: 60
releases:
  - effort: {daily: {testing: 6, review: 2}, spread: 0.5}
    nhpp: {model: effort-geometric, params: {omega: 400, b: 0.015, beta_testing: 0.15, beta_review: 0}}
