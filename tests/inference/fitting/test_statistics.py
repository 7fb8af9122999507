"""Each statistic that `fit` prints, by value, against a computation that shares no code with it."""

import numpy as np
import pytest
from samples import CLASSES, FIRMS, REALS, continuous_cutoff
from scipy import optimize, special, stats

from stablesize import Comparison, GoodnessOfFit, fit, simulate
from stablesize.api.fit_results import rejects
from stablesize.inference.fitting.estimator import Estimator
from stablesize.inference.fitting.families import family_named
from stablesize.inference.fitting.likelihood_ratios import favoured_model
from stablesize.theory.cutoff import CutoffPowerLaw

TOP = 400  # with a bound on the sizes, every sum can be written out
GRID = np.arange(1.0, TOP + 1)
DATA = CutoffPowerLaw(0.3, 0.008, 1, TOP).rvs(250, 3)
WEIGHTS = {
    "cutoff": lambda x: -x[0] * np.log(GRID) - np.exp(x[1] - 5) * GRID,
    "power": lambda x: -x[0] * np.log(GRID),
    "exponential": lambda x: -np.exp(x[0] - 3) * GRID,
    "lognormal": lambda x: stats.lognorm.logpdf(GRID, np.exp(x[1]), scale=np.exp(x[0])),
    "stretched_exponential": lambda x: stats.weibull_min.logpdf(
        GRID, np.exp(x[1] - 1), scale=np.exp(x[0])
    ),
}


@pytest.fixture(scope="module")
def log_probabilities():
    """Return ln P of each observation, under the best distribution of each family."""

    def best(weights):
        def each(x):
            return special.log_softmax(weights(x))[DATA - 1]

        options = {"xatol": 1e-8, "fatol": 1e-11}
        return each(
            optimize.minimize(
                lambda x: -each(x).sum(), [1, 0.1], method="Nelder-Mead", options=options
            ).x
        )

    return {name: best(weights) for name, weights in WEIGHTS.items()}


@pytest.mark.parametrize(
    ("law", "other", "share"),
    [
        ("cutoff", "power", 1),
        ("cutoff", "exponential", 1),
        ("power", "cutoff", 1),
        ("stretched_exponential", "exponential", 1),
        ("power", "lognormal", 0.5),
        ("power", "stretched_exponential", 0.5),
    ],
)
def test_nested_models_get_the_chi_square_of_twice_the_ratio(log_probabilities, law, other, share):
    ratio = (log_probabilities[law] - log_probabilities[other]).sum()
    found = fit(DATA, law=law, xmax=TOP).compare()[other]
    assert (found.test, found.log_ratio) == ("nested", pytest.approx(ratio, abs=1e-6))
    assert found.p_value == pytest.approx(share * stats.chi2.sf(2 * abs(ratio), 1), rel=1e-4, abs=0)


@pytest.mark.parametrize(
    ("law", "other"),
    [("cutoff", "lognormal"), ("cutoff", "stretched_exponential"), ("power", "exponential")],
)
def test_other_models_get_vuongs_z(log_probabilities, law, other):
    gains = log_probabilities[law] - log_probabilities[other]
    z = gains.sum() / (np.sqrt(len(gains)) * gains.std())
    found = fit(DATA, law=law, xmax=TOP).compare()[other]
    assert (found.test, found.log_ratio) == ("Vuong", pytest.approx(gains.sum(), abs=1e-6))
    assert found.p_value == pytest.approx(2 * stats.norm.sf(abs(z)), rel=1e-3, abs=0)


def test_a_comparison_favours_a_model_only_at_the_five_percent_level():
    cases = [(0.5, 0.049), (-0.5, 0.049), (3, 0.051), (-3, 0.051)]
    fitted, other, tie, other_tie = (favoured_model(Comparison(*c, "Vuong"), "B") for c in cases)
    assert other == "B" and tie == other_tie and len({fitted, other, tie}) == 3
    assert all(cell in str(Comparison(3, 0.051, "Vuong")) for cell in ("+3.0", "0.051", tie))


def test_the_errors_are_those_of_the_fisher_information():
    result = fit(DATA, xmax=TOP)
    information = len(DATA) * np.cov(np.log(GRID), GRID, aweights=result.pmf(GRID), bias=True)
    errors = np.sqrt(np.diag(np.linalg.inv(information)))
    assert (result.alpha_se, result.beta_se) == pytest.approx(errors)
    pure = fit(DATA, law="power", xmax=TOP)
    variance = np.cov(np.log(GRID), aweights=pure.pmf(GRID), bias=True)
    assert pure.alpha_se == pytest.approx((len(DATA) * variance) ** -0.5)
    pareto = fit(REALS, law="power", continuous=True)
    assert pareto.alpha_se == pytest.approx(pareto.alpha / np.sqrt(len(REALS)))


def test_the_errors_of_classes_are_those_of_a_multinomial():
    result, lows = fit(CLASSES), np.array([1, 5, 10, 20, 50, 100, 250])

    def shares(alpha, beta):
        n = np.arange(1.0, 20_000)
        return np.add.reduceat(special.softmax(-(alpha + 1) * np.log(n) - beta * n), lows - 1)

    at = np.array([result.alpha, result.beta])
    slopes = np.array([shares(*at + h) - shares(*at - h) for h in 1e-7 * np.eye(2)]) / 2e-7
    errors = np.sqrt(np.diag(np.linalg.inv(result.n * slopes / shares(*at) @ slopes.T)))
    assert (result.alpha_se, result.beta_se) == pytest.approx(errors, rel=1e-5)
    gaps = np.cumsum(shares(*at) - np.array(list(CLASSES.values())) / result.n)
    assert result.distance == pytest.approx(np.abs(gaps).max())


def literal_scan(data):
    """Return Clauset's scan of continuous sizes: xmin, α and the full KS distance."""
    data, found = np.sort(data), []
    for xmin in np.unique(data[:-9]):
        logs = np.log(data[data >= xmin] / xmin)
        gaps = -np.expm1(-logs / logs.mean()) - np.arange(len(logs)) / len(logs)
        found.append((np.abs(gaps).max(), xmin, 1 / logs.mean()))
    _, xmin, alpha = min(found)
    return xmin, alpha, stats.kstest(data[data >= xmin], stats.pareto(alpha, scale=xmin).cdf)[0]


def test_the_bootstrap_against_a_literal_one(monkeypatch):
    """It is given the very samples that ours drew, and scans each one itself."""
    random, samples, apply = np.random.default_rng(4), [], Estimator.apply
    data = np.append(random.uniform(1, 5, 40), 5 + 5 * random.pareto(1.5, 40))
    result = fit(data, "auto", law="power", continuous=True)

    def watched(method, sample, near):
        samples.append(np.repeat(sample.sizes, sample.counts.astype(int)))
        return apply(method, sample, near)

    monkeypatch.setattr(Estimator, "apply", watched)
    found = result.goodness_of_fit(40, seed=1)
    from_model, from_data = samples[::2], samples[1::2]
    assert {len(sample) for sample in samples} == {80} and found.resamples == len(from_model) == 40
    assert all(set(sample) <= set(data) for sample in from_data)
    assert all(set(sample[sample < result.xmin]) <= set(data) for sample in from_model)
    tails = np.concatenate([sample[sample >= result.xmin] for sample in from_model])
    assert stats.binomtest(len(tails), 40 * 80, result.n / 80).pvalue > 0.01
    assert stats.kstest(tails, stats.pareto(result.alpha, scale=result.xmin).cdf).pvalue > 0.01

    as_far = sum(literal_scan(sample)[2] >= literal_scan(data)[2] for sample in from_model)
    assert 0 < as_far < 40 and found.p_value == pytest.approx((as_far + 1) / 41)
    xmin_se, alpha_se, _ = np.std([literal_scan(sample) for sample in from_data], axis=0, ddof=1)
    assert (found.alpha_se, found.beta_se, found.xmin_se) == pytest.approx((alpha_se, 0, xmin_se))


def test_without_a_scan_the_bootstraps_errors_are_fishers():
    result = fit(continuous_cutoff(0.4, 0.02).rvs(2000, 1), 1, continuous=True)
    found = result.goodness_of_fit(150)
    assert (found.alpha_se, found.beta_se) == pytest.approx((result.alpha_se, result.beta_se), 0.2)
    assert found.xmin_se == 0


def test_a_model_is_rejected_at_a_p_value_of_a_tenth():
    at, above = GoodnessOfFit(0.1, 99), GoodnessOfFit(0.101, 99)
    assert rejects(at) and not rejects(above)
    assert str(at) != str(above)  # both p-values print as 0.1, so only the outcome differs


def test_the_means_and_the_printed_numbers(command, tmp_path):
    np.savetxt(tmp_path / "a.txt", FIRMS, "%d")
    found = command("fit", tmp_path / "a.txt", "--resamples", 9, "--json")[1]
    mean_log = np.log(FIRMS).mean()
    assert (found["mean"], found["C"], found["inverse_C"], found["exponent"]) == pytest.approx(
        (np.mean(FIRMS), mean_log, 1 / mean_log, found["alpha"] + 1)
    )
    lines = command("fit", tmp_path / "a.txt", "--resamples", 9)[1].splitlines()
    rows = {label: text.strip() for label, _, text in (line[2:].partition("  ") for line in lines)}
    shown = "{:.2f} (95% interval {:.2f} to {:.2f})"
    assert rows["alpha"] == shown.format(found["alpha"], *found["alpha_interval"])
    assert (
        rows["beta"] == f"{found['beta']:.1e} (95% interval 0 to {found['beta_interval'][1]:.5f})"
    )
    assert float(rows["log-likelihood"]) == pytest.approx(found["loglik"], abs=0.005)
    assert float(rows["KS distance"]) == pytest.approx(found["distance"], rel=0.05)
    test = found["goodness_of_fit"]
    assert rows["bootstrap test"].startswith(f"p = {test['p_value']:.2g} from 9")
    assert (
        rows["bootstrap errors"] == f"alpha ± {test['alpha_se']:.2g}, beta ± {test['beta_se']:.2g}"
    )
    assert rows["fitted"].startswith("37 ") and "xmin = 1 " in rows["fitted"]
    assert "left out" not in rows
    for key, comparison in found["comparisons"].items():
        log_ratio, p_value = rows[family_named(key).name].split()[:2]
        assert float(log_ratio) == pytest.approx(comparison["log_ratio"], abs=0.05)
        assert float(p_value) == pytest.approx(comparison["p_value"], rel=0.05)


@pytest.mark.parametrize("kind", ["pmf", "sf"])
def test_the_plot_of_a_fit_has_the_data_and_the_model(kind):
    from matplotlib.figure import Figure

    result = fit(DATA, 3)
    dots, line = (drawn.get_xydata() for drawn in result.plot(Figure().subplots(), kind).lines)
    n = np.arange(3.0, 20_000)
    distribution = special.softmax(-(result.alpha + 1) * np.log(n) - result.beta * n) * np.mean(
        DATA >= 3
    )
    if kind == "sf":
        assert list(dots[:, 1]) == pytest.approx([np.mean(size <= DATA) for size in dots[:, 0]])
        assert list(line[:, 1]) == pytest.approx(
            [distribution[n >= size].sum() for size in line[:, 0]]
        )
        return
    lows = np.array([*range(1, 11), 13, 18, 24])
    counts = np.histogram(DATA, lows - 0.5)[0]
    wanted = np.column_stack([np.sqrt(lows[:-1] * (lows[1:] - 1)), counts / 250 / np.diff(lows)])
    assert dots[: np.count_nonzero(counts)] == pytest.approx(wanted[counts > 0])
    assert line[:10, 1] == pytest.approx(
        np.add.reduceat(distribution, lows[2:] - 3)[:-1] / np.diff(lows[2:])
    )


@pytest.mark.slow
def test_the_numbers_of_a_simulation_are_those_of_its_distribution_and_scatter():
    runs = [simulate(300, 4, 0.05, seed=seed) for seed in range(30)]
    run, sizes = runs[0], np.arange(1, 5000)
    shares = run.pmf(sizes)
    assert (run.mean, run.C, run.p1) == pytest.approx(
        (shares @ sizes, shares @ np.log(sizes), shares[0])
    )
    pooled = fit(dict(zip(sizes, np.round(shares * 300 * 500), strict=True)))
    assert (run.alpha, run.beta) == pytest.approx((pooled.alpha, pooled.beta))
    assert run.sf(sizes[:9]) == pytest.approx(1 - np.cumsum(shares[:9]))
    # The feedback makes the mean alternate, so its error is on the safe side.
    assert np.mean([run.mean_se for run in runs]) > np.std([run.mean for run in runs])
    for name in ("C", "p1", "alpha", "beta"):
        values, errors = ([getattr(run, name + end) for run in runs] for end in ("", "_se"))
        assert np.mean(errors) == pytest.approx(np.std(values, ddof=1), rel=0.3), name
    assert 0.6 < np.std([run.drift for run in runs]) < 1.6
