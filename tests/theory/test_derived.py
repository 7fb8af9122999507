"""Each quantity that is derived from a process, against an enumeration or a literal sum."""

import math

import numpy as np
import pytest
from samples import continuous_cutoff
from scipy import stats

from stablesize.theory.bursts import burst_covariance
from stablesize.theory.finite_urns import FiniteUrns, with_extra_growth
from stablesize.theory.process import calibrate
from stablesize.theory.stationary import StationaryDistribution

SIZES = np.arange(1, 301)
LIGHT_TAILED = [(2, 0, 0.5), (2, 0.2, 0.3), (1.2, 0.6, 0.5)]  # these hardly ever outgrow SIZES


def one_ball(process):
    """The probabilities that a ball leaves 0, 1 and 2 balls after growth and shrinking."""
    left = np.arange(3)
    if_single = stats.binom.pmf(left, 1, 1 - process.shrink)
    if_doubled = stats.binom.pmf(left, 2, 1 - process.shrink)
    return (1 - process.q) * if_single + process.q * if_doubled


def surviving_step(process):
    """The probability that an urn goes from one of SIZES to another without dying or exiting."""
    ball = one_ball(process)
    row = np.eye(len(SIZES) + 1)[0]
    rows = []
    for _ in SIZES:
        row = np.convolve(row, ball)[: len(row)]
        rows.append(row[1:])
    return (1 - process.exit) * np.array(rows)


def time_at_each_size(process):
    """The mean number of iterations that an urn spends at each of SIZES during its life."""
    identity = np.eye(len(SIZES))
    return np.linalg.solve(identity - surviving_step(process).T, identity[0])


@pytest.mark.parametrize("point", [*LIGHT_TAILED, (10, 1, 0.5), (50, 0.25, 0.9)])
def test_the_moments_of_one_ball(point):
    process = calibrate(*point)
    probabilities = one_ball(process)
    left = stats.rv_discrete(values=(np.arange(3), probabilities))
    after_exit = (1 - process.exit) * left.mean()
    assert process.p0 == pytest.approx(probabilities[0])
    assert process.p2 == pytest.approx(probabilities[2])
    assert process.drift == pytest.approx(left.mean() - 1)
    assert process.variance == pytest.approx(left.var())
    assert process.decay == pytest.approx(1 - after_exit)
    assert process.relaxation == pytest.approx(sum(after_exit**t for t in range(10_000)))

    removed_by_exit = left.mean() - after_exit
    removed = 1 + process.q - after_exit
    assert process.turnover == pytest.approx(removed_by_exit / removed)


@pytest.mark.parametrize("point", LIGHT_TAILED)
def test_the_averages_over_a_life(point):
    process = calibrate(*point)
    times = time_at_each_size(process)
    shares = times / times.sum()
    u = np.array([0.01, 0.3, 1])
    assert process.lifetime == pytest.approx(times.sum())
    assert process.damped_means(u) == pytest.approx((1 - (1 - u[:, None]) ** SIZES) @ shares)


@pytest.mark.parametrize(("point", "median"), [((1.2, 0.6, 0.5), 1), ((5, 0.01, 0.3), 2)])
def test_the_printed_turnover_takes_exiting_urns_at_the_median_size(point, median):
    process = calibrate(*point)
    times = time_at_each_size(process)
    assert stats.rv_discrete(values=(SIZES, times / times.sum())).median() == median
    by_exit = process.exit * median
    by_shrinking = process.shrink * process.mean
    expected = by_exit / (by_exit + by_shrinking)
    assert StationaryDistribution(process).paper_turnover == pytest.approx(expected)


@pytest.mark.parametrize("mean", [1.5, 1.9, 2.1, 10])
def test_the_mean_square_is_infinite_where_the_tail_is_too_heavy_for_it(mean):
    distribution = StationaryDistribution(calibrate(mean, 1, 0.01))
    assert math.isinf(distribution.mean_square) == (distribution.tail_alpha <= 2) == (mean > 2)


@pytest.mark.parametrize(("more", "changed"), [(0.1, "q"), (0.7, "shrink"), (3, "exit")])
def test_extra_growth_gives_a_consistent_process(more, changed):
    process = calibrate(10, 0.25, 0.5)
    faster = with_extra_growth(process, more)
    m = one_ball(faster) @ np.arange(3)
    assert faster.drift == pytest.approx(m - 1)
    assert faster.decay == pytest.approx(1 - (1 - faster.exit) * m)
    assert faster.drift / faster.exit == pytest.approx((process.drift + more) / process.exit)
    assert (faster.shrink == process.shrink) == (changed == "q")
    assert (faster.exit == process.exit) == (changed != "exit")


@pytest.mark.parametrize("urns", [30, 1000])
def test_the_integrals_of_finite_urns_against_sums_over_the_odds(urns):
    process = calibrate(2, 0.1, 0.3)
    distribution = FiniteUrns(process, urns)
    times = time_at_each_size(distribution.odds.process)
    shares = times / times.sum()
    odds = SIZES - 1
    spare = urns * (process.mean - 1)
    sizes = 1 + spare * odds / (spare - 1 + odds)
    log_bursts = -np.log(1 - (sizes - 1) / spare)
    assert shares @ sizes == pytest.approx(process.mean)
    assert distribution.mean_log == pytest.approx(shares @ np.log(sizes))
    assert distribution.burst_variance == pytest.approx(
        process.exit * urns * shares @ log_bursts**2
    )


def test_the_covariance_of_bursts_against_one_burst_followed_through_time():
    """Bursts are independent, so their covariance is the sum of squares of one burst's trace."""
    distribution = FiniteUrns(calibrate(3, 0.1, 0.3), 1000)
    step = surviving_step(distribution.odds.process)
    step[:, 0] += 1 - step.sum(axis=1)  # an urn that ends is refilled
    times = time_at_each_size(distribution.odds.process)
    u = np.exp([-0.5, -1.5, -2.5])
    damped = 1 - (1 - u[:, None]) ** SIZES

    moving_up = SIZES * times / times.sum()  # a burst adds a ball in proportion to the size
    deviation = np.append(0, moving_up[:-1]) - np.append(moving_up[:-1], 0)
    expected = np.zeros((3, 3))
    for _ in range(500):
        expected += distribution.burst_variance * np.outer(damped @ deviation, damped @ deviation)
        deviation = deviation @ step
    np.testing.assert_allclose(burst_covariance(distribution, u), expected, rtol=0.05)


@pytest.mark.parametrize("power", [50, 500, 5000])
def test_a_density_that_rises_steeply_to_xmax_has_its_weight_there(power):
    """The density n^(power−1) from 1 to xmax has the distribution function (n/xmax)^power."""
    xmax = 1e6
    distribution = continuous_cutoff(-power, 0.0, 1.0, xmax)
    sizes = xmax * np.array([0.1, 0.5, 0.9]) ** (1 / power)
    assert distribution.sf(sizes) == pytest.approx([0.9, 0.5, 0.1], rel=1e-7)
    points, weights = distribution.quadrature()
    assert weights @ points == pytest.approx(stats.powerlaw.mean(power, scale=xmax), rel=1e-7)
