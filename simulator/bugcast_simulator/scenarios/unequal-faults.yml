description: A few faults are easy to find and many are hard, in an environment that differs from run to run.
days: 200
releases:
  - world: {faults: 500, rate: 0.03, rate_spread: 1.2, environment_spread: 0.3}
