"""Each row of the table in docs/when-the-method-works.md, and what exits do to it.

The stationary distributions come from transition probabilities or from a simulation, and not from
the derivation. In each row the stated constraints must give that distribution, and other ones must
not.
"""

import numpy as np
import pytest
from scipy import stats

from stablesize import maximum_entropy, predict
from stablesize.base import bins
from stablesize.models import gas
from stablesize.theory.closed_forms import inverse_gamma
from stablesize.theory.cutoff import CutoffPowerLaw
from stablesize.theory.support import interval

SIGMA = 0.1  # the spread of ln γ


def stationary(edges, mean, spread, exit_rate=0.0):
    """Cell centres and shares under Gaussian steps. Both ends reflect, and exits go to cell 0."""
    centres = (edges[1:] + edges[:-1]) / 2
    images = [mean(centres), 2 * edges[0] - mean(centres), 2 * edges[-1] - mean(centres)]
    kernel = sum(
        np.diff(stats.norm.cdf(edges, x[:, None], spread(centres)[:, None])) for x in images
    )
    kernel *= (1 - exit_rate) / kernel.sum(axis=1, keepdims=True)
    kernel[:, 0] += exit_rate
    balance = kernel.T - np.eye(len(centres))
    balance[-1] = 1
    return centres, np.linalg.solve(balance, np.eye(len(centres))[-1])


def by_the_method(points, widths, shares, **functions):
    """Return the multipliers for the means of ``functions``, and the distance from ``shares``."""
    constraints = {name: (f, shares @ f(points)) for name, f in functions.items()}
    distribution = maximum_entropy(points, constraints, weights=widths)
    return distribution.multipliers, bins.distance(distribution.probabilities, shares)


def distance_of_eq_5(distribution):
    sizes = np.arange(1, 3000)
    return np.abs(
        CutoffPowerLaw(distribution.alpha, distribution.beta).sf(sizes) - distribution.sf(sizes)
    ).max()


def test_urns_without_turnover_follow_eq_5_with_alpha_zero():
    without, with_exits = predict(10, 0, q=1e-3), predict(10, 0.1, q=1e-3)
    assert abs(without.alpha) < 1e-3 and distance_of_eq_5(without) < 1e-4
    assert distance_of_eq_5(with_exits) > 0.02


def test_the_gas_needs_the_mean_square():
    velocities = gas.relax(200_000, 0.2, 250, np.random.default_rng(1))
    edges = np.linspace(-6, 6, 241)
    shares = np.histogram(velocities, edges)[0] / len(velocities)
    grid = (edges[1:] + edges[:-1]) / 2, np.diff(edges), shares
    multipliers, distance = by_the_method(*grid, square=np.square)
    assert multipliers["square"] == pytest.approx(0.5, rel=0.01) and distance < 0.004
    assert by_the_method(*grid, speed=np.abs)[1] > 0.03


def test_steps_in_proportion_to_size_need_no_second_constraint():
    edges = np.geomspace(1, 300, 1200)
    points, shares = stationary(edges, lambda n: n, lambda n: 0.03 * n)
    multipliers, distance = by_the_method(points, np.diff(edges), shares, log=np.log)
    assert multipliers["log"] == pytest.approx(2, abs=0.02) and distance < 0.005
    assert by_the_method(points, np.diff(edges), shares, size=np.asarray)[1] > 0.3


def multiplicative(exit_rate):
    """n' = γn + 1, with a Gaussian γ of mean 1. So c = 0 and d = 2/σ²."""
    edges = np.geomspace(10, 1e8, 900)
    points, shares = stationary(edges, lambda n: n + 1, lambda n: SIGMA * n, exit_rate)
    return points, np.diff(edges), shares


def test_multiplicative_noise_needs_the_mean_inverse():
    grid = multiplicative(0)
    multipliers, distance = by_the_method(*grid, log=np.log, inverse=np.reciprocal)
    assert list(multipliers.values()) == pytest.approx([2, 2 / SIGMA**2], rel=0.03)
    assert distance < 0.003 and by_the_method(*grid, log=np.log, size=np.asarray)[1] > 0.2


def test_exits_break_the_argument():
    assert by_the_method(*multiplicative(0.01), log=np.log, inverse=np.reciprocal)[1] > 0.02


def test_the_inverse_gamma_agrees_with_the_method_and_with_scipy():
    sizes = stats.invgamma(1.3, scale=7).rvs(2000, random_state=1)
    means = np.log(sizes).mean(), (1 / sizes).mean()
    distribution, (points, weights) = inverse_gamma(*means), interval(1e-2, 1e20)
    constraints = {"log": (np.log, means[0]), "inverse": (np.reciprocal, means[1])}
    found = maximum_entropy(points, constraints, weights=weights).multipliers
    assert (distribution.alpha + 1, distribution.scale) == pytest.approx(tuple(found.values()))
    assert distribution.sf([1, 50]) == pytest.approx(
        stats.invgamma(distribution.alpha, scale=distribution.scale).sf([1, 50])
    )
