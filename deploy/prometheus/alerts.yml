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
