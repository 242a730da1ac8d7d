description: Failures breed failures, at the rate b(t)(a - m)m of Kim 2022.
days: 150
releases:
  - world: {faults: 400, kim: {b: 0.005, c: 70, h: 10}}
