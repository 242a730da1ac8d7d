"""The phase-type model, against matrix exponentials, Goel-Okumoto and pysrat's fits."""

import mpmath
import numpy as np
import pytest

import bugcast
from bugcast import FailureCounts, FailureTimes
from bugcast.plugin import InputError, find_model
from bugcast.testing import check_model
from bugcast_plugins.models.phase_type.curve import Chain
from bugcast_plugins.models.phase_type.likelihood import chain_at, likelihood_of, point_of
from bugcast_plugins.models.phase_type.terms import terms_of
from support.needs import ROOT, reference, shared

TIMES = FailureTimes([0, 0, 3, 9, 10, 10, 24, 31, 47, 52, 80, 115, 160, 240], end=400)
COUNTS = FailureCounts([9, 14, 8, 0, 7, 3, 4, 0, 0, 1, 2, 0], np.arange(1, 13) ** 1.2)
TWO_PHASES = {"omega": 300, "alpha1": 0.8, "alpha2": 0.2, "rate1": 0.05, "rate2": 2}
times_and_counts = pytest.mark.parametrize("data", [TIMES, COUNTS], ids=["times", "counts"])


def fit(data, phases=0, **options):
    return bugcast.fit(data, "phase-type", given={"phases": phases}, **options)


def musa(row):
    return bugcast.read(shared(f"data/musa/{row['dataset']}.csv"))


def test_conformance():
    check_model(find_model("phase-type"))


def test_it_is_documented_and_fitted_only_when_named():
    model = find_model("phase-type")
    row = f"| `{model.id}` | {', '.join(model.aliases)} | {model.description} | {model.citation} |"
    assert row in (ROOT / "docs/models.md").read_text()
    assert model.is_slow
    assert not model.automatic


def test_the_likelihood_of_each_reference_row():
    for row in reference("phase-type-reference"):
        data = musa(row)
        alphas, rates = (np.array(row[name].split(), float) for name in ("alpha", "rates"))
        found = terms_of(data, 2000).log_likelihood(Chain(float(row["omega"]) * alphas, rates * data.end))
        assert found == pytest.approx(float(row["log_likelihood"]), abs=2e-4), row


def test_it_reaches_the_default_fits_of_pysrat():
    for row in reference("phase-type-reference"):
        if row["source"].endswith("defaults") and int(row["phases"]) <= 10:
            found = fit(musa(row), int(row["phases"]))
            assert found.log_likelihood >= float(row["log_likelihood"]) - 1e-4, row
            assert found.criteria["aic"] <= float(row["aic"]) + 2e-4


@pytest.mark.parametrize("rates", [[2, 2, 2], [1e-4, 1, 1e7], [5, 0.3, 1]], ids=["tied", "stiff", "unsorted"])
def test_the_curve_is_that_of_the_matrix_exponential_even_in_its_tails(rates):
    chain, t = Chain(np.array([7.0, 3, 0]), np.array(rates, float)), np.array([1e-9, 0.3, 4, 90])
    generator = mpmath.matrix((np.diag(rates, 1) - np.diag([*rates, 0])).tolist())
    with mpmath.workdps(60):
        rows = [mpmath.matrix([[7, 3, 0, 0]]) * mpmath.expm(generator * float(time)) for time in t]
    for curve in (chain, chain.in_canonical_order()):
        assert curve.mean(t) == pytest.approx([float(row[3]) for row in rows], rel=1e-11, abs=0)
        assert curve.intensity(t) == pytest.approx(
            [rates[2] * float(row[2]) for row in rows], rel=1e-11, abs=0
        )
        assert curve.mean(np.array([0, np.inf])) == pytest.approx([0, 10])


@times_and_counts
@pytest.mark.parametrize(
    "rates", [[1e-3, 4, 1e5], [9] * 10, [0.01] * 10, [40] * 30], ids=["stiff", "ten", "slow", "thirty"]
)
def test_the_search_climbs_the_true_likelihood(data, rates):
    terms = terms_of(data, 100)
    point = point_of(Chain(np.ones(len(rates)), np.array(rates, float)))
    chain = chain_at(point)
    chain = Chain(chain.faults * data.failures / chain.mean(np.ones(1)), chain.rates)
    constant = terms.constant + data.failures * (np.log(data.failures) - 1)
    searched = likelihood_of(terms, len(rates)).values(point[None])[0] + constant
    assert searched == pytest.approx(terms.log_likelihood(chain), abs=1e-4)


@times_and_counts
def test_the_derivatives_are_those_of_the_values(data):
    likelihood, point = likelihood_of(terms_of(data, 100), 3), np.array([0.7, -0.2, 0.4, 1, 3, 2])
    above, below = point + 1e-5 * np.eye(6), point - 1e-5 * np.eye(6)
    gradient, curvature = likelihood.derivatives(point[None])
    assert gradient[0] == pytest.approx(
        (likelihood.values(above) - likelihood.values(below)) / 2e-5, abs=1e-5
    )
    bends = (likelihood.derivatives(below)[0] - likelihood.derivatives(above)[0]) / 2e-5
    assert curvature[0] == pytest.approx(bends, abs=1e-5)


@times_and_counts
def test_one_phase_is_goel_okumoto(data):
    ours, theirs = fit(data, 1), bugcast.fit(data, "goel-okumoto")
    assert ours.criteria["aic"] == pytest.approx(theirs.criteria["aic"], abs=1e-5)
    assert [ours.params["omega"], ours.params["rate1"]] == pytest.approx(
        list(theirs.params.values()), rel=1e-3
    )


def test_the_aic_chooses_the_phases():
    data = FailureTimes(np.sort(np.random.default_rng(1).gamma(4, size=200)), 20)
    aics = {phases: fit(data, phases).criteria["aic"] for phases in range(1, 7)}
    chosen = fit(data)
    assert chosen.details["phases"] == min(aics, key=aics.get) > 2
    assert chosen.criteria["aic"] == pytest.approx(min(aics.values()), abs=0.01)


def test_a_refit_is_no_worse_than_a_start_of_fewer_phases_and_ignores_one_of_more():
    start = fit(TIMES, 3)
    assert fit(TIMES, 4, start=start).log_likelihood >= start.log_likelihood - 1e-6
    assert fit(TIMES, 2, start=start).params == fit(TIMES, 2).params


def test_a_long_stream_is_binned_and_keeps_its_likelihood():
    times = np.sort(np.random.default_rng(2).gamma(2, size=50_000))
    counts, edges = np.histogram(times, np.linspace(0, 16, 8001))
    for data, error in ((FailureTimes(times, 16), 0.1), (FailureCounts(counts, edges[1:]), 1)):
        found = fit(data, 2)
        chain = found.model.curve(found.estimate, data)
        exact = terms_of(data, 10**6).log_likelihood(Chain(chain.faults, chain.rates * data.end))
        assert len(terms_of(data, 2000).counts) <= 2000
        assert found.log_likelihood == pytest.approx(exact, abs=error)
        assert found.mean(2) == pytest.approx(50_000 * (1 - 3 * np.exp(-2)), rel=0.01)


def test_without_growth_the_total_is_not_bounded():
    found = fit(FailureCounts(np.arange(5, 25)), 2)
    assert (found.status, found.remaining_faults) == ("boundary", None)


@pytest.mark.parametrize("phases", [-1, 2.5, 1000, float("nan")])
def test_a_wrong_number_of_phases_is_explained(phases):
    found = fit(TIMES, phases)
    assert found.status == "failed"
    assert f"phases is {phases:g}; it must be a whole number from 1 to 30" in found.reason


def test_what_cannot_be_fitted_says_why():
    assert fit(COUNTS, 6).reason == "12 parameters need more than 12 distinct times or intervals"
    assert fit(COUNTS, method="lse").reason == "it is fitted by maximum likelihood only"


def test_a_true_curve_follows_its_parameters():
    curve = find_model("phase-type").true_curve(TWO_PHASES, 100)
    assert curve.total == pytest.approx(300)
    assert curve.intensity(np.zeros(1)) == pytest.approx(300 * 0.2 * 2)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"rate3": 1}, "an alpha and a rate for each"),
        ({"rate1": 0}, "rate1 is 0"),
        ({"alpha1": -0.1}, "alpha1 is -0.1"),
        ({"alpha1": 0.3}, "the alphas add up to 0.5"),
    ],
)
def test_wrong_true_parameters_are_explained(change, message):
    with pytest.raises(InputError, match=message):
        find_model("phase-type").true_curve(TWO_PHASES | change, 100)
