description: Failures outrun twelve developers at first, who then work the backlog off.
days: 300
releases:
  - world: {faults: 400, rate: 0.015, developers: 12, repair_days: 4}
noise: {duplicates: 0.1}
