projects:
  - name: demo
    source: {type: simulator, scenario: demo, head_start_days: $first_day, days_per_second: $days_per_second}
    poll_interval: 5s
    releases: auto
    active_within: 120d
    readiness: {horizon: 2w, max_failures: 45, max_open: 12, max_open_blockers: 0}
    mission_time: 1w
    costs: {testing: 200, fix: 50, field_failure: 1000000}
