route:
  receiver: release-managers
  # One message holds all the alerts of a release. A source's alerts have no release, and go with their project.
  group_by: [project, release]
  group_wait: 1m
  group_interval: 15m
  repeat_interval: 24h

receivers:
  # As it stands, this receiver sends nothing, and the alerts are only listed by Alertmanager itself.
  - name: release-managers
    # webhook_configs:
    #   - url: https://chat.example.com/hooks/releases
    #     send_resolved: true

inhibit_rules:
  # An agent that does not answer explains whatever else is still firing for it.
  - source_matchers: ['alertname="BugcastDown"']
    target_matchers: ['alertname=~"Bugcast.+"', 'alertname!="BugcastDown"']
    equal: [instance]
  - source_matchers: ['alertname="BugcastSourceDown"']
    target_matchers: ['alertname="BugcastSourceStale"']
    equal: [instance, project]
  # Without current data, a project's release alerts may no longer be true. They are matched by name, because
  # those of a whole project have no release label.
  - source_matchers: ['alertname=~"BugcastSource(Down|Stale)"']
    target_matchers:
      - 'alertname=~"Bugcast(ShipDateSlipping|ShipDatePassed|BlockersNearShipDate|OpenBugsGrowing|ReadinessLost|Regression|Doubt|BlockerWaived|ForecastsMiscalibrated)"'
    equal: [instance, project]
  # Once the date has passed, the warnings that it might be missed add nothing.
  - source_matchers: ['alertname="BugcastShipDatePassed"']
    target_matchers: ['alertname=~"Bugcast(ShipDateSlipping|BlockersNearShipDate|OpenBugsGrowing)"']
    equal: [instance, project, release]
