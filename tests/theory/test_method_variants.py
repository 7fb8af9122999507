"""The three variants of the paper's method, against a direct solution over every size."""

import mpmath
import numpy as np
import pytest
from scipy import optimize, stats

from stablesize import predict
from stablesize.theory.method_variants import (
    CORRECTED,
    METHOD_VARIANTS,
    PLAIN,
    SHORTCUT,
    Measured,
    solve_corrected,
    solve_shortcut,
)


def at_one(q):
    return stats.binom(1, q).entropy() / stats.binom(2, q).entropy() * np.log(2)


def directly(variant, m, last):
    """P(1), …, P(last), by nested bisection on the two means."""
    n = np.arange(1, last + 1.0)
    corrected = m.mean_log + m.p1 * at_one(m.q)
    f, target = np.log(n), m.mean_log
    if variant is CORRECTED:
        f, target = np.where(n == 1, at_one(m.q), f), corrected

    def pmf(exponent, beta):
        weights = np.exp(-exponent * (f - f[0]) - beta * (n - 1))
        return weights / weights.sum()

    def with_beta(beta):
        if variant is SHORTCUT:
            return pmf(1 + 1 / corrected, beta)
        return pmf(optimize.brentq(lambda x: pmf(x, beta) @ f - target, -12, 30, xtol=1e-13), beta)

    if with_beta(0) @ n <= m.mean:
        return with_beta(0)
    return with_beta(optimize.brentq(lambda b: with_beta(b) @ n - m.mean, 0, 1, xtol=1e-15))


@pytest.mark.parametrize("variant", METHOD_VARIANTS, ids=lambda variant: variant.name)
@pytest.mark.parametrize(
    ("mean", "turnover", "q", "size"),
    [
        (2, 0, 0.1, {"urns": 1000}),
        (10, 0.1, 0.1, {"urns": 1000}),
        (5, 1, 0.5, {"urns": 1000}),
        (20, 1, 0.01, {"urns": 100}),
        (6, 0.5, 0.1, {"nodes": 1000}),
    ],
)
def test_each_variant_against_a_direct_solution(variant, mean, turnover, q, size):
    prediction = predict(mean, turnover, q, **size)
    bound = size["urns"] * mean if "urns" in size else size["nodes"] - 1
    measured = Measured(mean, prediction.C, prediction.p1, q, bound)
    expected = directly(variant, measured, 60_000 if variant is PLAIN else bound)
    found, sizes = variant.solve(measured), np.arange(1, len(expected) + 1)
    assert found.pmf(sizes) == pytest.approx(expected, rel=1e-6, abs=1e-14)
    assert found.sf(sizes[::97]) == pytest.approx(1 - expected.cumsum()[::97], abs=1e-9)
    if variant is CORRECTED:
        assert prediction.corrected_pmf(sizes) == pytest.approx(expected, rel=1e-6, abs=1e-14)
        assert (prediction.corrected_alpha, prediction.corrected_beta) == (found.alpha, found.beta)


def test_the_corrected_variant_for_infinitely_many_urns_against_mpmath():
    prediction = predict(10, 0.1)
    exponent, z = prediction.corrected_alpha + 1, mpmath.exp(-prediction.corrected_beta)
    first = z * mpmath.exp(-exponent * at_one(0.1))
    total = mpmath.polylog(exponent, z) - z + first
    mean = (mpmath.polylog(exponent - 1, z) - z + first) / total
    logs = -mpmath.diff(lambda s: mpmath.polylog(s, z), exponent) + first * at_one(0.1)
    assert prediction.C_corr == pytest.approx(prediction.C + prediction.p1 * at_one(0.1))
    assert (complex(mean), complex(logs / total)) == pytest.approx((10, prediction.C_corr))
    assert prediction.corrected_pmf(1) == pytest.approx(complex(first / total).real)


@pytest.mark.parametrize("solver", [solve_corrected, solve_shortcut])
def test_a_mean_that_no_cutoff_reaches_gives_a_pure_power_law(solver):
    predicted = solver(Measured(50, 0.8, 0.5, 0.1, bound=5000))
    sizes = np.arange(1, 5001)
    assert predicted.beta == 0 and predicted.pmf(sizes) @ sizes < 50 and predicted.sf(5000) == 0
