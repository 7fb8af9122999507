"""The exact solution against a dense linear solve, its two limits, and reference values."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from refusing import refused
from scipy import stats

from stablesize import predict
from stablesize.theory.one_step import entropy_ratio, next_size
from stablesize.theory.process import calibrate
from stablesize.theory.stationary import StationaryDistribution

KEYS = (
    "shrink",
    "exit",
    "p1",
    "C",
    "alpha",
    "beta",
    "tail_alpha",
    "tail_beta",
    "critical_turnover",
)
# From a separate implementation of the same solution, to 8 digits.
REFERENCE = {
    (2, 0.25, 0.1): (0.098649163, 0.03648197, 0.59316047, 0.44448688, 0.34268582,
        0.22837237, 4.3835703, 0.099661846, 0.32756373),
    (10, 0, 0.5): (0.33755416, 0, 0.24318179, 1.4990794, -0.057988982,
        0.030844104, 0, 0.028446351, 0.015395381),
    (10, 0.02, 0.1): (0.091503632, 0.0020555074, 0.28899763, 1.386451, 0.12505355,
        0.020219084, 3.1472664, 0.0078924694, 0.027683371),
    (10, 1, 0.01): (0, 0.010989011, 0.52631579, 0.70197753, 0.86735006,
        7.7395258e-05, 1.1104994, 0, 0.032371603),
    (50, 0.1, 0.1): (0.082397815, 0.0099774314, 0.33163103, 1.3177069, 0.5235407,
        0.00014338882, 1.0760493, 0, 0.0033519856),
    (50, 1, 0.1): (0, 0.092592593, 0.50505051, 0.75920089, 0.82636618,
        5.4106537e-08, 1.0194478, 0, 0.0033519856),
}  # fmt: skip


def dense_solve(prediction, largest):
    """The stationary vector of one urn's transition matrix, cut off at ``largest``."""
    sizes, grown = np.arange(1, largest + 1), np.arange(2 * largest + 1)
    growth = stats.binom.pmf(grown - sizes[:, None], sizes[:, None], prediction.q)
    matrix = (
        growth
        @ stats.binom.pmf(sizes, grown[:, None], 1 - prediction.shrink)
        * (1 - prediction.exit)
    )
    matrix[:, 0] += 1 - matrix.sum(axis=1)
    system = np.vstack([(matrix.T - np.eye(largest))[1:], np.ones(largest)])
    return np.linalg.solve(system, np.eye(largest)[-1])


@pytest.mark.parametrize("point", REFERENCE)
def test_reference_values(point):
    found = predict(*point).to_dict()
    assert [found[key] for key in KEYS] == pytest.approx(REFERENCE[point], rel=1e-6, abs=0)


@pytest.mark.parametrize(
    "point", [(1.01, 0.5, 0.9), (2, 0, 0.1), (5, 0.02, 0.5), (3, 0, 0.001), (2, "critical", 0.1)]
)
def test_against_a_dense_linear_solve(point):
    mean, turnover, q = point
    prediction = predict(
        mean, predict(mean, 0, q).critical_turnover if turnover == "critical" else turnover, q
    )
    sizes, expected = np.arange(1, 901), dense_solve(prediction, 900)
    np.testing.assert_allclose(prediction.pmf(sizes), expected, rtol=1e-7, atol=1e-11)
    assert expected @ sizes == pytest.approx(mean, rel=1e-8)
    assert (prediction.C, prediction.p1) == pytest.approx(
        (expected @ np.log(sizes), expected[0]), 1e-8
    )
    assert StationaryDistribution(
        calibrate(mean, prediction.turnover, q)
    ).mean_square == pytest.approx(expected @ sizes**2, 1e-6)
    assert math.isinf(prediction.tail_alpha) == (turnover == "critical")


@pytest.mark.parametrize("mean", [2, 50, 1e4])
def test_the_limits_of_small_q(mean):
    sizes = np.array([1, 2, 10, int(3 * mean)])

    def errors(q):
        without_exit, with_only_exit = predict(mean, 0, q), predict(mean, 1, q)
        log_series = stats.logser.pmf(sizes, np.exp(-without_exit.tail_beta))
        yule_simon = stats.yulesimon.pmf(sizes, mean / (mean - 1))
        return np.abs(
            [without_exit.pmf(sizes) / log_series - 1, with_only_exit.pmf(sizes) / yule_simon - 1]
        ).max(axis=1)

    assert np.all(errors(1e-4) < 2e-4) and np.all(errors(0.1) > 5e-3)


@pytest.mark.parametrize(("turnover", "n"), [(1, 10**9), (0.25, 10**8), (0, 10**4)])
def test_the_far_tail_has_the_stated_form(turnover, n):
    exact = predict(10, turnover)
    slope = np.log(exact.pmf(n) / exact.pmf(2 * n))
    assert slope - exact.tail_beta * n == pytest.approx(
        (exact.tail_alpha + 1) * np.log(2), rel=2e-3
    )


@pytest.mark.slow
@given(st.floats(np.log(1.01), np.log(1e4)), st.floats(0, 1), st.floats(np.log(0.001), np.log(0.9)))
def test_the_whole_domain(log_mean, turnover, log_q):
    mean, q = np.exp(log_mean), np.exp(log_q)
    exact = predict(mean, turnover, q)
    head = exact.pmf(np.arange(1, 1501))
    assert head.sum() + exact.sf(1500) == pytest.approx(1, abs=1e-7)
    assert (head[0], head[-1]) == pytest.approx((exact.p1, exact.pmf(1500)), rel=1e-4, abs=1e-11)
    assert 0 < exact.C < np.log(mean) and exact.beta >= 0
    assert predict(mean, q=q, exit_rate=exact.exit).turnover == pytest.approx(turnover, abs=1e-8)


@pytest.mark.parametrize(
    ("arguments", "option"),
    [
        ({"mean": 1, "turnover": 0}, "mean"),
        ({"mean": math.nan, "turnover": 0}, "mean"),
        ({"mean": 10, "turnover": 1.1}, "turnover"),
        ({"mean": 10, "turnover": 0, "q": 1}, "q"),
        ({"mean": 10, "exit_rate": 0.11}, "exit_rate"),
        ({"mean": 10}, "turnover"),
    ],
)
def test_impossible_processes_are_rejected(arguments, option):
    with refused("bad_option", option):
        predict(**arguments)


def test_one_step_of_one_urn():
    v, ball = 0.1 / 1.1**2, np.array([0.1, 1.01, 0.1]) / 1.1**2
    three = np.convolve(np.convolve(ball, ball), ball)
    expected = 0.8 * three + np.eye(7)[1] * (0.2 + 0.8 * v**3) - np.eye(7)[0] * 0.8 * v**3
    np.testing.assert_allclose(next_size(3, 0.1, 0.1 / 1.1, 0.2), expected, atol=1e-15)
    assert entropy_ratio(0.1) == pytest.approx(
        stats.binom.entropy(1, 0.1) / stats.binom.entropy(2, 0.1)
    )
