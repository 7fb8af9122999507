"""Fisher's log-series, against SciPy's."""

import numpy as np
import pytest
from refusing import refused
from scipy import optimize, special, stats

from stablesize import Comparison, fit
from stablesize.api.process_warning import _better_model
from stablesize.base.display import labelled_rows
from stablesize.theory.birth_death import BirthDeathDistribution

SIZES = stats.logser.rvs(0.98, size=300, random_state=1)


@pytest.mark.parametrize("x", [0.3, 0.98, 0.99999])
def test_the_fit_against_scipy(x):
    sizes = stats.logser.rvs(x, size=300, random_state=1)
    found = fit(sizes, law="logseries")
    theirs = stats.logser(np.exp(-found.beta))
    assert theirs.mean() == pytest.approx(sizes.mean())  # the equation of the maximum
    assert found.loglik == pytest.approx(theirs.logpmf(sizes).sum())
    assert found.sf([1, 5]) == pytest.approx(theirs.sf([1, 5]))
    assert found.beta_se == pytest.approx(1 / np.sqrt(300 * theirs.var()), rel=1e-5)
    ends = [stats.logser.logpmf(sizes, np.exp(-end)).sum() for end in found.beta_interval]
    assert 2 * (found.loglik - np.array(ends)) == pytest.approx(3.841, rel=0.005)
    assert found.alpha is None and list(found.parameters) == ["beta"]


def test_continuous_sizes_against_the_exponential_integral():
    found = fit(SIZES + 0.5, 1, law="logseries", continuous=True)
    assert found.sf(10) == pytest.approx(special.exp1(10 * found.beta) / special.exp1(found.beta))


def test_fishers_alpha_solves_his_equation():
    rows = dict(labelled_rows(fit(SIZES, law="logseries")))
    index = optimize.brentq(lambda a: a * np.log1p(SIZES.sum() / a) - len(SIZES), 1, 1000)
    assert float(rows["Fisher's alpha"].split(";")[0]) == pytest.approx(index, rel=1e-4)
    x = SIZES.sum() / (SIZES.sum() + index)
    assert float(rows["x = exp(-beta)"]) == pytest.approx(x, rel=1e-5)


@pytest.mark.parametrize(
    ("data", "options"),
    [(SIZES, {"xmin": 2}), (SIZES, {"xmax": 50}), (SIZES, {"continuous": True}),
     ({"1-4": 50, "5-9": 20, "10+": 20}, {})],
)  # fmt: skip
def test_fishers_alpha_needs_every_size_exactly(data, options):
    assert "Fisher's alpha" not in dict(labelled_rows(fit(data, law="logseries", **options)))


@pytest.mark.parametrize(("other", "share"), [("cutoff", 1), ("process", 0.5)])
def test_it_is_nested_in_two_models(other, share):
    ratio = fit(BirthDeathDistribution.of(0.03, 0.95).rvs(500, 1), law="logseries").compare()[other]
    assert ratio.test == "nested" and ratio.log_ratio < 0
    assert ratio.p_value == pytest.approx(share * stats.chi2.sf(-2 * ratio.log_ratio, 1))


def test_the_process_on_its_boundary_is_the_log_series():
    sizes = np.random.default_rng(1).geometric(0.1, 300)
    process = fit(sizes, law="process")
    assert process.process.edge == "log-series" and process.compare()["logseries"].p_value == 1
    assert process.beta == pytest.approx(fit(sizes, law="logseries").beta, rel=1e-4)


def test_it_does_not_count_among_the_models_that_could_beat_the_process(monkeypatch):
    estimate = fit(SIZES)._estimate
    ratios = dict.fromkeys(estimate.alternatives.against("process"), Comparison(1, 1, "Vuong"))
    ratios["lognormal"] = Comparison(-3, 0.019, "Vuong")  # between 0.1/6 and 0.1/5
    monkeypatch.setattr(estimate.alternatives, "against", lambda key: ratios)
    assert _better_model(estimate) == "log-normal"


def test_an_open_class_that_holds_nearly_all_has_no_fit():
    with refused("no_fit"):
        fit({"1-9": 1, "10-99": 1, "100+": 1000}, law="logseries")
