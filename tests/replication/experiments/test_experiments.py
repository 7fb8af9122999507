"""The statistics in the experiments' tables, by value, on systems small enough to redo by hand."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats
from simulating import InMemory

from stablesize import fit, predict
from stablesize.models import noise as noise_model
from stablesize.models import yule as yule_model
from stablesize.models.recording import Recording
from stablesize.models.urns import Urns
from stablesize.replication.engine.job import Job
from stablesize.replication.experiments.growth.pooled_rates import PooledRates
from stablesize.replication.experiments.networks import run as networks
from stablesize.replication.experiments.networks.simulate import simulate as simulate_networks
from stablesize.replication.experiments.networks.spec import NetworkPoint
from stablesize.replication.experiments.noise import run as noise
from stablesize.replication.experiments.noise.spec import Parameters as Noise
from stablesize.replication.experiments.one_step import run as one_step
from stablesize.replication.experiments.one_step.spec import Balanced
from stablesize.replication.experiments.processes import run as processes
from stablesize.replication.experiments.processes.spec import Parameters as NamedProcess
from stablesize.replication.experiments.recursion import run as recursion
from stablesize.replication.experiments.recursion.spec import Parameters as Recursion
from stablesize.replication.experiments.urns import run as urns
from stablesize.replication.experiments.urns.simulate import simulate as simulate_urns
from stablesize.replication.experiments.urns.spec import Parameters as UrnPoint
from stablesize.replication.experiments.yule import run as yule
from stablesize.replication.experiments.yule.spec import SizeParameters
from stablesize.theory.extended import LinearRates, solve_extended
from stablesize.theory.method_variants import METHOD_VARIANTS, Measured
from stablesize.theory.process import calibrate

JOB = Job("test", 1)


def tables_of(runner, parameters, source=JOB):
    return {name: pd.DataFrame(rows) for name, rows in runner.run(source, parameters).items()}


def test_the_summary_of_urns_against_their_listed_sizes():
    point = UrnPoint(1, 5, 40, tail_from=8, mean=4, turnover=0.1, qs=[0.1], sizes=[500])
    stored = InMemory(JOB, simulate_urns, point.runs(0.1, 500))
    tables = tables_of(urns, point, stored)
    row, run = tables["summary"].iloc[0], tables["runs"].iloc[0]
    system, listed = Urns(calibrate(4, 0.1, 0.1), 500, run.seed), []
    recording = Recording(
        system,
        run.burn_in,
        run.steps,
        on_snapshot=lambda sizes, counts: listed.append(np.repeat(sizes, counts)),
    )
    recording.complete(system)
    sizes, balls, logs = np.ravel(listed), np.sum(listed, axis=1), np.log(listed).mean(axis=1)

    raw = pd.DataFrame(stored.find(point.runs(0.1, 500)[0].keys).table("sizes"))
    assert list(raw.step.unique()) == recording.stops[1:]
    assert not raw.duplicated(["step", "size"]).any()
    np.testing.assert_array_equal(np.repeat(raw["size"], raw["count"]), np.sort(listed).ravel())
    assert row.clipped == recording.counts_between_snapshots.sum() / run.steps

    overall, tail, finite = fit(sizes), fit(sizes, 8), predict(4, 0.1, urns=500)
    expected = {
        "mean": sizes.mean(),
        "C": logs.mean(),
        "p1": np.mean(sizes == 1),
        "alpha": overall.alpha,
        "beta": overall.beta,
        "tail_fit_alpha": tail.alpha,
        "tail_fit_beta": tail.beta,
        "largest": np.max(listed, axis=1).mean(),
        "fluctuation": np.abs(balls - balls.mean()).mean(),
        "alpha_plain": 1 / logs.mean(),
        "alpha_without_ones": 1 / np.log(sizes[sizes > 1] / 2).mean(),
        "finite_C": finite.C,
        "exact_C": predict(4, 0.1).C,
    }
    assert dict(row[list(expected)]) == pytest.approx(expected)
    assert run.C_change == pytest.approx(logs[250:].mean() - logs[:250].mean())

    table = tables["distribution"]
    above = np.array([np.mean(sizes > high) for high in table.high])
    assert list(table.P) == pytest.approx(-np.diff([1, *above]) / (table.high - table.low + 1))
    for name, other in (("maxent", overall), ("finite", finite), ("exact", predict(4, 0.1))):
        assert row[f"distance_{name}"] == pytest.approx(np.abs(other.sf(table.high) - above).max())
    measured = Measured(sizes.mean(), logs.mean(), np.mean(sizes == 1), 0.1, bound=2000)
    for variant in METHOD_VARIANTS:
        other, name = variant.solve(measured), variant.column
        shares = other.sf(table.low - 1) - other.sf(table.high)
        assert list(table[f"P_{name}"] * (table.high - table.low + 1)) == pytest.approx(shares)
        assert row[f"distance_{name}"] == pytest.approx(np.abs(other.sf(table.high) - above).max())
        size = np.sort(sizes)[-len(sizes) // 1000]
        assert row[f"{name}_ratio_1e3"] == pytest.approx(1e3 * other.sf(size - 1), rel=0.15)
        reached = np.argmax(other.sf(np.arange(2001) - 1) < 1e-3)
        assert row[f"{name}_size_ratio_1e3"] == pytest.approx(reached / size, rel=0.04)
    rates = LinearRates.of(calibrate(4, 0.1, 0.1))
    extended = solve_extended(rates, logs.mean(), rates.phi(sizes).mean(), xmax=2000)
    found = tables["predictions"].set_index("prediction").loc["extended"]
    assert (found.gamma, found["mean"]) == pytest.approx((extended.gamma, extended.mean))
    assert found.distance == pytest.approx(np.abs(extended.sf(table.high) - above).max())
    assert list(table.P_extended[:9]) == pytest.approx(extended.pmf(np.arange(1, 10)))
    assert row.shortcut_alpha == pytest.approx(row.alpha_corrected)
    growth = 2000 * 1.1 / balls - 1
    assert (row.q_low, row.q_high) == pytest.approx(np.quantile(growth, [0.05, 0.95]))
    common = (table.high <= finite.largest).to_numpy()
    ratios = finite.sf(table.high[common]) / above[common]
    assert row.finite_tail_ratio == pytest.approx(ratios[np.abs(np.log(ratios)).argmax()])
    large = predict(4, 0.1, urns=10**6)
    summary = type(overall._estimate.distribution)(large.alpha, large.beta)
    gaps = np.abs(large.sf(table.high) - summary.sf(table.high))
    assert row.large_distance_maxent == pytest.approx(gaps.max())
    gaps = np.cumsum(large.pmf(np.arange(1, 10)) - large.corrected_pmf(np.arange(1, 10)))
    assert row.large_distance_corrected == pytest.approx(np.abs(gaps).max())


@pytest.mark.parametrize("name", ["urns", "networks", "network_variants"])
def test_the_wide_columns_repeat_the_predictions(published, name):
    summary, tidy = published[f"{name}/summary"], published[f"{name}/predictions"]
    point = list(tidy.columns[: tidy.columns.get_loc("prediction")])
    wide = {
        ("plain", "alpha"): "alpha",
        ("plain", "distance_se"): "distance_maxent_se",
        ("plain", "large_ratio_1e4"): "large_maxent_ratio_1e4",
        ("corrected", "beta"): "corrected_beta",
        ("shortcut", "size_ratio_1e3"): "shortcut_size_ratio_1e3",
        ("finite", "alpha"): "finite_alpha",
        ("finite", "ratio_1e4_se"): "finite_ratio_1e4_se",
        ("curve_fit", "bulk_ratio"): "curve_fit_bulk_ratio",
    }
    for (prediction, column), released in wide.items():
        rows = summary[point].merge(tidy[tidy.prediction == prediction], how="left", on=point)
        np.testing.assert_array_equal(rows[column], summary[released])
        assert summary[released].notna().any()
    assert summary.shape[1] == {"urns": 146, "networks": 110, "network_variants": 111}[name]


def test_figure_2_is_in_balance():
    tables = tables_of(one_step, Balanced([5, 10, 20], 0.1, 0.25))
    pmfs = tables["balanced_distribution"]
    assert list(pmfs.shrink) == pytest.approx([1 / 9] * len(pmfs))
    assert list((pmfs.next * pmfs.P).groupby(pmfs.n).sum()) == pytest.approx(
        [5.1, 10.1, 20.1], 1e-5
    )
    assert list(pmfs.next[pmfs.groupby("n").P.idxmax()]) == [5, 11, 22]
    rows = tables["balanced_entropy"].query("n == 10")
    assert list(1.25 * (1 - rows.shrink) * (1 - rows.exit)) == pytest.approx([1] * len(rows))
    case_two = np.append(0.2, 0.8 * stats.binom(10, 0.25).pmf(range(11)))
    assert rows.entropy.iloc[-1] == pytest.approx(stats.entropy(case_two))
    # A config from before one_step.q may ask for more exit than growth makes up for.
    assert not tables_of(one_step, Balanced([5], 0.9, 0.25))["balanced_distribution"].shrink.any()


def test_the_summary_of_noise_against_scipy():
    row = tables_of(noise, Noise(20_000, 0.5, 0.005, 150, 50))["summary"].iloc[0]
    seed = JOB.seed(exit=0.005, sigma=0.5, walkers=20_000, steps=150)
    sizes = noise_model.relax(20_000, 0.5, 0.005, 150, np.random.default_rng(seed))
    alpha = stats.pareto.fit(sizes[sizes >= 50], floc=0, fscale=50)[0]
    assert (row.tail_alpha, row.tail_alpha_se) == pytest.approx(
        (alpha, alpha / np.sqrt(np.sum(sizes >= 50)))
    )
    shape, _, scale = stats.gamma.fit(1 / sizes, floc=0)
    assert (row.mended_alpha, row.mended_scale) == pytest.approx((shape, 1 / scale))
    inverse, cutoff = stats.invgamma(shape, scale=1 / scale), fit(sizes, 1, continuous=True)
    assert (row.maxent_alpha, row.maxent_beta) == pytest.approx((cutoff.alpha, cutoff.beta))
    for found, predicted in ((row.distance_mended, inverse), (row.distance_maxent, cutoff)):
        assert found == pytest.approx(stats.kstest(sizes, predicted.cdf).statistic, abs=2e-4)


def test_the_exponents_of_yule_against_direct_fits():
    tables = tables_of(yule, SizeParameters("yule", 1, 20_000, 3, 10))
    keys = {"model": "yule", "parameter": 1, "members": 20_000}
    runs = [yule_model.yule(20_000, 1, JOB.seed(**keys, replicate=i)) for i in range(3)]

    def exponent(sizes, start):
        def loss(s):
            tail = sizes[sizes >= start]
            return len(tail) * stats.zipf.logsf(start - 1, s) - stats.zipf.logpmf(tail, s).sum()

        return optimize.minimize_scalar(loss, bounds=(1.5, 5), options={"xatol": 1e-7}).x

    row, tails = tables["summary"].iloc[0], tables["tails"].set_index("tail_from")
    found = {1: (row.exponent, row.exponent_se)}
    found |= {s: (tails.tail_exponent[s], tails.tail_exponent_se[s]) for s in (10, 20, 40)}
    for start, pair in found.items():
        each = [exponent(sizes, start) for sizes in runs]
        assert pair == pytest.approx((np.mean(each), stats.sem(each)), rel=1e-3)


def test_the_extended_method_for_yule_against_the_exact_solution():
    """Given the exact solution's own means, it is within 10⁻³ of it. The plain power law is not."""
    rows = tables_of(yule, SizeParameters("yule", 1, 200_000, 3, 10))["predictions"].set_index(
        "prediction"
    )
    n, rates = np.arange(1, 400_001), LinearRates(0.5, 0.5, 1)
    p = stats.yulesimon(2).pmf(n)
    ideal = solve_extended(rates, p @ np.log(n), p @ rates.phi(n), xmax=400_000)
    assert np.abs(ideal.cdf(n[:1000]) - p.cumsum()[:1000]).max() < 1e-3
    assert rows.alpha.extended == pytest.approx(ideal.alpha, abs=5 * rows.alpha_se.extended)
    assert rows.distance.extended < 0.002 < 0.01 < rows.distance.plain


@pytest.mark.slow
def test_the_errors_of_the_extended_method_against_their_scatter():
    point = UrnPoint(1, 5, 60, tail_from=8, mean=4, turnover=0.25, qs=[0.1], sizes=[2000])
    stored = (
        InMemory(Job("test", seed), simulate_urns, point.runs(0.1, 2000)) for seed in range(30)
    )
    rows = pd.concat(tables_of(urns, point, each)["predictions"] for each in stored)
    rows = rows[rows.prediction == "extended"]
    for column in ("alpha", "gamma", "mean", "ratio_1e3"):
        assert 0.6 < rows[column].std() / rows[f"{column}_se"].mean() < 1.5, column


def test_the_recursion_for_yule_needs_the_dilution(monkeypatch):
    def summary():
        return tables_of(processes, NamedProcess("yule", "", 500, 1000))["summary"].iloc[0]

    right, step = summary(), processes.library.yule()["step"]
    assert right.p1 == pytest.approx(2 / 3, abs=0.003) and right.summed_distance < 0.003
    monkeypatch.setattr(processes.library, "yule", lambda: {"step": step})
    assert summary().summed_distance > 0.3


def test_the_summary_of_the_recursion_against_its_own_curves():
    tables = tables_of(recursion, Recursion(120, [150], 4, 0.3, 10, 30, 0.1))
    curves, row = tables["distribution"], tables["summary"].iloc[-1]
    zipf = curves[curves.kernel == "proportional"]
    for name, (low, high) in {"": (10, 30), "_halved": (5, 15), "_doubled": (20, 60)}.items():
        part = zipf[zipf["size"].between(low, high)]
        slope = stats.linregress(np.log(part["size"]), np.log(part.P)).slope
        assert row[f"slope_alpha{name}"] == pytest.approx(-slope - 1)
    assert row.distance_maxent == pytest.approx((zipf.P - zipf.P_maxent).cumsum().abs().max())
    for turnover, rows in tables["binned"].groupby("turnover"):
        exact = predict(4, turnover)
        shares = (exact.sf(rows.low - 1) - exact.sf(rows.high)) / exact.cdf(120)
        assert list(rows.P * (rows.high - rows.low + 1)) == pytest.approx(shares, abs=4e-3)
    case_one = tables["at_mean"].query("turnover == 0")
    assert (case_one.P.sum(), case_one.P @ case_one["size"]) == pytest.approx((1, 4), rel=0.01)


def test_pooled_gaussian_steps_give_the_general_curve_and_not_the_papers():
    random, rates = np.random.default_rng(1), PooledRates(10, 0.2)
    for _ in range(30):
        sizes = 9.5 * (1 + random.pareto(1.5, 5000))
        sizes = np.append(sizes, np.full(1000, 3))  # these do not count
        rates.add(np.round(sizes), random.normal(0, np.sqrt(0.2 / sizes)), 0.2)
    table, summary = rates.describe()
    assert rates.count == 150_000 and summary["alpha"] == pytest.approx(1.5, abs=0.03)
    assert table["P"] @ np.gradient(table["deviation"]) == pytest.approx(1, abs=1e-4)
    assert summary["distance_general"] < 0.005 and summary["distance_paper"] > 0.05
    assert summary["tent_individual"] == pytest.approx(np.log(np.pi / 2) - 0.5, abs=0.003)


def test_the_fine_histogram_of_equal_urns_is_its_gaussian_and_has_a_bin_on_the_peak():
    random, rates = np.random.default_rng(1), PooledRates(10, 0.2)
    for _ in range(30):
        rates.add(np.full(20_000, 20), random.normal(0, 0.1, 20_000), 0.2)
    table = pd.DataFrame(rates.fine_histogram())
    assert table.deviation[len(table) // 2] == pytest.approx(0, abs=1e-12)
    common = table[table.deviation.abs() < 0.2]
    assert list(common.P_gaussian) == pytest.approx(stats.norm.pdf(common.deviation, 0, 0.1), 0.01)
    assert list(common.P) == pytest.approx(list(common.P_gaussian), 0.08)
    assert list(common.P) != pytest.approx(list(common.P_curve_fit), 0.08)


@pytest.mark.slow
@pytest.mark.parametrize("turnover", [0.1, 0.5])
def test_the_error_of_the_measured_turnover_against_its_scatter(turnover):
    point = NetworkPoint(
        replicates=1, burn_in=4, span=5, tail_from=10, mean=6, turnover=turnover, q=0.1, nodes=100
    )
    stored = (InMemory(Job("test", seed), simulate_networks, point.runs()) for seed in range(30))
    rows = pd.DataFrame(networks.run(each, point)["summary"][0] for each in stored)
    assert 0.6 < rows.measured_turnover.std() / rows.measured_turnover_se.mean() < 1.4
