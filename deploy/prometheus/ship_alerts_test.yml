# The clock starts at 0, and a day is 48 samples. A release that no exp_alerts names must stay silent.
rule_files: [alerts.yml]
evaluation_interval: 30m
tests:
  - name: a low chance fires once it has lasted, unless the release is ready
    interval: 30m
    input_series:
      - {series: 'bugcast_ship_chance_ratio{project="p", release="low"}', values: 0.4x48}
      - {series: 'bugcast_ready{project="p", release="low"}', values: 0x48}
      - {series: 'bugcast_ship_chance_ratio{project="p"}', values: 0.3x48}
      - {series: 'bugcast_ship_chance_ratio{project="p", release="even"}', values: 0.5x48}
      - {series: 'bugcast_ship_chance_ratio{project="p", release="dip"}', values: 0.55x3 0.4x7 0.55x36}
      - {series: 'bugcast_ship_chance_ratio{project="p", release="ready"}', values: 0.4x48}
      - {series: 'bugcast_ready{project="p", release="ready"}', values: 1x48}
    alert_rule_test:
      - {eval_time: 5h, alertname: BugcastShipDateSlipping}
      - eval_time: 7h
        alertname: BugcastShipDateSlipping
        exp_alerts:
          - exp_labels: {project: p, release: low, severity: warning}
            exp_annotations: {summary: "The ship date of p low is in danger: the chance of being ready by then is 40%."}
          - exp_labels: {project: p, severity: warning}
            exp_annotations: {summary: "The ship date of p  is in danger: the chance of being ready by then is 30%."}
  - name: a sharp fall fires until it is a week old, but a small fall or the end of a spike does not
    interval: 30m
    input_series:
      - {series: 'bugcast_ship_chance_ratio{project="p", release="fell"}', values: 0.95x95 0.65x400}
      - {series: 'bugcast_ship_chance_ratio{project="p", release="eased"}', values: 0.95x95 0.75x400}
      - {series: 'bugcast_ship_chance_ratio{project="p", release="spike"}', values: 0.65x89 1x5 0.65x400}
    alert_rule_test:
      - {eval_time: 47h, alertname: BugcastShipDateSlipping}
      - eval_time: 55h
        alertname: BugcastShipDateSlipping
        exp_alerts:
          - exp_labels: {project: p, release: fell, severity: warning}
            exp_annotations: {summary: "The ship date of p fell is in danger: the chance of being ready by then is 65%."}
      - eval_time: 7d
        alertname: BugcastShipDateSlipping
        exp_alerts:
          - exp_labels: {project: p, release: fell, severity: warning}
            exp_annotations: {summary: "The ship date of p fell is in danger: the chance of being ready by then is 65%."}
      - {eval_time: 9d, alertname: BugcastShipDateSlipping}
  - name: slipping ends only with a clear recovery, readiness or shipping
    interval: 30m
    input_series:
      - {series: 'bugcast_ship_chance_ratio{project="p", release="hovers"}', values: 0.45x15 0.55x15 0.7x16}
      - {series: 'bugcast_ship_chance_ratio{project="p", release="rebounds"}', values: 0.95x7 0.65x13 0.75x9 0.9x16}
      - {series: 'bugcast_ship_chance_ratio{project="p", release="restarts"}', values: 0.4x21 stale 0.4x8 stale}
      - {series: 'bugcast_ship_chance_ratio{project="p", release="readies"}', values: 0.4x48}
      - {series: 'bugcast_ready{project="p", release="readies"}', values: 0x31 1x16}
    alert_rule_test:
      - eval_time: 15h
        alertname: BugcastShipDateSlipping
        exp_alerts:
          - exp_labels: {project: p, release: hovers, severity: warning}
            exp_annotations: {summary: "The ship date of p hovers is in danger: the chance of being ready by then is 55%."}
          - exp_labels: {project: p, release: rebounds, severity: warning}
            exp_annotations: {summary: "The ship date of p rebounds is in danger: the chance of being ready by then is 75%."}
          - exp_labels: {project: p, release: restarts, severity: warning}
            exp_annotations: {summary: "The ship date of p restarts is in danger: the chance of being ready by then is 40%."}
          - exp_labels: {project: p, release: readies, severity: warning}
            exp_annotations: {summary: "The ship date of p readies is in danger: the chance of being ready by then is 40%."}
      - {eval_time: 18h, alertname: BugcastShipDateSlipping}
  - name: blockers fire from a week before the ship day
    interval: 30m
    input_series:
      - {series: 'bugcast_blockers_open{project="p", release="blocked"}', values: 2x96}
      - {series: 'bugcast_ship_timestamp_seconds{project="p", release="blocked"}', values: 691200x96}
      - {series: 'bugcast_blockers_open{project="p", release="clear"}', values: 0x96}
      - {series: 'bugcast_ship_timestamp_seconds{project="p", release="clear"}', values: 691200x96}
      - {series: 'bugcast_blockers_open{project="p", release="distant"}', values: 2x96}
      - {series: 'bugcast_ship_timestamp_seconds{project="p", release="distant"}', values: 2592000x96}
      - {series: 'bugcast_blockers_open{project="p", release="shipped"}', values: 2x96}
    alert_rule_test:
      - {eval_time: 23h, alertname: BugcastBlockersNearShipDate}
      - eval_time: 26h
        alertname: BugcastBlockersNearShipDate
        exp_alerts:
          - exp_labels: {project: p, release: blocked, severity: warning}
            exp_annotations: {summary: "p blocked is due within a week or overdue, and has open blockers: 2."}
  - name: open bugs fire when they grow near the ship day, until the growth is gone
    interval: 30m
    input_series:
      - {series: 'bugcast_failures_open{project="p", release="grows"}', values: 20x335 26x23 21x23 20x24}
      - {series: 'bugcast_ship_timestamp_seconds{project="p", release="grows"}', values: 1728000x408}
      - {series: 'bugcast_failures_open{project="p", release="few"}', values: 4x335 6x72}
      - {series: 'bugcast_ship_timestamp_seconds{project="p", release="few"}', values: 1728000x408}
      - {series: 'bugcast_failures_open{project="p", release="slight"}', values: 100x335 105x72}
      - {series: 'bugcast_ship_timestamp_seconds{project="p", release="slight"}', values: 1728000x408}
      - {series: 'bugcast_failures_open{project="p", release="shrinks"}', values: 26x335 20x72}
      - {series: 'bugcast_ship_timestamp_seconds{project="p", release="shrinks"}', values: 1728000x408}
      - {series: 'bugcast_failures_open{project="p", release="distant"}', values: 20x335 26x72}
      - {series: 'bugcast_ship_timestamp_seconds{project="p", release="distant"}', values: 2592000x408}
      - {series: 'bugcast_failures_open{project="p", release="ready"}', values: 20x335 26x72}
      - {series: 'bugcast_ship_timestamp_seconds{project="p", release="ready"}', values: 1728000x408}
      - {series: 'bugcast_ready{project="p", release="ready"}', values: 1x408}
      - {series: 'bugcast_failures_open{project="p", release="shipped"}', values: 20x335 26x72}
    alert_rule_test:
      - {eval_time: 7d5h, alertname: BugcastOpenBugsGrowing}
      - eval_time: 7d7h
        alertname: BugcastOpenBugsGrowing
        exp_alerts:
          - exp_labels: {project: p, release: grows, severity: warning}
            exp_annotations: {summary: "p grows is due within two weeks or overdue, and its open bugs grew by 6 in a week."}
      - eval_time: 7d23h
        alertname: BugcastOpenBugsGrowing
        exp_alerts:
          - exp_labels: {project: p, release: grows, severity: warning}
            exp_annotations: {summary: "p grows is due within two weeks or overdue, and its open bugs grew by 1 in a week."}
      - {eval_time: 8d2h, alertname: BugcastOpenBugsGrowing}
  - name: the date has passed only once the ship day is over
    interval: 30m
    input_series:
      - {series: 'bugcast_ship_timestamp_seconds{project="p", release="late"}', values: 86400x120}
      - {series: 'bugcast_ship_timestamp_seconds{project="p", release="shipped"}', values: 86400x90 stale}
      - {series: 'bugcast_ship_timestamp_seconds{project="p", release="moved"}', values: 86400x90 777600x30}
    alert_rule_test:
      - {eval_time: 47h, alertname: BugcastShipDatePassed}
      - eval_time: 50h
        alertname: BugcastShipDatePassed
        exp_alerts:
          - exp_labels: {project: p, release: late, severity: warning}
            exp_annotations: {summary: "The ship date of p late has passed. Mark it as shipped, or give it a new date."}
