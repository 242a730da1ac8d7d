projects:
  - name: demo
    source: {type: simulator, model: goel-okumoto, params: {a: 500, b: 0.02}}
