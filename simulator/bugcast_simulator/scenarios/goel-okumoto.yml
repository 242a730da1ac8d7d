description: The textbook NHPP, with 500 faults.
days: 60
releases:
  - nhpp: {model: goel-okumoto, params: {a: 500, b: 0.05}}
