import numpy as np
import pytest
from scipy import stats
from scipy.signal import lfilter

from stablesize.base.bins import density
from stablesize.inference.runs.averages import distance_from
from stablesize.inference.runs.shapes import (
    replicate_mean,
    slope,
    tent_score,
    tent_scores,
)
from stablesize.inference.runs.timeseries import autocorrelation_time, average, drift, propagate


def autoregressive(memory, shape, seed=1):
    return lfilter([1], [1, -memory], np.random.default_rng(seed).normal(size=shape))


@pytest.mark.parametrize("memory", [0, 0.5, 0.95])
def test_autocorrelation_time_has_its_closed_form(memory):
    found = autocorrelation_time(autoregressive(memory, (8, 30_000)))
    assert found == pytest.approx((1 + memory) / (1 - memory), rel=0.1)


def test_errors_cover_the_truth_where_naive_ones_do_not():
    runs = autoregressive(0.9, (300, 1, 2000))
    covered = np.mean([abs(value) < 2 * se for value, se in map(average, runs)])
    naive = np.mean([abs(run.mean()) < 2 * run.std() / np.sqrt(run.size) for run in runs])
    assert 0.9 < covered < 0.99 and naive < 0.5


def test_propagation_through_a_product():
    series = 5 + autoregressive(0.5, (2, 1000))
    (square,) = propagate(lambda x, y: (x * y,), series, series)
    assert square.se == pytest.approx(2 * series.mean() * average(series).se, rel=1e-4)


def test_drift_finds_a_transient():
    run = autoregressive(0.5, 500)
    assert abs(drift(run)) < 3 and drift(run + 20 * np.exp(-np.arange(500) / 30)) < -5


def test_tent_score_of_the_two_shapes():
    random = np.random.default_rng(1)
    assert tent_score(random.laplace(size=10**6)) == pytest.approx(
        np.log(np.pi / np.e) / 2, abs=3e-3
    )
    assert tent_score(random.normal(size=10**6)) == pytest.approx(np.log(np.pi / 2) - 0.5, abs=3e-3)


def test_slope_agrees_with_polyfit():
    x, y, se = np.arange(5.0), np.array([1, 2.5, 2.9, 4.4, 5]), np.array([1, 2, 1, 3, 1.0])
    fitted, covariance = np.polyfit(x, y, 1, w=1 / se, cov="unscaled")
    assert slope(x, y, se) == pytest.approx((fitted[0], np.sqrt(covariance[0, 0])))


def test_the_plain_errors_by_value():
    values = np.random.default_rng(3).normal(size=9)
    assert replicate_mean([*values, np.nan]) == pytest.approx((values.mean(), stats.sem(values)))
    assert np.isnan(replicate_mean([1.0, np.nan])).all()
    assert replicate_mean([1.0, 3.0]) == (2, 1)
    alternating = np.resize([1.0, -1.0], (1, 10))  # it counts as independent
    assert average(alternating) == pytest.approx((0, stats.sem(alternating[0])))
    assert drift(np.append(alternating, alternating + 2)) == pytest.approx(2 / (np.sqrt(2) / 3))
    found = density(np.array([3, 1]), np.array([0, 2, 6]), 10)
    assert found["P"] == pytest.approx([0.15, 0.025])
    assert found["P_se"] == pytest.approx(stats.binom.std(10, [0.3, 0.1]) / [20, 40])


def test_the_tent_score_is_a_difference_of_likelihoods():
    values = np.random.default_rng(1).standard_t(5, 200)
    laplace, gauss = (
        family.logpdf(values, *family.fit(values)).mean() for family in (stats.laplace, stats.norm)
    )
    assert tent_score(values) == pytest.approx(laplace - gauss)
    sizes = np.arange(1, 201)
    assert tent_scores(sizes, values / np.sqrt(sizes))[1] == pytest.approx(laplace - gauss)


def test_the_distance_of_runs_and_its_error():
    shares = np.random.default_rng(1).dirichlet([2, 3, 5], (2, 50))
    gap = shares[..., 0] + shares[..., 1] - 0.7
    assert distance_from(shares, np.array([0.25, 0.45, 0.3])) == pytest.approx(
        (-gap.mean(), average(gap).se)
    )
