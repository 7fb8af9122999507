import math
from fractions import Fraction

import numpy as np
import pytest
from scipy import stats

from stablesize import predict
from stablesize.theory import recursion
from stablesize.theory.steps import DistributionStep, MatrixStep, gaussian_step
from stablesize.theory.transitions import transitions


@pytest.fixture(scope="module")
def log_p():
    return recursion.log_transitions(1000, 0.1)


def test_against_exact_rationals(log_p):
    """At q = 1/10, p(j|k) is the coefficient of s^j in ((10 + 101·s + 10·s²) / 121)^k."""
    row = [1]
    for k in range(1, 1001):
        padded = [0, 0, *row, 0, 0]
        row = [10 * (padded[j] + padded[j + 2]) + 101 * padded[j + 1] for j in range(2 * k + 1)]
        if k in (1, 2, 7, 100, 999, 1000):
            exact = [Fraction(count, 121**k) for count in row]
            logs = [math.log(p.numerator) - math.log(p.denominator) for p in exact]
            assert np.abs(log_p[k, : 2 * k + 1] - logs).max() < 1e-9
            assert np.all(log_p[k, 2 * k + 1 :] == -np.inf)
    assert round(log_p[1000, 2000] / np.log(10)) == -1083


@pytest.mark.parametrize("q", [0.001, 0.9])
def test_against_convolution(q):
    assert (
        np.abs(recursion.log_transitions(200, q)[200] - recursion.log_convolution(200, q)).max()
        < 1e-9
    )


def test_survival_follows_the_generating_function(log_p):
    v, extinct = recursion.change_probability(0.1), [0.0]
    for _ in range(199):
        extinct.append(v + (1 - 2 * v) * extinct[-1] + v * extinct[-1] ** 2)
    history = recursion.evolve(transitions(MatrixStep(np.exp(log_p)), 0, 1000), 200)
    np.testing.assert_allclose(history.sum(axis=1), 1 - np.array(extinct), rtol=1e-9)


def test_the_time_average_in_case_two_is_the_exact_distribution():
    exact = predict(10, 1)
    growth = DistributionStep(lambda n: stats.binom(n, 0.1, loc=n))
    history = recursion.evolve(transitions(growth, exact.exit, 300), 400)
    np.testing.assert_allclose(history.sum(axis=0) * exact.exit, exact.pmf(range(301)), rtol=1e-7)


def test_gaussian_kernels_keep_their_moments():
    sizes = np.arange(401.0)
    row = gaussian_step(lambda n: 0.1 * n, lambda n: (0.1 * n) ** 2).rows(sizes[100:101], 1, 399)[0]
    assert (row.sum(), row @ sizes, row @ (sizes - 110) ** 2) == pytest.approx(
        (1, 110, 100 + 1 / 12)
    )
