"""Writes the dashboards in the folder beside it. They use only Grafana's core panels."""

import json
from pathlib import Path

SOURCE = {"type": "prometheus", "uid": "${datasource}"}
ALL, ONE = 'project=~"$project"', 'project="$project", release="$release"'


def mapping(**texts):
    """From each value to its text and colour."""
    options = {value: {"text": text, "color": color} for value, text, color in texts.values()}
    return [{"type": "value", "options": options}]


VERDICTS = mapping(
    yes=("2", "ready", "green"), unknown=("1", "unknown", "text"), no=("0", "not ready", "red")
)
ALARM = mapping(no=("0", "no", "green"), yes=("1", "yes", "red"))
GRID_WIDTH = 24
DAY_UNIT = "time: YYYY-MM-DD"
# A release that has shipped has no verdict, ready date or ship date. A panel has only one text for a missing
# value, so each text names both causes.
NO_VERDICT = "shipped, or no policy"
NO_SHIP_DATE = "shipped, or no date"
NO_CHANCE = "shipped, or not known"
# Grafana sorts empty cells first, so the table gives a release without a date this one: 9999-12-31, in ms.
LAST_DAY = 253_402_214_400_000


def now(metric, streams=ONE, by="project, release"):
    return f"max by ({by}) (bugcast_{metric}{{{streams}}})"


def history(metric, streams=ONE):
    """Backfilled points are a day apart, which is beyond Prometheus's own lookback."""
    return f"max by (project, release) (last_over_time(bugcast_{metric}{{{streams}}}[1d]))"


def verdict(streams):
    unknown = now("readiness_info", f'{streams}, verdict="unknown"')
    return f"{unknown} or 2 * {now('ready', streams)}"


def panel(kind, title, queries, width, height=8, overrides=(), options=None, **defaults):
    is_instant = kind != "timeseries"
    targets = [
        {
            "refId": chr(ord("A") + at),
            "expr": query,
            "legendFormat": legend,
            "instant": is_instant,
            "range": not is_instant,
        }
        | ({"format": "table"} if kind == "table" else {})
        for at, (legend, query) in enumerate(queries.items())
    ]
    return {
        "type": kind,
        "title": title,
        "datasource": SOURCE,
        "gridPos": {"w": width, "h": height},
        "targets": targets,
        "options": options or {},
        "fieldConfig": {"defaults": defaults, "overrides": list(overrides)},
    }


def stat(title, query, width=4, **defaults):
    return panel(
        "stat",
        title,
        {title: query},
        width,
        4,
        options={"graphMode": "none"},
        color={"mode": "fixed", "fixedColor": "text"},
        **defaults,
    )


def graph(title, queries, overrides=(), **defaults):
    return panel("timeseries", title, queries, 12, overrides=overrides, min=0, **defaults)


def column(name, **properties):
    listed = [{"id": key.replace("_", "."), "value": value} for key, value in properties.items()]
    return {"matcher": {"id": "byName", "options": name}, "properties": listed}


def table(title, queries, overrides, sort_by):
    names = {f"Value #{chr(ord('A') + at)}": name for at, name in enumerate(queries)}
    steps = [
        {"id": "merge", "options": {}},
        {"id": "organize", "options": {"excludeByName": {"Time": True}, "renameByName": names}},
    ]
    options = {"sortBy": [{"displayName": sort_by, "desc": False}]}
    return panel("table", title, queries, GRID_WIDTH, 10, overrides, options) | {"transformations": steps}


def variable(name, query, **keys):
    return {
        "type": "query",
        "name": name,
        "datasource": SOURCE,
        "query": query,
        "refresh": 2,
        "sort": 1,
        **keys,
    }


def dashboard(uid, title, since, variables, panels, **keys):
    x = y = 0
    for number, one in enumerate(panels, start=1):
        one["id"], one["gridPos"] = number, one["gridPos"] | {"x": x, "y": y}
        x = (x + one["gridPos"]["w"]) % GRID_WIDTH
        if x == 0:
            y += one["gridPos"]["h"]
    return {
        "uid": f"bugcast-{uid}",
        "title": f"bugcast: {title}",
        "tags": ["bugcast"],
        "schemaVersion": 39,
        "refresh": "1m",
        "time": {"from": f"now-{since}", "to": "now"},
        "links": [{"type": "dashboards", "tags": ["bugcast"], "title": "bugcast"}],
        "templating": {
            "list": [{"type": "datasource", "name": "datasource", "query": "prometheus"}, *variables]
        },
        "panels": panels,
        **keys,
    }


PROJECTS = "label_values(bugcast_mission_time_seconds, project)"
EVERY_PROJECT = variable(
    "project", PROJECTS, multi=True, includeAll=True, current={"text": "All", "value": "$__all"}
)
TO_RELEASE = (
    "/d/bugcast-release?var-project=${__data.fields.project:percentencode}"
    "&var-release=${__data.fields.release:percentencode}"
)
EACH = "{{project}} {{release}}"


# A ship date is a midnight in UTC, which a browser further west would show as the day before.
IN_UTC = {"timezone": "utc"}


def ship_chances(legend, streams):
    queries = {legend: history("ship_chance_ratio", streams)}
    return graph(
        "Chance of being ready by the ship date", queries, unit="percentunit", max=1, noValue=NO_CHANCE
    )


def releases():
    undated = f"0 * {now('failures_observed', ALL)} + {LAST_DAY}"
    columns = {
        "Verdict": verdict(ALL),
        "Ship date": f"1000 * {now('ship_timestamp_seconds', ALL)} or {undated}",
        "Chance by then": now("ship_chance_ratio", ALL),
        "Blockers": now("blockers_open", ALL),
        "Waived": now("blockers_waived", ALL),
        "Open": now("failures_open", ALL),
        "Decisive doubts": now("doubts_decisive", ALL),
        "Ready on": f"1000 * {now('ready_timestamp_seconds', ALL)}",
        "Chance of keeping the budget": now("readiness_probability_ratio", ALL),
        "Failures": now("failures_observed", ALL),
        "Forecast": now("forecast_failures", ALL),
        "At most (95%)": now("forecast_failures_upper", ALL),
        "Regression": now("regression", ALL),
    }
    formats = [
        column("release", links=[{"title": "Open the release", "url": TO_RELEASE}]),
        column("Verdict", mappings=VERDICTS, custom_cellOptions={"type": "color-text"}, noValue=NO_VERDICT),
        column("Ship date", unit=DAY_UNIT, mappings=mapping(none=(str(LAST_DAY), NO_SHIP_DATE, "text"))),
        column("Chance by then", unit="percentunit", noValue=NO_CHANCE),
        column("Regression", mappings=ALARM, custom_cellOptions={"type": "color-text"}),
        column("Chance of keeping the budget", unit="percentunit"),
        column("Ready on", unit=DAY_UNIT),
    ]
    panels = [
        table("Releases", columns, formats, sort_by="Ship date"),
        ship_chances(EACH, ALL),
        graph("Open blockers", {EACH: history("blockers_open", ALL)}, decimals=0),
        graph("Open bugs", {EACH: history("failures_open", ALL)}),
        graph("Open bugs forecast for the horizon's end", {EACH: history("forecast_open", ALL)}),
        graph("Failures forecast for the horizon", {EACH: history("forecast_failures", ALL)}),
        graph(
            "Chance of keeping the budget",
            {EACH: history("readiness_probability_ratio", ALL)},
            unit="percentunit",
            max=1,
        ),
    ]
    return dashboard("releases", "all releases", "90d", [EVERY_PROJECT], panels, **IN_UTC)


def release():
    def band(metric):
        return {
            "95%": history(f"{metric}_upper"),
            "estimate": history(metric),
            "5%": history(f"{metric}_lower"),
        }

    def date(title, metric, width=5, absent="shipped, or no date foreseen"):
        return stat(title, f"1000 * {now(metric)}", width, unit=DAY_UNIT, noValue=absent)

    shaded = [
        column("95%", custom_fillBelowTo="5%", custom_lineWidth=0, custom_fillOpacity=20),
        column("5%", custom_lineWidth=0),
    ]
    record = {
        "inside the 90% interval": history("forecast_coverage_ratio"),
        "above it": history("forecast_exceeded_ratio"),
    }
    panels = [
        stat("Verdict", verdict(ONE), mappings=VERDICTS, noValue=NO_VERDICT),
        date("Ship date", "ship_timestamp_seconds", 4, NO_SHIP_DATE),
        stat("Chance by then", now("ship_chance_ratio"), unit="percentunit", noValue=NO_CHANCE),
        stat("Blockers", now("blockers_open"), 3, noValue="not known"),
        stat("Waived blockers", now("blockers_waived"), 3, noValue="shipped"),
        stat("Open bugs", now("failures_open"), 3, noValue="not known"),
        stat("Decisive doubts", now("doubts_decisive"), 3),
        ship_chances("chance", ONE),
        graph(
            "Open blockers, waived blockers and decisive doubts",
            {
                "blockers": history("blockers_open"),
                "waived": history("blockers_waived"),
                "doubts": history("doubts_decisive"),
            },
            decimals=0,
        ),
        graph("Open bugs", {"open": history("failures_open")}),
        graph("Open bugs forecast for the horizon's end", band("forecast_open"), shaded),
        graph("Failures forecast to escape after shipping", band("forecast_escapes"), shaded),
        graph("Failures that have escaped", {"escaped": history("failures_escaped")}, noValue="not shipped"),
        stat(
            "Chance of keeping the budget",
            now("readiness_probability_ratio"),
            5,
            unit="percentunit",
            noValue=NO_CHANCE,
        ),
        date("Ready, at the earliest", "ready_lower_timestamp_seconds"),
        date("Ready, most likely", "ready_timestamp_seconds"),
        date("Ready, at the latest", "ready_upper_timestamp_seconds"),
        stat("Regression", now("regression"), mappings=ALARM),
        graph("Failures", {"reported": history("failures_observed"), "open": history("failures_open")}),
        graph("Failures forecast for the horizon", band("forecast_failures"), shaded),
        graph(
            "Failures a day, by the best model",
            {"intensity": f"86400 * {history('failure_intensity_per_second')}"},
        ),
        graph("Remaining faults, where bounded", band("remaining_faults"), shaded),
        panel(
            "bargauge",
            "Model weights",
            {"{{model}}": now("model_weight_ratio", by="model")},
            12,
            options={"orientation": "horizontal"},
            unit="percentunit",
            min=0,
            max=1,
        ),
        graph("Track record", record, unit="percentunit", max=1),
    ]
    choices = [
        variable("project", PROJECTS),
        variable("release", 'label_values(bugcast_failures_observed{project="$project"}, release)'),
    ]
    return dashboard("release", "one release", "90d", choices, panels, **IN_UTC)


def health():
    def by_project(title, query, **defaults):
        return graph(title, {"{{project}}": query.replace("{}", f"{{{ALL}}}")}, **defaults)

    panels = [
        stat("Sources down", f"sum(1 - bugcast_source_up{{{ALL}}})", 6),
        stat("Models set aside", "sum(bugcast_model_set_aside)", 6),
        stat("Plugin problems", "sum(bugcast_plugin_problems) or 0 * sum(bugcast_build_info)", 6),
        stat("Reload refused", "1 - min(bugcast_config_last_reload_successful)", 6, mappings=ALARM),
        by_project(
            "Time since the last good sync",
            "time() - bugcast_source_last_success_timestamp_seconds{}",
            unit="s",
        ),
        by_project("Duration of a sync", "bugcast_source_sync_duration_seconds{}", unit="s"),
        by_project("Failed syncs in an hour", "increase(bugcast_source_sync_failures_total{}[1h])"),
        by_project("Streams waiting for a fit", "bugcast_fits_pending{}"),
        by_project("Workers busy", "rate(bugcast_fit_duration_seconds_total{}[$__rate_interval])"),
        by_project("Failed fits in an hour", "increase(bugcast_fit_failures_total{}[1h])"),
    ]
    return dashboard("health", "agent health", "24h", [EVERY_PROJECT], panels)


def dashboards():
    return {f"{build.__name__}.json": build() for build in (releases, release, health)}


if __name__ == "__main__":
    for name, content in dashboards().items():
        (Path(__file__).parent / "dashboards" / name).write_text(json.dumps(content, indent=1) + "\n")
