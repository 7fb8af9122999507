"""Size classes, continuous sizes and an upper bound, against mpmath and against draws."""

from importlib.resources import files

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from refusing import refused
from samples import BOUNDED, CLASSES, HOUSEHOLDS, REALS, continuous_cutoff
from scipy import optimize, special, stats

from stablesize import StablesizeError, fit
from stablesize.inference.fitting.families.cutoff import FAMILY
from stablesize.inference.samples.distance import ks_distance
from stablesize.inputs.python.sizes import as_sample
from stablesize.theory.cutoff import CutoffPowerLaw

PUBLISHED = files("powerlaw") / "reference_data"
LOWS = [1, 2, 5, 10, 20, 50, 100, 250]


def in_classes(sizes, lows=LOWS):
    counts = np.bincount(np.searchsorted(lows, sizes, side="right") - 1, minlength=len(lows))
    return dict(
        zip(zip(lows, [*(x - 1 for x in lows[1:]), None], strict=True), counts, strict=True)
    )


@pytest.mark.parametrize(
    ("data", "options", "expected"),
    [
        (CLASSES, {}, (8210, 0.327637, 0.01372158, -9294.886383)),
        (HOUSEHOLDS, {}, (1930, -0.1958846, 0.2654405, -2845.820785)),
        ({"1-9": 8000, "10-49": 1300, "50-249": 240, "250+": 30}, {},
         (9570, 0.532751, 0.00623961, -5099.292422)),
        (REALS, {"continuous": True}, (18, 0.251282, 0.01156358, -33.887571)),
        (BOUNDED, {"law": "power", "xmax": 20}, (5170, 0.299801, 0, -11367.549521)),
    ],
)  # fmt: skip
def test_known_answers(data, options, expected):
    result = fit(data, **options)
    assert (result.n, result.alpha, result.beta) == pytest.approx(expected[:3], rel=2e-6)
    assert result.loglik == pytest.approx(expected[3], abs=1e-6)


def weight(alpha, beta, low, high, continuous):
    """The sum or the integral of n^-(α+1) e^(-βn) over a range."""
    s, high = mp.mpf(alpha) + 1, mp.inf if high is None else high
    if continuous and beta:
        return mp.mpf(beta) ** alpha * mp.gammainc(-alpha, beta * low, beta * high)
    if continuous:
        return (mp.mpf(low) ** -alpha - mp.mpf(high) ** -alpha) / alpha
    if high - low < 5000:
        return mp.fsum(mp.mpf(n) ** -s * mp.exp(-beta * n) for n in range(low, high + 1))

    if not beta and s == int(s) < 0:  # Faulhaber's formula
        return (mp.bernpoly(1 - int(s), high + 1) - mp.bernpoly(1 - int(s), low)) / (1 - s)

    def beyond(n):
        z = mp.exp(-mp.mpf(beta))
        return 0 if n == mp.inf else z**n * mp.lerchphi(z, s, n).real if beta else mp.zeta(s, n)

    return beyond(low) - beyond(high + 1)


@pytest.mark.parametrize(
    ("kind", "alpha", "beta", "xmin", "xmax"),
    [(CutoffPowerLaw, -2.5, 0, 1, 30), (CutoffPowerLaw, -0.3, 0, 3, 10**9),
     (CutoffPowerLaw, -40, 0, 1, 10**6),
     (CutoffPowerLaw, -3000.5, 0, 1, 4000), (CutoffPowerLaw, 0.4, 1e-4, 2, 20_000),
     (CutoffPowerLaw, -50, 0.02, 1, 2600), (continuous_cutoff, 0.5, 3e-7, 1e-3, None),
     (continuous_cutoff, -2, 5, 0.1, 0.9), (continuous_cutoff, -300, 2, 1, None),
     (continuous_cutoff, -7.5, 0, 2, 1e8), (continuous_cutoff, 200, 1e-9, 1e9, None),
     (continuous_cutoff, 0.15, 0, 2.5, None)],
)  # fmt: skip
def test_distributions_and_their_draws(kind, alpha, beta, xmin, xmax):
    distribution, continuous = kind(alpha, beta, xmin, xmax or np.inf), kind is continuous_cutoff
    draws = distribution.rvs(20_000, 1)
    assert xmin <= draws.min() and draws.max() <= (xmax or np.inf)
    with mp.workdps(30):
        total = weight(alpha, beta, xmin, xmax, continuous)
        for k in np.quantile(draws, [0.1, 0.5, 0.7], method="lower").tolist():
            above = weight(alpha, beta, k + (not continuous), xmax, continuous) / total
            assert distribution.sf(k) == pytest.approx(float(above), abs=1e-10)
            exact = -(alpha + 1) * mp.log(k) - beta * k - mp.log(total)
            assert distribution.logpmf(k) == pytest.approx(float(exact), abs=1e-9)
    assert distribution.sf(xmax or np.inf) < 1e-12 and distribution.pmf((xmax or np.inf) + 1) == 0
    sample, other = (
        as_sample(draws, continuous),
        kind(alpha * 1.3 + 0.1, beta, xmin, xmax or np.inf),
    )
    assert ks_distance(distribution, sample) < 0.0115 < ks_distance(other, sample)


def exact_loglik(data, alpha, beta, xmin, xmax, continuous):
    total = weight(alpha, beta, xmin, xmax, continuous)
    if isinstance(data, dict):
        return mp.fsum(
            int(count) * mp.log(weight(alpha, beta, low, high or xmax, False) / total)
            for (low, high), count in data.items()
            if count
        )
    return -(alpha + 1) * np.log(data).sum() - beta * data.sum() - len(data) * mp.log(total)


@pytest.mark.parametrize("law", ["cutoff", "power"])
@pytest.mark.parametrize("xmax", [None, 400])
@pytest.mark.parametrize("kind", ["discrete", "classes", "continuous"])
def test_each_likelihood_is_at_its_maximum(kind, xmax, law):
    continuous = kind == "continuous"
    data = (continuous_cutoff if continuous else CutoffPowerLaw)(0.3, 0.01, 1, xmax or np.inf).rvs(
        2000, 2
    )
    data = in_classes(data) if kind == "classes" else data
    result = fit(data, 1, law=law, xmax=xmax, continuous=continuous)

    def at(more_alpha, more_beta):
        alpha, beta = result.alpha + more_alpha * 1e-4, result.beta * (1 + more_beta * 1e-3)
        return float(exact_loglik(data, alpha, beta, 1, xmax, continuous))

    assert result.loglik == pytest.approx(at(0, 0), abs=1e-8)
    for step in [(1, 0), (0, 1)][: 1 + (law == "cutoff")]:
        up, down = at(*step) - result.loglik, at(-step[0], -step[1]) - result.loglik
        assert up < 0 and up == pytest.approx(down, rel=0.02)


@given(st.lists(st.integers(1, 10**5), min_size=4, max_size=6), st.sampled_from([2, 5, 30]))
def test_no_other_parameters_fit_a_table_of_classes_better(counts, ratio):
    lows = [ratio**i for i in range(len(counts))]
    table = dict(zip(in_classes([], lows), counts, strict=True))
    result, sample = fit(table), as_sample(table)
    for beta in [0, *np.geomspace(1e-12, 1, 7)]:
        for alpha in np.linspace(-1.5 if beta else 0.02, 2, 8):
            other = FAMILY.log_probabilities(CutoffPowerLaw(alpha, beta), sample) @ counts
            assert other <= result.loglik + 1e-7


@pytest.mark.parametrize("kind", ["discrete", "classes", "continuous"])
@pytest.mark.parametrize("xmax", [None, 300])
def test_the_other_models_against_direct_fits(kind, xmax):
    continuous, grid = kind == "continuous", np.arange(1.0, (xmax or 40_000) + 1)
    data = (continuous_cutoff if continuous else CutoffPowerLaw)(0.2, 0.03, 1, xmax or np.inf).rvs(
        2000, 1
    )
    result = fit(
        in_classes(data) if kind == "classes" else data, 1, xmax=xmax, continuous=continuous
    )
    families = {
        "exponential": lambda x: stats.expon(scale=np.exp(x[0] + 2)),
        "lognormal": lambda x: stats.lognorm(np.exp(x[1]), scale=np.exp(x[0])),
        "stretched_exponential": lambda x: stats.weibull_min(np.exp(x[1] - 1), scale=np.exp(x[0])),
    }

    def loss(x, family):
        distribution = family(x)
        if continuous:
            return (
                len(data) * np.log(distribution.sf(1) - distribution.sf(xmax or np.inf))
                - distribution.logpdf(data).sum()
            )
        logs = special.log_softmax(distribution.logpdf(grid))
        if kind == "discrete":
            return -logs[data - 1].sum()
        return -np.logaddexp.reduceat(logs, np.subtract(LOWS, 1)) @ list(in_classes(data).values())

    compared = result.compare()
    for name, family in families.items():
        best = optimize.minimize(loss, [0.5, 0.1], (family,), method="Nelder-Mead").fun
        assert compared[name].log_ratio == pytest.approx(result.loglik + best, abs=1e-3)


def test_a_stretched_exponential_is_distinguished_from_the_cutoff_model():
    data = 1e-7 * np.random.default_rng(1).weibull(0.4, 50_000)
    comparison = fit(data, 1e-9, continuous=True).compare()["stretched_exponential"]
    assert comparison.log_ratio < 0 and comparison.p_value < 0.01


@pytest.mark.parametrize(
    ("name", "xmin", "n", "exponent", "digits"),
    [("blackouts", 230_000, 59, 2.3, 1), ("cities", 52_457, 580, 2.37, 2),
     ("fires", 6324, 521, 2.2, 1), ("flares", 323, 1711, 1.79, 2),
     ("quakes", 794.33, 11697, 1.64, 2), ("surnames", 111_919, 239, 2.5, 1)],
)  # fmt: skip
def test_continuous_scans_of_published_data(name, xmin, n, exponent, digits):
    result = fit(np.loadtxt(PUBLISHED / f"{name}.txt"), "auto", law="power", continuous=True)
    assert (result.xmin, result.n) == (pytest.approx(xmin, rel=1e-5), n)
    assert round(result.exponent, digits) == exponent


def test_the_web_links_as_continuous(command):
    options = "--counts 2 --law power --resamples 0 --json --xmin auto --continuous"
    found = command("fit", PUBLISHED / "weblinks.hist", *options.split())[1]
    assert (found["xmin"], found["n"], round(found["exponent"], 3)) == (3684, 28986, 2.336)


@pytest.mark.parametrize("seed", range(6))
def test_the_continuous_scan_skips_no_better_start(seed):
    random = np.random.default_rng(seed)
    data = np.sort(np.append(random.lognormal(0, 1, 600), 2 + 2 * random.pareto(1.2, 600)))
    data = data.round(1) + 0.1 if seed % 2 else data

    def distance(xmin):
        logs = np.log(data[data >= xmin] / xmin)
        return np.abs(-np.expm1(-logs / logs.mean()) - np.arange(len(logs)) / len(logs)).max()

    best = min(np.unique(data[:-9]), key=distance)
    assert fit(data, "auto", law="power", continuous=True).xmin == best


def test_the_distance_of_a_long_sample():
    data = continuous_cutoff(0.6, 0.002).rvs(50_000, 1)
    result = fit(data, continuous=True)
    assert result.distance == pytest.approx(stats.kstest(data, result.cdf).statistic, abs=1e-12)


def test_the_bootstraps_errors_include_the_scan():
    result = fit(np.loadtxt(PUBLISHED / "blackouts.txt"), "auto", law="power", continuous=True)
    test = result.goodness_of_fit(1000)
    assert result.alpha_se == pytest.approx(0.17, abs=0.005)
    assert 0.22 < test.alpha_se < 0.32 and 60_000 < test.xmin_se < 120_000 and test.beta_se == 0


def drawn(kind, seed, n=1500):
    if kind == "continuous":
        return fit(continuous_cutoff(0.4, 0.02, 0.5).rvs(n, seed), continuous=True)
    if kind == "bounded":
        return fit(CutoffPowerLaw(-0.4, 0, 1, 60).rvs(n, seed), law="power", xmax=60)
    return fit(in_classes(CutoffPowerLaw(0.4, 0.02).rvs(n, seed)))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "alpha", "beta"),
    [("continuous", 0.4, 0.02), ("bounded", -0.4, 0), ("classes", 0.4, 0.02)],
)
def test_errors_cover(kind, alpha, beta):
    fits = [drawn(kind, seed) for seed in range(200)]
    assert 0.91 < np.mean([abs(f.alpha - alpha) < 1.96 * f.alpha_se for f in fits]) < 0.99
    if beta:
        assert 0.91 < np.mean([abs(f.beta - beta) < 1.96 * f.beta_se for f in fits]) < 0.99


@pytest.mark.slow
def test_after_a_scan_the_bootstraps_errors_cover_better():
    """The data have a head of another shape, and are rounded to three digits."""
    plain, resampled = [], []
    for seed in range(150):
        random = np.random.default_rng(seed)
        data = np.append(random.uniform(1, 10, 300), 10 + 10 * random.pareto(1.5, 200))
        result = fit([float(f"{x:.3g}") for x in data], "auto", law="power", continuous=True)
        plain.append(abs(result.alpha - 1.5) < 1.96 * result.alpha_se)
        resampled.append(abs(result.alpha - 1.5) < 1.96 * result.goodness_of_fit(100).alpha_se)
    assert np.mean(plain) < np.mean(resampled) > 0.9


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["continuous", "bounded", "classes"])
def test_p_values_are_uniform_under_the_model(kind):
    p = [drawn(kind, seed, 400).goodness_of_fit(29, seed + 100).p_value for seed in range(40)]
    assert stats.kstest(p, "uniform").pvalue > 0.01


def test_wrong_models_are_rejected():
    other = np.random.default_rng(1).lognormal(2, 1, 3000)
    discrete = np.ceil(other)
    for result in (fit(other, continuous=True), fit(in_classes(discrete)), fit(discrete, xmax=50)):
        assert result.goodness_of_fit(19).p_value == 0.05
    assert fit(BOUNDED, law="power").goodness_of_fit(19).p_value == 0.05  # the bound is left out


@pytest.mark.parametrize("kind", ["classes", "continuous", "bounded"])
def test_a_scan_passes_a_head_of_another_shape(kind):
    continuous, xmax = kind == "continuous", 500 if kind == "bounded" else None
    tail = (continuous_cutoff if continuous else CutoffPowerLaw)(
        0.8, 0.004, 10, xmax or np.inf
    ).rvs(3000, 1)
    head = np.random.default_rng(1).uniform(1, 10, 3000)
    data = np.append(tail, head if continuous else head.astype(int))
    result = fit(
        in_classes(data) if kind == "classes" else data, "auto", xmax=xmax, continuous=continuous
    )
    assert 5 < result.xmin <= 50 and result.alpha == pytest.approx(0.8, abs=3 * result.alpha_se)


def test_the_unit_of_continuous_sizes_does_not_matter():
    plain = fit(REALS, continuous=True)
    for unit in (1e-30, 1e40):
        scaled = fit(np.multiply(REALS, unit), continuous=True)
        assert (scaled.alpha, scaled.beta * unit, scaled.beta_se * unit) == pytest.approx(
            (plain.alpha, plain.beta, plain.beta_se)
        )
        for name, other in scaled.compare().items():
            assert other.log_ratio == pytest.approx(plain.compare()[name].log_ratio)


def test_sizes_above_the_bound_are_counted():
    result = fit(BOUNDED | {25: 3}, 2, xmax=20)
    assert (result.left_out["below_xmin"], result.left_out["above_xmax"]) == (2000, 3)
    assert fit(CLASSES, 5, xmax=99).n == 1480 + 820 + 455 + 150


def test_assumptions_about_classes_get_warnings():
    (from_zero,) = fit({"0-4": 50, "5-9": 20, "10-19": 9, "20+": 4}).notes
    assert from_zero.kind == "class_from_zero"
    (closed,) = fit({"1-4": 50, "5-9": 20, "10-19": 9, "20-49": 4}).notes
    assert closed.kind == "closed_class" and "xmax=49" in closed
    assert [note.kind for note in fit(CLASSES, xmax=1000).notes] == ["open_class"]
    assert not fit(CLASSES).notes
    assert fit({"10-19": 50, "20-49": 30, "50-99": 9, "100+": 4}).xmin == 10
    assert fit(CLASSES).implied_turnover().turnover is None


@pytest.mark.parametrize(
    ("data", "options", "kind", "option"),
    [({"1-4": 5, "5+": 3}, {}, "no_fit", "law"),
     ({"1-4": 5, "5+": 0}, {"law": "power"}, "no_fit", None),
     (CLASSES, {"xmin": 3}, "bad_option", "xmin"), (CLASSES, {"xmax": 30}, "bad_option", "xmax"),
     (CLASSES, {"continuous": True}, "bad_option", "continuous"),
     ({(4, 1): 2}, {}, "bad_value", None), (REALS, {}, "fraction", "continuous"),
     (BOUNDED, {"xmin": 5, "xmax": 5}, "bad_option", "xmax"),
     (BOUNDED, {"xmax": 7.5}, "bad_option", "xmax"),
     (REALS, {"continuous": True, "xmin": 0}, "bad_option", "xmin"),
     (REALS, {"continuous": True, "xmax": 0.01}, "no_fit", None),
     ([1e-20, 1, 1e20], {"continuous": True}, "no_fit", "xmin")],
)  # fmt: skip
def test_invalid_data_and_options(data, options, kind, option):
    with refused(kind, option):
        fit(data, **options)


@pytest.mark.parametrize(
    ("classes", "kind", "shown"),
    [({"1-4": 5, "6-9": 3, "10+": 1}, "gap", r"\b5\b"),
     ({"1-4": 5, "7-9": 3, "10+": 1}, "gap", r"\b5\b.*\b6\b"),
     ({"1-5": 5, "5-9": 3, "10+": 1}, "overlap", "5-9"),
     ({"1-4": 5, "many": 3}, "no_class", "'many'")],
)  # fmt: skip
def test_invalid_classes(classes, kind, shown):
    with pytest.raises(StablesizeError, match=shown) as error:
        fit(classes)
    assert error.value.kind == kind


def test_classes_that_the_model_matches_by_construction_are_not_tested():
    found = fit({"1-4": 50, "5-9": 20, "10+": 9})
    with refused("no_test"):
        found.goodness_of_fit()
