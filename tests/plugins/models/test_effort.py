"""The test-effort models, against independent fits of C-SFRAT's and pysrat's data."""

import math
from functools import cache

import numpy as np
import pytest

import bugcast
from bugcast.registry import installed
from bugcast.testing import check_model
from support.cli import bugcast as run
from support.cli import bugcast_json
from support.needs import ROOT, reference, shared

MODELS = [model for model in installed().models.by_name.values() if model.uses_covariates]
COUNTS = [5, 9, 4, 8, 3, 6, 1, 4, 2, 0, 2, 1]
HOURS = np.array([2, 4, 1, 5, 2, 5, 1, 5, 3, 1, 4, 3.0])
OTHER = np.array([1, 0, 2, 1, 3, 0, 2, 2, 1, 0, 3, 1.0])


@cache
def fitted(dataset, model, covariates="E+F+C"):
    names = [] if covariates == "none" else covariates.split("+")
    return bugcast.fit(
        bugcast.read(shared(f"data/effort/{dataset}.csv"), covariates=names), f"effort-{model}"
    )


@pytest.mark.slow
def test_every_reference_likelihood_is_met_or_reached():
    rows = [
        row
        for row in reference("effort-reference")
        if row["use"] != "other form" and row["dataset"] != "tomcat5"
    ]
    assert len(rows) == 210
    for row in rows:
        gain = fitted(row["dataset"], row["model"], row["covariates"]).log_likelihood - float(
            row["log_likelihood"]
        )
        assert -1e-3 < gain < (1e-3 if row["use"] == "target" else math.inf), row


@pytest.mark.parametrize(
    ("dataset", "left", "planned", "idle", "best", "finds", "needs"),
    [
        ("csfrat-ds1", 1.1228, [0.1620, 0.1386, 0.1186], 0.0294, "E", 0.2344, 20.315),
        ("csfrat-ds2", 3.6270, [0.9246, 0.6889, 0.5133], 0.2516, "C", 0.8962, 10.932),
    ],
)
def test_the_plans_and_allocations(dataset, left, planned, idle, best, finds, needs):
    fit, nothing = fitted(dataset, "geometric"), dict.fromkeys("EFC", 0)
    found = [
        fit.remaining_faults,
        *bugcast.predict(fit, {"E": 2, "F": 20, "C": 4}, 3),
        *bugcast.predict(fit, nothing),
    ]
    assert found == pytest.approx([left, *planned, idle], abs=1e-4)
    most, least = bugcast.allocate(fit, budget=10), bugcast.allocate(fit, faults=1)
    assert (most.effort, most.faults) == (nothing | {best: 10}, pytest.approx(finds, abs=1e-4))
    assert least.effort == pytest.approx(nothing | {best: needs}, abs=1e-3)
    assert bugcast.allocate(fit, budget=10, costs={best: 100}).effort[best] == 0
    assert bugcast.allocate(fit, faults=idle / 2).effort == nothing
    with pytest.raises(bugcast.InputError, match="are expected to remain"):
        bugcast.allocate(fit, faults=left + 0.01)


def test_the_command_chooses_and_plans_from_a_workbook():
    options = [
        "--sheet",
        "DS2",
        "--model",
        "effort-geometric",
        "--plan",
        "F=20,10",
        "--plan",
        "E=1",
        "--budget",
        10,
    ]
    document = bugcast_json("effort", shared("data/exports/csfrat.xlsx"), *options)
    best = document["fits"][0]
    assert (len(document["fits"]), best["covariates"], round(best["criteria"]["aic"], 2)) == (8, ["F"], 52.58)
    assert (len(document["predicted"]), document["for_budget"]["effort"]) == (2, {"F": 10})


def test_the_likelihood_and_the_held_out_error_are_those_of_the_definition():
    data = bugcast.FailureCounts(COUNTS, covariates={"hours": HOURS})
    fit = bugcast.fit(data, "effort-s-distribution", train=0.75)
    omega, beta, p, q = (fit.params[name] for name in ("omega", "beta_hours", "p", "q"))
    survives = np.cumprod((1 - p * (1 - q ** np.arange(1, 13))) ** np.exp(beta * HOURS))
    means = -omega * np.diff(survives, prepend=1)
    terms = [
        count * math.log(mean) - mean - math.lgamma(count + 1)
        for count, mean in zip(COUNTS, means, strict=True)
    ]
    assert fit.log_likelihood == pytest.approx(sum(terms[:9]))
    assert fit.criteria["presse"] == pytest.approx(np.sum((np.cumsum(means - COUNTS)[9:]) ** 2))


@pytest.mark.parametrize("model", MODELS, ids=lambda model: model.id)
def test_conformance(model):
    check_model(model)
    assert f"`{model.id}`" in (ROOT / "docs/effort.md").read_text()


@pytest.mark.parametrize(
    ("covariates", "reason"),
    [
        ({"hours": HOURS, "staff": [3] * 12}, "staff is constant"),
        ({"hours": HOURS, "other": OTHER, "minutes": 60 * HOURS + 5}, "hours and minutes are collinear"),
        ({"hours": HOURS, "other": OTHER, "all": HOURS + OTHER}, "hours and other and all are collinear"),
        ({f"x{at}": HOURS**at for at in range(11)}, "13 parameters need more than 12"),
    ],
)
def test_covariates_that_cannot_be_told_apart_are_named(covariates, reason):
    fit = bugcast.fit(bugcast.FailureCounts(COUNTS, covariates=covariates), "effort-geometric")
    assert fit.usable is False
    assert reason in fit.reason


@pytest.mark.parametrize(
    ("covariates", "message"),
    [
        ({"hours": HOURS[:11]}, "12 counts, but 11 values of the covariate hours"),
        ({"hours": [None, *HOURS[1:]]}, r"hours\[0\] is missing"),
        ({"hours": ["many"] * 12}, "must be numbers"),
        ([HOURS], "must map names to numbers"),
    ],
)
def test_bad_covariates_are_refused(covariates, message):
    with pytest.raises(bugcast.InputError, match=message):
        bugcast.FailureCounts(COUNTS, covariates=covariates)


def test_a_column_with_a_gap_spoils_only_a_reading_that_asks_for_it(tmp_path):
    (path := tmp_path / "x.csv").write_text("T,FC,E,F,Who\n1,3,1,2,a\n2,1,,1,b\n3,1,2,-1,c\n")
    result = run("inspect", path)
    assert "Covariates: F\n" in result.stdout
    assert "line 3: E is empty" in result.stderr
    with pytest.raises(bugcast.InputError, match="line 3: E is empty"):
        bugcast.read(path, covariates=["E"])


def test_validate_recovers_the_effect_of_effort_and_prefers_the_true_model():
    options = ["--model", "effort-geometric", "--model", "GO", "--replications", 20, "--workers", 1]
    results = bugcast_json("validate", "test-effort", *options)["results"]
    true, plain = (one for one in results if one["stage"] == 0.8)
    bias = true["parameters"]["beta_testing"]["bias"]
    assert abs(bias["value"]) < 3 * bias["error"] < 0.02
    assert true["chosen"]["value"] == 1
    assert true["pmse"]["value"] < plain["pmse"]["value"]


def effort_fit(model="effort-geometric", ends=None, train=None, **covariates):
    data = bugcast.FailureCounts(COUNTS, ends, covariates=covariates or {"hours": HOURS, "other": OTHER})
    return bugcast.fit(data, model, train=train)


@pytest.mark.parametrize("model", ["effort-geometric", "effort-logit"])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_coefficients_interval_is_walds(model, sign):
    fit = effort_fit(model, hours=sign * HOURS, other=sign * OTHER)
    found = fit.uncertainty(0.95)
    for name in ("beta_hours", "beta_other"):
        reach = 1.959964 * found.standard_errors[name]
        assert found.intervals[name] == pytest.approx((fit.params[name] - reach, fit.params[name] + reach))


@pytest.mark.parametrize("model", ["geometric", "discrete-weibull-2", "discrete-weibull-3", "logit"])
def test_a_shift_that_the_baseline_absorbs_changes_nothing_or_is_refused(model):
    plain = effort_fit(f"effort-{model}", hours=HOURS).log_likelihood
    for shift in (10, 40, 200, 10_000, -10, -200):
        fit = effort_fit(f"effort-{model}", hours=HOURS + shift)
        if abs(shift) <= 10 or fit.usable:
            assert fit.log_likelihood == pytest.approx(plain, abs=0.01)
        else:
            assert "hours lies far from 0" in fit.reason


def test_the_failures_and_the_rows_numbers_are_no_effort(tmp_path):
    for column in (COUNTS, 2 * np.array(COUNTS), 50 - np.cumsum(COUNTS)):
        assert "the count of failures itself" in effort_fit(found=column).reason
    rows = zip(range(1, 13), COUNTS, HOURS, range(101, 113), np.cumsum(COUNTS), strict=True)
    (tmp_path / "a.csv").write_text("T,FC,E,x,y\n" + "".join(",".join(map(str, row)) + "\n" for row in rows))
    assert list(bugcast.read(tmp_path / "a.csv").covariates) == ["E"]


def test_unequal_intervals_are_noted():
    assert "differ in length" in effort_fit(ends=[*range(1, 12), 15]).reason
    assert not effort_fit().reason


def test_an_allocation_has_its_cost():
    found = bugcast.allocate(effort_fit(hours=HOURS), budget=100, costs={"hours": 20})
    assert (found.effort, found.cost) == ({"hours": 5}, 100)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: bugcast.predict(effort_fit(), {"hours": -5, "other": 1}), "never negative"),
        (lambda: bugcast.predict(effort_fit(), {"hours": [1, 2, 3], "other": 1}, 2), "plan has 3 intervals"),
        (lambda: bugcast.allocate(effort_fit(train=0.8), budget=1), "all the data"),
        (lambda: bugcast.allocate(effort_fit(), budget=1, costs=[1, 2]), "costs must map"),
        (lambda: bugcast.allocate(effort_fit(), budget=1, costs={"Hours": 2}), "a cost for 'Hours'"),
    ],
)
def test_a_slip_in_a_plan_is_refused(call, cause):
    with pytest.raises(bugcast.InputError, match=cause):
        call()
