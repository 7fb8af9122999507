import warnings
from collections import Counter
from importlib.resources import files

import mpmath
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from refusing import refused
from samples import FIRMS, FIRMS_FIT, HUMP, HUMP_FIT
from scipy import optimize, stats

from stablesize import StablesizeError, fit
from stablesize.inference.fitting.samplers import TableSampler
from stablesize.inference.samples.distance import ks_distance
from stablesize.inputs.python.sizes import as_sample
from stablesize.theory.cutoff import CutoffPowerLaw, solve_cutoff

PUBLISHED = files("powerlaw") / "reference_data"


def published(name):
    return np.loadtxt(PUBLISHED / f"{name}.txt")


def numbers(result):
    return result.alpha, result.beta, result.loglik


@pytest.mark.parametrize(
    ("name", "xmin", "expected"),
    [
        ("words", 1, (0.7549179, 4.028363e-4, -40170.268793)),
        ("words", 7, (0.9439771, 3.469055e-5, -11752.911216)),
        ("terrorism", 1, (0.8054547, 7.070602e-3, -16661.295066)),
        ("terrorism", 12, (1.3566144, 1.286335e-4, -2110.955839)),
    ],
)
def test_cutoff_fits_of_published_data(name, xmin, expected):
    result = fit(published(name), xmin)
    assert numbers(result) == pytest.approx(expected, rel=5e-7)
    assert result.loglik == pytest.approx(expected[2], abs=1e-6)


@pytest.mark.parametrize(
    ("name", "xmin", "n", "exponent", "error"),
    [("words", 7, 2958, 1.95, 0.02), ("terrorism", 12, 547, 2.4, 0.2)],
)
def test_scans_of_published_data(name, xmin, n, exponent, error):
    result = fit(published(name), "auto", law="power")
    assert (result.xmin, result.n) == (xmin, n)
    assert result.exponent == pytest.approx(exponent, abs=error)


def test_the_table_of_web_links(command):
    """The published xmin is the best for continuous sizes. The discrete fit has a better one."""
    options = ("--counts", 2, "--law", "power", "--resamples", 0, "--json", "--xmin")
    at, scanned = (
        command("fit", PUBLISHED / "weblinks.hist", *options, x)[1] for x in (3684, "auto")
    )
    assert at["n"] + at["left_out"]["below_xmin"] == 241_428_853
    assert at["exponent"] == pytest.approx(2.336, abs=0.001)
    assert scanned["xmin"] == 20 and scanned["distance"] < at["distance"]


def test_the_likelihood_is_never_below_powerlaws():
    import powerlaw

    for data in (published("terrorism"), CutoffPowerLaw(-0.5, 0.05).rvs(3000, 1)):
        with warnings.catch_warnings(action="ignore"):
            peer = powerlaw.Fit(data, discrete=True, xmin=1, verbose=0).truncated_power_law
        assert fit(data).loglik >= CutoffPowerLaw(peer.alpha - 1, peer.Lambda).logpmf(data).sum()


@pytest.mark.parametrize(
    "data",
    [FIRMS, tuple(FIRMS), iter(FIRMS), np.array(FIRMS, float), pd.Series(FIRMS, index=range(5, 42)),
     Counter(FIRMS), [*FIRMS, None, 0], pd.Series([*FIRMS, None], dtype="Int64"),
     np.ma.masked_equal([*FIRMS, 99], 99)],
)  # fmt: skip
def test_every_kind_of_input(data):
    assert numbers(fit(data)) == pytest.approx(FIRMS_FIT, rel=5e-7)


def test_a_rising_head():
    assert numbers(fit(HUMP)) == pytest.approx(HUMP_FIT, rel=5e-7)


def test_a_graph_is_made_simple():
    simple = nx.barabasi_albert_graph(300, 2, seed=1)
    messy = nx.MultiDiGraph([*simple.edges, (0, 0), (1, 0), (1, 0)])
    messy.add_node("alone")
    result = fit(messy)
    assert numbers(result) == numbers(fit([degree for _, degree in simple.degree]))
    assert +Counter(result.left_out) == {"self_loops": 1, "repeated_edges": 2, "zeros": 1}


@pytest.mark.parametrize(
    ("data", "kind", "option", "shown"),
    [([], "no_fit", None, ""), ([0, 0], "no_fit", None, ""), ([4] * 9, "no_fit", None, " 4"),
     ([3, 4, 4], "no_fit", None, "3 and 4"), ([10**9, 10**9 + 5], "no_fit", None, ""),
     ([1, 2, 2.5], "fraction", "continuous", "2.5"), ([1, -2], "bad_value", None, "-2"),
     ([1, np.inf], "bad_value", None, "1e+15"), (["1", "2"], "bad_value", None, "'1'"),
     ("sizes.csv", "bad_value", None, "str"), (np.ones((3, 2)), "bad_value", None, "(3, 2)"),
     ({1: 3, 5: -1}, "bad_value", None, "-1")],
)  # fmt: skip
def test_invalid_data(data, kind, option, shown):
    with refused(kind, option) as error:
        fit(data)
    assert shown in str(error.value)


@given(
    st.dictionaries(st.integers(1, 10**12), st.integers(1, 10**9), min_size=3, max_size=8),
    st.booleans(),
)
def test_any_table_is_fitted_to_its_means_unless_it_is_nearly_constant(table, from_minimum):
    sample = as_sample(table)
    try:
        result = fit(table, min(table) if from_minimum else 1)
    except StablesizeError as error:
        assert error.kind == "no_fit"
        mean, mean_log = sample.mean_and_mean_log()
        assert np.log(mean) - mean_log < 1e-8  # half the relative variance
        return
    points, p = CutoffPowerLaw(result.alpha, result.beta, result.xmin).quadrature()
    assert p @ np.log(points) == pytest.approx(sample.mean(np.log(sample.sizes)), rel=1e-6)
    assert result.on_boundary or p @ points == pytest.approx(sample.mean(sample.sizes), rel=1e-6)
    assert (
        np.isfinite(result.alpha_se)
        and result.compare()["exponential"].log_ratio > -1e-5 * result.n
    )


def test_no_cutoff_is_a_boundary_solution():
    data = [*stats.zipf.rvs(3, size=2000, random_state=1), 5000]
    result = fit(data)
    assert result.on_boundary and result.beta == 0 and np.isnan(result.beta_se)
    assert result.loglik == pytest.approx(stats.zipf.logpmf(data, result.exponent).sum())
    assert result.compare()["power"].p_value == 1


@pytest.mark.parametrize("data", [[1] * 5000 + [2], FIRMS, [10**9, 10**12, 10**14]])
def test_the_pure_power_law_against_mpmath(data):
    s = fit(data, law="power").exponent
    assert float(-mpmath.zeta(s, derivative=1) / mpmath.zeta(s)) == pytest.approx(
        np.log(data).mean(), 1e-9
    )


def test_standard_errors_match_the_scatter():
    distribution = CutoffPowerLaw(0.4, 0.02)
    fits = [fit(distribution.rvs(3000, seed)) for seed in range(200)]
    for name in ("alpha", "beta"):
        scatter = np.std([getattr(result, name) for result in fits])
        assert scatter == pytest.approx(
            np.mean([getattr(result, f"{name}_se") for result in fits]), 0.15
        )


@pytest.mark.parametrize(("law", "beta"), [("cutoff", 0.002), ("power", 0)])
def test_a_scan_finds_the_minimum_distance(law, beta):
    data = np.append(CutoffPowerLaw(1.0, beta, 12).rvs(3000, 1), np.repeat(range(1, 12), 150))
    candidates = [int(x) for x in np.unique(data)[:60]]
    best = min(candidates, key=lambda xmin: fit(data, xmin, law=law).distance)
    assert fit(data, "auto", law=law).xmin == best and 11 <= best <= 25


def test_the_distance_looks_between_the_observed_sizes():
    sizes, distribution = np.arange(1, 3000), CutoffPowerLaw(0.3, 0.01)
    gaps = np.abs(
        distribution.cdf(sizes) - (np.array([40, 50, 900])[:, None] <= sizes).mean(axis=0)
    )
    assert ks_distance(distribution, as_sample([40, 50, 900])) == pytest.approx(gaps.max())


def test_tables_are_drawn_from_the_distribution():
    distribution = CutoffPowerLaw(1.1, 0, 3)
    sample = TableSampler(distribution, 10**8)(10**8, np.random.default_rng(1))
    assert sample.n == 10**8 and sample.sizes.max() > 10**6
    assert (
        ks_distance(distribution, sample) < 2e-4 < ks_distance(CutoffPowerLaw(1.103, 0, 3), sample)
    )


@pytest.mark.slow
def test_p_values_are_uniform_under_the_model_and_small_otherwise():
    distribution = CutoffPowerLaw(0.8, 0)
    p = [
        fit(distribution.rvs(300, seed), law="power").goodness_of_fit(99, seed).p_value
        for seed in range(60)
    ]
    assert stats.kstest(p, "uniform").pvalue > 0.01
    assert fit(CutoffPowerLaw(0.4, 0.02).rvs(3000, 1)).goodness_of_fit(99).p_value > 0.05
    assert (
        fit(np.ceil(np.random.default_rng(1).lognormal(2, 1, 3000))).goodness_of_fit(99).p_value
        == 0.01
    )


def test_the_words_pass_the_test_with_a_scan():
    assert 0.3 < fit(published("words"), "auto", law="power").goodness_of_fit(300).p_value < 0.9


def test_likelihood_ratios_against_direct_fits():
    data = CutoffPowerLaw(0.2, 0.03).rvs(5000, 1)
    result, sizes = fit(data), np.arange(1, 10**5)

    def lognormal_loss(x):
        weights = stats.lognorm.pdf(sizes, np.exp(x[1]), scale=np.exp(x[0]))
        return -np.log(weights[data - 1] / weights.sum()).sum()

    others = {
        "lognormal": -optimize.minimize(lognormal_loss, [0, 0], method="Nelder-Mead").fun,
        "exponential": stats.geom.logpmf(data, 1 / data.mean()).sum(),
        "power": stats.zipf.logpmf(data, fit(data, law="power").exponent).sum(),
    }
    for name, loglik in others.items():
        test = result.compare()[name]
        assert test.log_ratio == pytest.approx(result.loglik - loglik, abs=1e-3)
        assert test.p_value < 0.01
    comparison = fit(np.ceil(np.random.default_rng(1).lognormal(2, 1, 3000))).compare()["lognormal"]
    assert comparison.log_ratio < 0 and comparison.p_value < 0.01


def test_the_compiled_scan_skips_no_better_start():
    random = np.random.default_rng(1)
    for _ in range(12):
        start = int(10 ** random.uniform(0.5, 3))
        data = CutoffPowerLaw(random.uniform(0.5, 4), 0, start).rvs(150, random)
        data = np.append(data, random.integers(1, start + 1, 100))
        sizes = np.unique(data)[:-2]
        fits = [fit(data, int(x), law="power") for x in sizes if (data >= x).sum() >= 10]
        assert fit(data, "auto", law="power").xmin == min(fits, key=lambda f: f.distance).xmin


@pytest.mark.parametrize("near", [(0.35, 0.012), (0.3, 1e-7), (-3, 0.5), (2, 0)])
def test_a_fit_does_not_depend_on_where_its_search_starts(near):
    cold, warm = solve_cutoff(11, 1.3), solve_cutoff(11, 1.3, near=CutoffPowerLaw(*near))
    assert (warm.alpha, warm.beta) == pytest.approx((cold.alpha, cold.beta), rel=1e-9)


def test_a_scan_leaves_ten_observations():
    """The last eight sizes are the quantiles of a power law, and would fit best of all."""
    data = np.append(np.linspace(1, 2, 100), 50 / np.linspace(1, 1 / 8, 8))
    assert fit(data, 50, law="power", continuous=True).distance < 0.2
    assert fit(data, "auto", law="power", continuous=True).n >= 10
