projects:
  - name: demo
    source: {type: simulator, scenario: demo, head_start_days: 400, days_per_second: 0.1}
    releases: ["1.0", "1.1", "1.2", "2.0"]
    readiness: {horizon: 4w, max_failures: 25, max_open: 10, max_open_blockers: 0}
    mission_time: 1w
    costs: {testing: 200, fix: 50, field_failure: 1000000}
