import numpy as np
import pytest
from literal import chi_square
from scipy import stats

from stablesize.models.draws import binomial, binomial_weights, seeded, uniform, weights_length


def binomials(state, n, p, count):
    return np.array([binomial(state, n, p) for _ in range(count)])


def p_value(draws, n, p):
    edges = np.unique(stats.binom.ppf(np.linspace(0, 1, 61)[1:-1], n, p))
    edges = np.union1d(edges, stats.binom.ppf([1e-4, 1e-3, 0.999, 0.9999], n, p))
    observed = np.bincount(np.searchsorted(edges, draws), minlength=len(edges) + 1)
    return chi_square(observed, np.diff([0, *stats.binom.cdf(edges, n, p), 1]))


def test_the_generator_is_numpys_sfc64():
    state = seeded(7)
    expected = np.random.Generator(np.random.SFC64(7)).random(50)
    assert [uniform(state) for _ in range(50)] == list(expected)


@pytest.mark.parametrize(
    ("n", "p"),
    [(1, 0.3), (99, 0.1), (100, 0.1), (20, 0.5), (101, 0.9), (3000, 0.1), (10**6, 0.6),
     (10**10, 9e-10), (10**10, 2e-9), (2**40, 0.1), (10**14, 0.5)],
)  # fmt: skip
def test_binomial_on_both_sides_of_its_switch(n, p):
    draws = binomials(seeded(1), n, p, 400_000)
    assert p_value(draws, n, p) > 1e-3
    assert p_value(draws, n, p + 0.02 * np.sqrt(p * (1 - p) / n)) < 1e-6


@pytest.mark.parametrize("n", [0, 1, 50, 2**40])
def test_certain_outcomes(n):
    assert set(binomials(seeded(1), n, 0.0, 100)) == {0}
    assert set(binomials(seeded(1), n, 1.0, 100)) == {n}


@pytest.mark.parametrize("n", [1, 63, 5000, 10**7])
@pytest.mark.parametrize("p", [1e-7, 0.1, 0.5, 1.0])
def test_weights_are_the_whole_pmf_and_fit_their_array(n, p):
    weights = np.zeros(weights_length(n))
    first, last, shift = binomial_weights(n, p, weights)
    assert 0 <= first <= last < len(weights)
    expected = stats.binom.pmf(np.arange(first, last + 1) + shift, n, p)
    assert expected.sum() == pytest.approx(1, abs=1e-10)
    np.testing.assert_allclose(weights[first : last + 1] / weights.sum(), expected, 1e-8)
