groups:
  - name: bugcast
    rules:
      - alert: BugcastDown
        expr: up{job="bugcast"} == 0
        for: 10m
        labels: {severity: warning}
        annotations: {summary: "The agent at {{ $labels.instance }} does not answer."}
      - alert: BugcastSourceDown
        expr: bugcast_source_up == 0
        for: 1h
        labels: {severity: warning}
        annotations: {summary: "The source of {{ $labels.project }} cannot be read. The agent's overview says why."}
      - alert: BugcastSourceStale
        expr: time() - bugcast_source_as_of_timestamp_seconds > bugcast_stale_after_seconds
        for: 15m
        labels: {severity: warning}
        annotations: {summary: "The data of {{ $labels.project }} is stale, so none of its releases can be ready."}
      - alert: BugcastReloadRefused
        expr: bugcast_config_last_reload_successful == 0
        for: 5m
        labels: {severity: warning}
        annotations: {summary: "The agent at {{ $labels.instance }} refused its new config, so the old one stands. Its pages say why."}
      - alert: BugcastBlockerWaived
        expr: bugcast_blockers_waived > min_over_time(bugcast_blockers_waived[1d])
        for: 5m
        labels: {severity: info}
        annotations: {summary: "A blocker has left {{ $labels.project }} {{ $labels.release }} unfixed. Its page says how."}
      - alert: BugcastFitsFailing
        expr: bugcast_fit_status_info{status="failed"} or bugcast_model_set_aside == 1
        for: 15m
        labels: {severity: warning}
        annotations: {summary: "Fits are failing: {{ $labels.project }} {{ $labels.release }}{{ $labels.model }}."}
      - alert: BugcastRegression
        expr: bugcast_regression == 1
        for: 15m
        labels: {severity: warning}
        annotations: {summary: "{{ $labels.project }} {{ $labels.release }} is failing more than was forecast."}
      - alert: BugcastReadinessLost
        expr: bugcast_ready == 0 and max_over_time(bugcast_ready[1d]) == 1
        for: 15m
        labels: {severity: warning}
        annotations: {summary: "{{ $labels.project }} {{ $labels.release }} was ready, and now is not."}
      - alert: BugcastDoubt
        expr: bugcast_doubts_decisive > 0
        for: 15m
        labels: {severity: warning}
        annotations: {summary: "A doubt about the data keeps {{ $labels.project }} {{ $labels.release }} from being ready. Its page names it."}
      # Forecasts overlap four to a horizon, so 20 are only five independent ones.
      - alert: BugcastForecastsMiscalibrated
        expr: bugcast_forecast_coverage_ratio < 0.7 and bugcast_forecasts_scored >= 20
        for: 15m
        labels: {severity: info}
        annotations: {summary: "Forecasts for {{ $labels.project }} {{ $labels.release }} often miss their 90% interval."}

  # bugcast_ship_timestamp_seconds is the start of the ship day, and is absent once the release has shipped.
  # keep_firing_for carries an alert over a restart of the agent. It needs Prometheus 2.42 or later.
  # A clause on ALERTS holds a firing alert until a clear recovery, so that it does not flap at its threshold.
  - name: bugcast-ship-dates
    rules:
      # A fall is measured from the week's 90th percentile, because its maximum may be a brief spike.
      - alert: BugcastShipDateSlipping
        expr: |
          bugcast_ship_chance_ratio
          and (
            bugcast_ship_chance_ratio < 0.5
            or quantile_over_time(0.9, bugcast_ship_chance_ratio[7d:1h]) - bugcast_ship_chance_ratio > 0.25
            or (
              bugcast_ship_chance_ratio < 0.6
              or quantile_over_time(0.9, bugcast_ship_chance_ratio[7d:1h]) - bugcast_ship_chance_ratio > 0.15
            ) and ignoring (alertname, alertstate, severity)
              last_over_time(ALERTS{alertname="BugcastShipDateSlipping", alertstate="firing"}[1h])
          )
          unless bugcast_ready == 1
        for: 6h
        keep_firing_for: 1h
        labels: {severity: warning}
        annotations:
          summary: "The ship date of {{ $labels.project }} {{ $labels.release }} is in danger: the chance of being ready by then is {{ $value | humanizePercentage }}."
      - alert: BugcastBlockersNearShipDate
        expr: bugcast_blockers_open > 0 and bugcast_ship_timestamp_seconds - time() < 7 * 86400
        for: 1h
        keep_firing_for: 1h
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.project }} {{ $labels.release }} is due within a week or overdue, and has open blockers: {{ $value }}."
      # Backfilled points are a day apart, so last week's count is looked for over a day.
      - alert: BugcastOpenBugsGrowing
        expr: |
          bugcast_failures_open - last_over_time(bugcast_failures_open[1d] offset 7d) > 0
          and (
            bugcast_failures_open - last_over_time(bugcast_failures_open[1d] offset 7d) >= 3
            and bugcast_failures_open > 1.1 * last_over_time(bugcast_failures_open[1d] offset 7d)
            or bugcast_failures_open and ignoring (alertname, alertstate, severity)
              last_over_time(ALERTS{alertname="BugcastOpenBugsGrowing", alertstate="firing"}[1h])
          )
          and bugcast_ship_timestamp_seconds - time() < 14 * 86400
          unless bugcast_ready == 1
        for: 6h
        keep_firing_for: 1h
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.project }} {{ $labels.release }} is due within two weeks or overdue, and its open bugs grew by {{ $value }} in a week."
      - alert: BugcastShipDatePassed
        expr: time() - bugcast_ship_timestamp_seconds >= 86400
        for: 1h
        keep_firing_for: 1h
        labels: {severity: warning}
        annotations:
          summary: "The ship date of {{ $labels.project }} {{ $labels.release }} has passed. Mark it as shipped, or give it a new date."
