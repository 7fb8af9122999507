import math

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from literal import chi_square
from refusing import refused
from samples import continuous_cutoff
from scipy import integrate, stats

from stablesize import StablesizeError, maximum_entropy
from stablesize.theory.cutoff import CutoffPowerLaw, solve_continuous_cutoff, solve_cutoff
from stablesize.theory.growth_density import pooled_growth_density, upper_gamma
from stablesize.theory.support import integers

PARAMETERS = [(0.5, 1e-4, 1), (-5.2, 1.7, 1), (1.3, 1e-4, 12), (0, 1e-9, 1), (-300, 0.01, 1),
        (-1, 0.02, 10**6), (2.5, 0, 3), (0.1, 0, 1), (-9000, 30, 1)]  # fmt: skip


def weight_from(distribution, first):
    """Σ n^-(α+1) e^(-βn) from ``first`` on, in 30 digits."""
    with mpmath.workdps(30):
        s, beta = mpmath.mpf(distribution.alpha) + 1, mpmath.mpf(distribution.beta)
        if distribution.beta == 0:
            return mpmath.zeta(s, first)
        if distribution.beta > 1e-3:
            sizes = range(first, int(first + (3 * abs(s) + 60) / beta))
            return mpmath.fsum(mpmath.exp(-s * mpmath.log(n) - beta * n) for n in sizes[:40_000])
        return mpmath.exp(-beta * first) * mpmath.lerchphi(mpmath.exp(-beta), s, first).real


def test_jaynes_die():
    die = maximum_entropy(range(1, 7), {"pips": (lambda x: x, 4.5)})
    roots = np.roots([1.5, 0.5, -0.5, -1.5, -2.5, -3.5])  # of Σ (k − 4.5)·r^k
    ratio = roots[np.isreal(roots) & (roots.real > 0)].real[0]
    assert die.multipliers["pips"] == pytest.approx(-np.log(ratio), rel=1e-10)
    expected = np.exp(-die.multipliers["pips"] * np.arange(1, 7) - die.log_normaliser)
    np.testing.assert_allclose(die.probabilities, expected)


def test_two_moments_give_a_gaussian():
    x = np.linspace(-20, 20, 2001)
    distribution = maximum_entropy(
        x, {"mean": (lambda v: v, 1), "square": (np.square, 5)}, weights=0 * x + 0.02
    )
    np.testing.assert_allclose(
        distribution.probabilities / 0.02, stats.norm.pdf(x, 1, 2), atol=1e-10
    )


def test_without_constraints_all_is_uniform():
    np.testing.assert_allclose(maximum_entropy(range(4), {}).probabilities, 0.25)


@pytest.mark.parametrize(
    ("constraints", "kind"),
    [
        ({"a": (lambda x: x, 7)}, "infeasible_mean"),
        ({"a": (lambda x: x, 3), "b": (np.square, 4)}, "no_fit"),
    ],
)
def test_impossible_constraints_are_rejected(constraints, kind):
    with refused(kind):
        maximum_entropy(range(1, 7), constraints)


def test_sums_over_the_integers():
    points, weights = integers(1)
    assert weights @ points**-2.0 == pytest.approx(np.pi**2 / 6, rel=1e-13)
    assert weights @ (np.exp(-1e-20 * points) / points) == pytest.approx(np.log(1e20), rel=1e-12)


@pytest.mark.parametrize("parameters", PARAMETERS)
def test_the_power_law_with_cutoff_against_mpmath(parameters):
    distribution = CutoffPowerLaw(*parameters)
    total = (
        weight_from(distribution, distribution.xmin)
        if distribution.alpha != -300
        else weight_from(distribution, 10_000)
    )
    for k in np.quantile(distribution.rvs(200, 1), [0.1, 0.9], method="lower").tolist():
        assert distribution.sf(k) == pytest.approx(
            float(weight_from(distribution, int(k) + 1) / total), rel=1e-8
        )
        weight = mpmath.mpf(k) ** -(mpmath.mpf(distribution.alpha) + 1) * mpmath.exp(
            -mpmath.mpf(distribution.beta) * k
        )
        assert distribution.pmf(k) == pytest.approx(float(weight / total), rel=1e-8)
    assert (
        distribution.pmf(distribution.xmin - 1),
        distribution.pmf(distribution.xmin + 0.5),
        distribution.cdf(distribution.xmin - 1),
    ) == (0, 0, 0)
    assert distribution.cdf(np.inf) == pytest.approx(1)


@pytest.mark.parametrize("parameters", PARAMETERS)
def test_the_sampler_is_exact(parameters):
    distribution = CutoffPowerLaw(*parameters)
    edges = np.unique(np.quantile(distribution.rvs(5000, 1), np.linspace(0, 1, 50), method="lower"))
    observed = np.bincount(
        np.searchsorted(edges, distribution.rvs(300_000, 2)), minlength=len(edges) + 1
    )
    wrong = CutoffPowerLaw(
        distribution.alpha + 0.03 * np.sqrt(abs(distribution.alpha) + 0.1),
        1.02 * distribution.beta,
        distribution.xmin,
    )
    assert chi_square(observed, np.diff([0, *distribution.cdf(edges), 1])) > 1e-3
    assert chi_square(observed, np.diff([0, *wrong.cdf(edges), 1])) < 1e-6


@given(st.floats(-30, 0.99), st.floats(-12, -0.5), st.sampled_from([1, 2, 30]))
def test_the_multipliers_come_back_from_the_means(alpha, log_beta, xmin):
    points, p = CutoffPowerLaw(alpha, 10**log_beta, xmin).quadrature()
    found = solve_cutoff(p @ points, p @ np.log(points), xmin)
    assert found.alpha == pytest.approx(alpha, abs=1e-6)
    assert found.beta == pytest.approx(10**log_beta, rel=1e-5)


def test_a_mean_beyond_that_of_the_pure_power_law_gives_the_boundary():
    mean_log = float(-mpmath.zeta(3, derivative=1) / mpmath.zeta(3))
    distribution = solve_cutoff(stats.zipf.mean(3) * 1.01, mean_log)
    assert (distribution.alpha, distribution.beta) == (pytest.approx(2, rel=1e-10), 0)
    assert solve_cutoff(stats.zipf.mean(3) * 0.99, mean_log).beta > 0


@pytest.mark.parametrize("order", [-2.3, -0.5, 0, 0.5, 3])
def test_upper_gamma_against_mpmath(order):
    x = [1e-9, 0.3, 40]
    np.testing.assert_allclose(
        upper_gamma(order, x), [float(mpmath.gammainc(order, v)) for v in x], 1e-10
    )


def test_the_continuous_form():
    alpha, beta, xmin = 0.4, 0.03, 2
    mean = mpmath.gammainc(1 - alpha, beta * xmin) / (beta * mpmath.gammainc(-alpha, beta * xmin))
    density = continuous_cutoff(alpha, beta, xmin).pmf
    mean_log = integrate.quad(lambda n: np.log(n) * density(n), xmin, np.inf)[0]
    found = solve_continuous_cutoff(float(mean), mean_log, xmin)
    assert (found.alpha, found.beta) == pytest.approx((alpha, beta), rel=1e-7)
    assert solve_continuous_cutoff(1e6, 0.5).alpha == pytest.approx(1 / 0.5)  # Eq. (6)


@pytest.mark.parametrize(("alpha", "beta"), [(0.5, 0), (1.1, 0), (-0.2, 0.02)])
def test_aggregate_growth_is_the_mixture_of_gaussians(alpha, beta):
    distribution = continuous_cutoff(alpha, beta, 5)
    mixture = integrate.quad(
        lambda n: distribution.pmf(n) * stats.norm.pdf(0.1, 0, np.sqrt(0.16 / n)), 5, 1e4
    )
    assert pooled_growth_density(distribution, 0.1, 0.16) == pytest.approx(mixture[0], rel=1e-7)


@pytest.mark.parametrize("mean", [-1.0, 0.0, 0.5])
def test_a_cutoff_may_belong_to_a_function_of_either_sign(mean):
    points, constraints = np.arange(-5, 8), {"a": (np.asarray, mean)}
    free = maximum_entropy(points, constraints).multipliers
    assert maximum_entropy(points, constraints, cutoff="a").multipliers == pytest.approx(free)


DIE = {"points": range(1, 7), "constraints": {"s": (np.log, 1.2)}}


@pytest.mark.parametrize(
    "change",
    [
        {"constraints": {"s": np.log}},
        {"constraints": {"s": (1.0, np.log)}},
        {"constraints": {"s": (np.log, 1, 2)}},
        {"constraints": {"s": (np.log, [1, 2])}},
        {"constraints": [(np.log, 1)]},
        {"points": 6},
        {"weights": [np.inf] * 6},
        {"cutoff": ["s"]},
        {"cutoff": "t"},
    ],
)
def test_an_argument_of_the_wrong_form_is_rejected(change):
    ((option, value),) = change.items()
    with refused("bad_option", option) as caught:
        maximum_entropy(**DIE | change)
    assert "'s'" in str(caught.value) or not isinstance(value, dict)


@pytest.mark.parametrize(
    ("change", "name"),
    [
        ({"constraints": {"s": (np.log, "one")}}, "mean of 's'"),
        ({"constraints": {"s": (np.log, None)}}, "mean of 's'"),
        ({"constraints": {"s": (math.log, 1)}}, "function of 's'"),
        ({"constraints": {"s": (np.diff, 1)}}, "function of 's'"),
        ({"points": ["a", "b"]}, "points"),
        ({"weights": "even"}, "weights"),
    ],
)
def test_an_argument_that_gives_no_numbers_is_named(change, name):
    with pytest.raises(StablesizeError, match=name):
        maximum_entropy(**DIE | change)
