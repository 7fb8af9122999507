"""The birth-death model, against closed forms, mpmath and the exact solution."""

import mpmath as mp
import numpy as np
import pytest
from scipy import stats

from stablesize import predict
from stablesize.inference.samples.distance import ks_distance
from stablesize.inputs.python.sizes import as_sample
from stablesize.theory.birth_death import BirthDeathDistribution
from stablesize.theory.log_grid import LogGrid

SIZES = np.array([1, 2, 7, 100, 3000])


@pytest.mark.parametrize("growth", [0.01, 0.9, 1 - 1e-9])
def test_without_exits_it_is_the_log_series(growth):
    distribution, closed = BirthDeathDistribution.of(0, growth), stats.logser(growth)
    assert distribution.logpmf(SIZES[:4]) == pytest.approx(closed.logpmf(SIZES[:4]), rel=1e-7)
    assert (distribution.edge, distribution.alpha, distribution.mean) == (
        "log-series",
        0,
        pytest.approx(closed.mean()),
    )


@pytest.mark.parametrize("growth", [0.02, 0.7, 1.5, 30])
def test_without_deaths_it_is_yule_simon(growth):
    distribution, closed = BirthDeathDistribution.of(1, growth), stats.yulesimon(1 / growth)
    assert distribution.logpmf(SIZES) == pytest.approx(closed.logpmf(SIZES), rel=1e-10)
    assert distribution.sf(SIZES) == pytest.approx(closed.sf(SIZES), rel=1e-9, abs=0)
    mean = 1 / (1 - growth) if growth < 1 else np.inf
    assert (distribution.edge, distribution.beta, distribution.mean) == (
        "Yule-Simon",
        0,
        pytest.approx(mean),
    )


@pytest.mark.parametrize(
    ("drift", "exit_rate"),
    [(0.5, 0.3), (1e-6, 1e-6), (-1e-6, 1e-5), (-3, 0.1), (0.3, 100), (1e-9, 1e-11), (0.01, 0.5)],
)
def test_against_the_hypergeometric_form_in_mpmath(drift, exit_rate):
    with mp.workdps(40):
        ratio, alpha = 1 - mp.mpf(drift), mp.mpf(exit_rate) / abs(drift)

        def log_weight(k):
            series = mp.hyp2f1(alpha, k, k + alpha + 1, min(ratio, 1 / ratio), maxterms=10**6)
            return mp.log(mp.beta(k, alpha + 1) * series / max(ratio, 1) ** k)

        exact = [float(log_weight(int(k)) - log_weight(1)) for k in SIZES]
    distribution = BirthDeathDistribution(drift, exit_rate)
    assert distribution.logpmf(SIZES) - distribution.logpmf(1) == pytest.approx(exact, abs=1e-10)
    assert distribution.pmf(np.arange(1, 5001)).sum() + distribution.sf(5000) == pytest.approx(
        1, abs=1e-11
    )


@pytest.mark.parametrize("drift", [0.02, 0, -0.02])
def test_the_survival_against_the_integral_over_ages_in_mpmath(drift):
    def reach(k):
        def of_age(t):
            phi = mp.expm1(drift * t) / drift if drift else t
            return mp.exp((drift - 0.03) * t) / (1 + phi) * (phi / (1 + phi)) ** (k - 1)

        return mp.quad(of_age, [0, 1, 10, 50, 100, 200, 400, 1000, 5000])

    exact = [float(reach(k) / reach(1)) for k in (2, 30, 500)]
    assert BirthDeathDistribution(drift, 0.03).sf([1, 29, 499]) == pytest.approx(exact, rel=1e-9)


@pytest.mark.parametrize("turnover", [0, 0.01, 0.1, 0.6, 1])
def test_it_is_the_limit_of_the_exact_solution(turnover):
    def gap(q):
        exact = predict(10, turnover, q)
        distribution = BirthDeathDistribution(1 - exact.shrink / q, exact.exit / q)
        return np.abs(distribution.sf(SIZES) - exact.sf(SIZES)).max()

    assert gap(1e-4) < 1e-3 and gap(1e-4) < gap(1e-2) / 30


@pytest.mark.parametrize("limits", [(1, np.inf), (7, np.inf), (3, 900)])
def test_the_mean_and_the_draws_on_a_range(limits):
    distribution, sizes = BirthDeathDistribution.of(0.05, 0.9, *limits), np.arange(1, 5000)
    assert (
        distribution.pmf(sizes).sum() == pytest.approx(1) and distribution.cdf(limits[0] - 1) == 0
    )
    assert distribution.mean == pytest.approx(distribution.pmf(sizes) @ sizes)
    drawn, other = (
        as_sample(distribution.rvs(10**5, 1)),
        BirthDeathDistribution.of(0.1, 0.9, *limits),
    )
    assert ks_distance(distribution, drawn) < 0.005 < ks_distance(other, drawn)


def test_a_distribution_without_a_mean_can_be_sampled():
    distribution = BirthDeathDistribution.of(0.5, 4)
    drawn = distribution.rvs(10**5, 1)
    assert distribution.mean == np.inf and np.mean(drawn > 1e20) == pytest.approx(
        distribution.sf(1e20), rel=0.3
    )


def test_the_grid_interpolates_and_keeps_sums():
    sizes = np.unique(np.round(np.random.default_rng(1).lognormal(8, 4, 20_000)) + 1)
    grid, values = LogGrid(sizes), np.log1p(sizes / 300)
    at_nodes = np.log1p(grid.nodes / 300)
    assert len(grid.nodes) < 200 and grid.interpolate(at_nodes) == pytest.approx(values, abs=1e-10)
    assert grid.node_weights(1 / sizes) @ at_nodes == pytest.approx(values @ (1 / sizes))
