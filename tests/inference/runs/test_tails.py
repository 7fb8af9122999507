"""The share of rare members that a predicted or fitted distribution gives."""

from collections import Counter

import mpmath
import numpy as np
import pandas as pd
import pytest
from samples import continuous_cutoff
from scipy import optimize, stats

from stablesize.base import bins
from stablesize.inference.runs.averages import distribution, occupied
from stablesize.inference.runs.curve_fit import (
    fit_cutoff_curve,
    fit_gamma_curve,
    fitted_cutoff_values,
    worst_bulk_bin,
)
from stablesize.inference.runs.fitted_runs import fit_curve_to_runs, planned_shares
from stablesize.inference.runs.shapes import flank_scores
from stablesize.inference.runs.snapshots import Snapshots
from stablesize.inference.runs.tails import exact_ratios, simulated_ratios
from stablesize.theory.cutoff import CutoffPowerLaw, solve_cutoff
from stablesize.theory.one_step import largest_entropy


def test_two_geometric_distributions():
    # Where the first has the share s, the second has s to the power ln 0.98 / ln 0.99.
    found = exact_ratios(stats.geom(0.02), stats.geom(0.01))
    power = np.log(0.98) / np.log(0.99)
    for name, share in (("1e3", 1e-3), ("1e4", 1e-4)):
        assert found[f"ratio_{name}"] == pytest.approx(share ** (power - 1))
        assert found[f"size_ratio_{name}"] == pytest.approx(1 / power, rel=0.015)


@pytest.mark.slow
def test_a_distribution_that_ends_within_the_bin_of_the_crossing():
    true, bounded = (
        stats.zipf(2),
        CutoffPowerLaw(1, 0, xmax=7400),
    )  # that bin runs from 5,623 to 7,498
    found, size = exact_ratios(bounded, true), true.isf(1e-4)
    assert found["ratio_1e4"] == pytest.approx(bounded.sf(size) / 1e-4, rel=0.01)
    reached = np.argmax(bounded.sf(np.arange(7400)) < 1e-4)
    assert found["size_ratio_1e4"] == pytest.approx(reached / size, rel=0.01)
    p = bins.bin_probabilities(true, 60)
    shares = np.random.default_rng(1).multinomial(10**5, p / p.sum(), (30, 1, 20)) / 10**5
    runs = pd.DataFrame([simulated_ratios(lambda: bounded, [], each, 10**5) for each in shares])
    assert 0.5 < runs.ratio_1e4_se.mean() / runs.ratio_1e4.std() < 2


@pytest.mark.parametrize(
    ("source", "is_close"),
    [
        (CutoffPowerLaw(0.3, 0.01), True),
        (stats.nbinom(9, 0.1, 1), True),
        (stats.yulesimon(1.5), False),
    ],
)
def test_runs_against_their_sorted_sizes(source, is_close):
    drawn = source.rvs((50, 20_000), random_state=np.random.default_rng(1))
    rows = [(step, *pair) for step, each in enumerate(drawn) for pair in Counter(each).items()]
    snapshots, sizes = Snapshots(*np.transpose(rows)), np.sort(drawn, axis=None)
    means = [snapshots.means(function)[None] for function in (np.asarray, np.log)]
    assert means[1][0] == pytest.approx(np.log(drawn).mean(axis=1))
    assert list(snapshots.largest()) == list(drawn.max(axis=1))
    found = simulated_ratios(solve_cutoff, means, occupied(snapshots.shares()[None]), 20_000)
    summary = solve_cutoff(sizes.mean(), np.log(sizes).mean())
    assert found["ratio_1e3"] == pytest.approx(summary.sf(sizes[-1000] - 1) * 1e3, rel=0.15)
    reached = np.argmax(summary.sf(np.arange(10_000) - 1) < 1e-3)
    assert found["size_ratio_1e3"] == pytest.approx(reached / sizes[-1000], rel=0.04)
    assert (1 / 1.5 < found["ratio_1e4"] < 2) == is_close


@pytest.mark.parametrize(("alpha", "beta", "expected"), [(-1, 0.5, np.exp(-2)), (5, 0, 3**-5)])
def test_the_continuous_survival_function(alpha, beta, expected):
    assert continuous_cutoff(alpha, beta, 2).sf([2, 6]) == pytest.approx([1, expected])


def test_a_curve_through_exact_points_recovers_their_parameters():
    sizes = np.geomspace(1, 1e5, 30)
    found = fit_cutoff_curve(sizes, 3 * sizes**-1.7 * np.exp(-2e-4 * sizes))
    assert found == pytest.approx((np.log(3), 0.7, 2e-4))
    assert np.isnan(fit_cutoff_curve(sizes[:3], sizes[:3])).all()


def test_a_curve_that_bends_upwards_gets_no_cutoff():
    sizes = np.geomspace(1, 1e3, 30)
    p = sizes**-2 * np.exp(1e-3 * sizes)
    slope, height = np.polyfit(np.log(sizes), np.log(p), 1)
    assert fit_cutoff_curve(sizes, p) == pytest.approx((height, -slope - 1, 0))


def test_only_well_measured_bins_enter_the_curve():
    sizes = np.geomspace(1, 100, 8)
    p, se = sizes**-2.0, np.array([0.49] * 6 + [0.51, 0.49])
    table = {"size": sizes, "P": p * [1, 1, 1, 1, 1, 1, 9, 1]}
    assert fitted_cutoff_values(table | {"P_se": se * table["P"]}) == pytest.approx(p)
    assert fitted_cutoff_values(table | {"P_se": 0.49 * table["P"]}) != pytest.approx(p, rel=0.1)


def test_the_gamma_curve_is_the_least_squares_fit_to_the_last_digits():
    """The delta method changes each P by a millionth, so a rough minimum would spoil the errors."""
    x = np.linspace(0.05, 1, 12)
    p = np.exp(-4 * x) * np.random.default_rng(1).lognormal(0, 0.1, 12)

    def log_heights(rate):
        return [mpmath.log(share / mpmath.e1(rate * at**2)) for at, share in zip(x, p, strict=True)]

    def squares(rate):
        return mpmath.fsum(h**2 for h in log_heights(rate)) - sum(log_heights(rate)) ** 2 / 12

    with mpmath.workdps(40):
        rate = mpmath.findroot(lambda rate: mpmath.diff(squares, rate), (1, 2))
        best = mpmath.exp(sum(log_heights(rate)) / 12) * mpmath.e1(rate)
    assert fit_gamma_curve(x, p)(np.ones(1))[0] == pytest.approx(float(best), rel=1e-13)


def test_the_gamma_curve_against_mpmath():
    x = np.linspace(-0.9, 0.9, 10)
    p = np.array([float(4 * mpmath.gammainc(0, 7 * each**2)) for each in x])
    assert fit_gamma_curve(x, p)(x) == pytest.approx(p)
    assert fit_gamma_curve(x, np.exp(-7 * x**2))(x) != pytest.approx(np.exp(-7 * x**2), rel=0.2)


def test_the_fitted_curve_of_runs_and_the_scatter_of_its_numbers():
    source, rows = stats.yulesimon(1.5), []
    planned = planned_shares(source, 20_000)
    counts = stats.multinomial(
        20_000, np.append(p := bins.bin_probabilities(source, 40), 1 - p.sum())
    )
    for seed in range(40):
        shares = counts.rvs((1, 500), random_state=seed)[..., :-1] / 20_000
        rows.append(fit_curve_to_runs(shares, planned, 20_000)[1])
    found = pd.DataFrame(rows)
    for name in ("alpha", "ratio_1e3", "ratio_1e4"):
        assert 0.5 < found[f"{name}_se"].mean() / found[name].std() < 1.5

    table = pd.DataFrame(distribution(shares))
    used = table[source.sf(table.low - 1) >= 0.1 / 20_000]
    design = np.column_stack([np.ones(len(used)), np.log(used["size"]), used["size"]])
    bounds = ([-np.inf] * 3, [np.inf, np.inf, 0])
    height, slope, rate = optimize.lsq_linear(design, np.log(used.P), bounds, "bvls").x
    assert (rows[-1]["alpha"], rows[-1]["beta"]) == pytest.approx((-slope - 1, -rate))
    n = np.arange(1, 1e6)
    curve = np.exp(height + slope * np.log(n) + rate * n)
    for name, share in (("1e3", 1e-3), ("1e4", 1e-4)):
        ratio = curve[int(source.isf(share)) :].sum() / share
        assert rows[-1][f"ratio_{name}"] == pytest.approx(ratio, rel=0.15)
    bulk = table[source.sf(table.low - 1) - source.sf(table.high) >= 1e-3]
    ratios = np.exp(height + slope * np.log(bulk["size"]) + rate * bulk["size"]) / bulk.P
    assert rows[-1]["bulk_ratio"] == pytest.approx(ratios[np.log(ratios).abs().idxmax()])


def test_a_short_run_has_the_fit_of_a_long_one_or_none():
    """The distribution falls faster than Eq. (5) can, so that one more bin would change the fit."""
    source = stats.weibull_min(3, scale=40)
    planned, p = planned_shares(source, 1000), bins.bin_probabilities(source, 22)

    def fitted(snapshots, seed):
        counts = np.random.default_rng(seed).multinomial(1000, p / p.sum(), (1, snapshots))
        return fit_curve_to_runs(counts[..., : len(p)] / 1000, planned, 1000)[1]

    long = fitted(20_000, 0)["beta"]
    short = pd.DataFrame([fitted(200, seed) for seed in range(1, 30)])
    fits = short.dropna()
    assert len(fits) > 20 and ((fits.beta - long).abs() < 4 * fits.beta_se).all()
    one_snapshot = fitted(1, 0)
    assert np.isnan(list(one_snapshot.values())).all()


def test_each_flank_has_its_own_shape():
    random = np.random.default_rng(1)
    values = np.append(-np.abs(random.normal(size=10**5)), random.exponential(size=10**5))
    assert flank_scores(values) == pytest.approx((-0.048, 0.072), abs=0.005)


def test_the_largest_entropy_of_a_step():
    outcomes = np.arange(41)
    gaussian = np.exp(-((outcomes - 17) ** 2) / 18)
    gaussian /= gaussian.sum()
    assert largest_entropy(gaussian) == pytest.approx(np.log(2 * np.pi * np.e * 9) / 2)
    laplace = stats.dlaplace(0.5, 20).pmf(outcomes)
    assert largest_entropy(laplace / laplace.sum()) > stats.entropy(laplace) + 0.05


def test_the_worst_bin_is_taken_from_the_bulk_alone():
    shares = np.array([0.6, 0.3, 0.098, 0.0011, 0.0009])
    for ratios, worst in (([1.5, 0.5, 1, 1, 9], 1), ([1.5, 0.5, 1, 2.1, 9], 3)):
        assert worst_bulk_bin(shares * ratios, shares, shares) == worst
