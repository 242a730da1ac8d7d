# Each alert is silent in the first hour, and fires after the change that follows.
rule_files: [alerts.yml]
tests:
  - interval: 1m
    input_series:
      - {series: 'up{job="bugcast", instance="a"}', values: 1x60 0x180}
    alert_rule_test:
      - {eval_time: 55m, alertname: BugcastDown}
      - eval_time: 3h
        alertname: BugcastDown
        exp_alerts:
          - exp_labels: {job: "bugcast", instance: "a", severity: "warning"}
            exp_annotations: {summary: "The agent at a does not answer."}
  - interval: 1m
    input_series:
      - {series: 'bugcast_source_up{project="p"}', values: 1x60 0x180}
    alert_rule_test:
      - {eval_time: 55m, alertname: BugcastSourceDown}
      - eval_time: 3h
        alertname: BugcastSourceDown
        exp_alerts:
          - exp_labels: {project: "p", severity: "warning"}
            exp_annotations: {summary: "The source of p cannot be read. The agent's overview says why."}
  - interval: 1m
    input_series:
      - {series: 'bugcast_source_as_of_timestamp_seconds{project="p"}', values: 0x240}
      - {series: 'bugcast_stale_after_seconds{project="p"}', values: 3600x240}
    alert_rule_test:
      - {eval_time: 55m, alertname: BugcastSourceStale}
      - eval_time: 3h
        alertname: BugcastSourceStale
        exp_alerts:
          - exp_labels: {project: "p", severity: "warning"}
            exp_annotations: {summary: "The data of p is stale, so none of its releases can be ready."}
  - interval: 1m
    input_series:
      - {series: 'bugcast_fit_status_info{project="p", release="1.0", status="failed"}', values: _x60 1x180}
      - {series: 'bugcast_model_set_aside{model="m"}', values: 0x240}
    alert_rule_test:
      - {eval_time: 55m, alertname: BugcastFitsFailing}
      - eval_time: 3h
        alertname: BugcastFitsFailing
        exp_alerts:
          - exp_labels: {project: "p", release: "1.0", status: "failed", severity: "warning"}
            exp_annotations: {summary: "Fits are failing: p 1.0."}
  - interval: 1m
    input_series:
      - {series: 'bugcast_regression{project="p", release="1.0"}', values: 0x60 1x180}
    alert_rule_test:
      - {eval_time: 55m, alertname: BugcastRegression}
      - eval_time: 3h
        alertname: BugcastRegression
        exp_alerts:
          - exp_labels: {project: "p", release: "1.0", severity: "warning"}
            exp_annotations: {summary: "p 1.0 is failing more than was forecast."}
  - interval: 1m
    input_series:
      - {series: 'bugcast_ready{project="p", release="1.0"}', values: 1x60 0x180}
      - {series: 'bugcast_ready{project="p", release="never"}', values: 0x240}
    alert_rule_test:
      - {eval_time: 55m, alertname: BugcastReadinessLost}
      - eval_time: 3h
        alertname: BugcastReadinessLost
        exp_alerts:
          - exp_labels: {project: "p", release: "1.0", severity: "warning"}
            exp_annotations: {summary: "p 1.0 was ready, and now is not."}
  - interval: 1m
    input_series:
      - {series: 'bugcast_forecast_coverage_ratio{project="p", release="1.0"}', values: 0.5x240}
      - {series: 'bugcast_forecasts_scored{project="p", release="1.0"}', values: 4x60 20x180}
    alert_rule_test:
      - {eval_time: 55m, alertname: BugcastForecastsMiscalibrated}
      - eval_time: 3h
        alertname: BugcastForecastsMiscalibrated
        exp_alerts:
          - exp_labels: {project: "p", release: "1.0", severity: "info"}
            exp_annotations: {summary: "Forecasts for p 1.0 often miss their 90% interval."}
  - interval: 1m
    input_series:
      - {series: 'bugcast_doubts_decisive{project="p", release="1.0"}', values: 0x60 1x180}
    alert_rule_test:
      - {eval_time: 55m, alertname: BugcastDoubt}
      - eval_time: 3h
        alertname: BugcastDoubt
        exp_alerts:
          - exp_labels: {project: "p", release: "1.0", severity: "warning"}
            exp_annotations: {summary: "A doubt about the data keeps p 1.0 from being ready. Its page names it."}
  - interval: 1m
    input_series:
      - {series: 'bugcast_config_last_reload_successful{instance="a"}', values: 1x60 0x180}
    alert_rule_test:
      - {eval_time: 55m, alertname: BugcastReloadRefused}
      - eval_time: 3h
        alertname: BugcastReloadRefused
        exp_alerts:
          - exp_labels: {instance: "a", severity: "warning"}
            exp_annotations: {summary: "The agent at a refused its new config, so the old one stands. Its pages say why."}
  - interval: 1m
    input_series:
      - {series: 'bugcast_blockers_waived{project="p", release="1.0"}', values: 2x60 3x1600}
    alert_rule_test:
      - {eval_time: 55m, alertname: BugcastBlockerWaived}
      - eval_time: 3h
        alertname: BugcastBlockerWaived
        exp_alerts:
          - exp_labels: {project: "p", release: "1.0", severity: "info"}
            exp_annotations: {summary: "A blocker has left p 1.0 unfixed. Its page says how."}
      - {eval_time: 26h, alertname: BugcastBlockerWaived}
