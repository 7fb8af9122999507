"""Each model as a fit of its own, against SciPy, and the intervals of all of them."""

import numpy as np
import pytest
from matplotlib.figure import Figure
from refusing import refused
from samples import CLASSES, FIRMS, REALS
from scipy import optimize, special, stats

from benchmarks.validation import intervals as validation
from stablesize import fit
from stablesize.base.display import with_interval
from stablesize.inference.fitting import estimator
from stablesize.inference.fitting.families import FAMILY_KEYS, family_named
from stablesize.theory.birth_death import BirthDeathDistribution

# From the parameters that we report, SciPy's distribution; and some values of them.
PEERS = {
    "exponential": (lambda beta: stats.expon(scale=1 / beta), [0.05]),
    "lognormal": (lambda mu, sigma: stats.lognorm(sigma, scale=np.exp(mu)), [2, 1.1]),
    "stretched_exponential": (lambda k, scale: stats.weibull_min(k, scale=scale), [0.7, 15]),
}
LOWS = np.array([2, 4, 8, 16, 32, 64])
each_peer = pytest.mark.parametrize("law", PEERS)
each_kind = pytest.mark.parametrize("kind", ["discrete", "classes", "continuous"])


def fitted_beside_scipy(law, kind, xmax):
    """Our fit from size 2, and the log-likelihood of any parameters by SciPy's distribution."""
    peer, truth = PEERS[law]
    sizes = peer(*truth).rvs(600, random_state=1)
    sizes = sizes if kind == "continuous" else np.round(sizes).astype(int)
    sizes = sizes[(sizes >= 2) & (sizes <= (xmax or np.inf))]
    counts = np.histogram(sizes, [*LOWS, np.inf])[0]
    grid = np.arange(2, (xmax or 30_000) + 1)

    def loglik(*parameters):
        other = peer(*parameters)
        if kind == "continuous":
            total = other.sf(2) - other.sf(xmax or np.inf)
            return other.logpdf(sizes).sum() - len(sizes) * np.log(total)
        logs = special.log_softmax(other.logpdf(grid))
        if kind == "discrete":
            return logs[sizes - 2].sum()
        return np.logaddexp.reduceat(logs, LOWS - 2) @ counts

    classes = dict(zip(zip(LOWS, [*(LOWS[1:] - 1), None], strict=True), counts, strict=True))
    data = classes if kind == "classes" else sizes
    return fit(data, 2, law=law, xmax=xmax, continuous=kind == "continuous"), loglik


@each_peer
@each_kind
@pytest.mark.parametrize("xmax", [None, 90])
def test_the_maximum_and_its_errors(law, kind, xmax):
    found, loglik = fitted_beside_scipy(law, kind, xmax)
    point = np.array(list(found.parameters.values()))
    assert found.loglik == pytest.approx(loglik(*point), abs=1e-6)
    steps = np.diag(list(found.errors.values())) / 100
    for step in steps:
        assert loglik(*point + step) - loglik(*point - step) == pytest.approx(0, abs=1e-4)

    def curvature(a, b):
        return -sum(i * j * loglik(*point + i * a + j * b) for i in (-1, 1) for j in (-1, 1)) / 4

    # In units of our errors. The observed information is only close to the expected one.
    information = 100**2 * np.array([[curvature(a, b) for a in steps] for b in steps])
    assert np.diag(np.linalg.inv(information)) == pytest.approx(1, rel=0.25)


@each_peer
@each_kind
def test_the_ends_of_each_interval_are_where_the_profile_has_fallen(law, kind):
    found, loglik = fitted_beside_scipy(law, kind, 90)
    names = list(found.parameters)
    for name in names:
        for end in found.intervals[name]:
            if len(names) == 1:
                best = loglik(end)
            else:
                (other,) = set(names) - {name}
                order = 1 if name == names[0] else -1
                best = -optimize.minimize_scalar(
                    lambda x, end=end, order=order: -loglik(*[end, x][::order]),
                    bounds=found.intervals[other],
                    options={"xatol": 1e-8},
                ).fun
            assert 2 * (found.loglik - best) == pytest.approx(stats.chi2.isf(0.05, 1), rel=0.005)


def test_the_intervals_of_the_cutoff_model_against_plain_sums():
    found, sizes = fit(FIRMS, xmax=5000), np.arange(1, 5001)

    def loglik(alpha, beta):
        return special.log_softmax(-(alpha + 1) * np.log(sizes) - beta * sizes)[
            np.subtract(FIRMS, 1)
        ].sum()

    def fall(loss, bounds):
        best = optimize.minimize_scalar(loss, bounds=bounds, options={"xatol": 1e-10})
        return 2 * (found.loglik + best.fun)

    falls = [fall(lambda b, a=a: -loglik(a, b), (0, 0.01)) for a in found.alpha_interval]
    falls.append(fall(lambda a: -loglik(a, found.beta_interval[1]), (-1, 2)))
    assert falls == pytest.approx([3.841] * 3, rel=0.005) and found.beta_interval[0] == 0


def test_the_joint_birth_death_intervals_against_a_search_in_shape_and_growth():
    sizes = BirthDeathDistribution.of(0.2, 0.9).rvs(400, 2)
    found = fit(sizes, law="process")
    own = found.process

    def fall(distribution_at, bounds):
        best = optimize.minimize_scalar(
            lambda x: -distribution_at(x).logpmf(sizes).sum(), bounds=bounds
        )
        return 2 * (found.loglik + best.fun)

    falls = [
        fall(lambda g, s=s: BirthDeathDistribution.of(s, g), (0.5, 2)) for s in own.shape_interval
    ]
    falls += [
        fall(lambda s, g=g: BirthDeathDistribution.of(s, g), (0, 1)) for g in own.growth_interval
    ]
    alpha = found.alpha_interval[0]
    falls.append(fall(lambda drift: BirthDeathDistribution(drift, alpha * drift), (1e-3, 1)))
    assert falls == pytest.approx([stats.chi2.isf(0.05, 2)] * 5, rel=0.01)


def test_an_open_end_is_null(command, tmp_path):
    """These data do not tell whether births or deaths prevail, and at equal rates α is infinite."""
    np.savetxt(tmp_path / "a.txt", BirthDeathDistribution.of(0.02, 0.97).rvs(100, 1), "%d")
    found = command("fit", tmp_path / "a.txt", "--law", "process", "--resamples", 0, "--json")[1]
    assert found["alpha_interval"][1] is None and found["beta_interval"][0] == 0
    low, high = found["process"]["shape_interval"]
    assert low <= 0.02 <= high and found["intervals"]["shape"] == [low, high]


@pytest.mark.slow
@pytest.mark.parametrize("case", [2, 6, 8, 20, 30, 32, 34])
def test_the_intervals_cover_the_truth_with_100_observations(case):
    by_interval, _ = validation.coverage(validation.CASES[case], 50)
    assert by_interval >= 0.9


@pytest.mark.slow
def test_the_intervals_leave_out_a_wrong_value():
    case = validation.CASES[7]
    assert validation.coverage(case._replace(truth={"shape": 0.1}), 10)[0] == 0


@pytest.mark.parametrize(
    ("law", "parameters", "xmin"),
    [("lognormal", (2, 1.1), 1), ("lognormal", (-30, 9), 3), ("lognormal", (9, 0.001), 1),
     ("stretched_exponential", (0.1, 1e-3), 1), ("stretched_exponential", (40, 5e4), 1),
     ("exponential", (1e-7,), 100)],
)  # fmt: skip
@pytest.mark.parametrize("continuous", [False, True])
def test_the_survival_function_and_the_draws(law, parameters, xmin, continuous):
    peer = PEERS[law][0]
    shares = np.random.default_rng(1).random(5000)
    sizes = peer(*parameters).isf(peer(*parameters).sf(xmin) * shares)
    found = fit(
        np.minimum(sizes if continuous else np.round(sizes), 1e15),
        xmin,
        law=law,
        continuous=continuous,
    )
    theirs = peer(*found.parameters.values())
    at = np.floor(np.quantile(sizes, [0.3, 0.9, 0.999]))
    if continuous:
        expected = theirs.sf(at) / theirs.sf(xmin)
    else:  # the first sizes are summed, and the rest is as good as an integral
        head = theirs.pdf(np.arange(xmin, 10**5))
        above = [head[int(k) + 1 - xmin :].sum() + theirs.sf(max(k, 1e5 - 1) + 0.5) for k in at]
        expected = np.array(above) / (head.sum() + theirs.sf(1e5 - 0.5))
    assert found.sf(at) == pytest.approx(expected, rel=1e-7)
    draws = found.rvs(20_000, 1)
    for size, share in zip(at, expected, strict=True):
        assert stats.binomtest(int(np.sum(draws > size)), 20_000, share).pvalue > 1e-3


@pytest.mark.parametrize("law", FAMILY_KEYS)
@each_kind
def test_every_model_is_tested_compared_and_plotted(law, kind):
    data = {"discrete": FIRMS, "classes": CLASSES, "continuous": REALS}[kind]
    if (law, kind) == ("process", "continuous"):
        return
    options = {"continuous": kind == "continuous"}
    found = fit(data, law=law, **options)
    for other, comparison in found.compare().items():
        theirs = fit(data, law=other, **options)
        assert comparison.log_ratio == pytest.approx(found.loglik - theirs.loglik, abs=1e-6)
    test = found.goodness_of_fit(4)
    assert test.resamples == 4 and list(test.errors) == [*found.parameters, "xmin"]
    assert len(found.plot(Figure().subplots(), "sf").lines) == 2
    for name, value in found.parameters.items():
        assert with_interval(value, found.intervals[name]) in str(found)
    assert "nan" not in str(found)


@each_peer
def test_a_model_passes_its_own_draws_and_fails_others(law):
    peer, truth = PEERS[law]
    samples = [peer(*truth).rvs(300, random_state=seed) for seed in range(8)]
    p = [fit(own, law=law, continuous=True).goodness_of_fit(9).p_value for own in samples]
    assert 0.3 < np.mean(p) < 0.8
    bimodal = np.append(samples[0], 400 * samples[1])
    assert fit(bimodal, law=law, continuous=True).goodness_of_fit(19).p_value == 0.05


def test_parameters_that_a_model_lacks_are_null(command, tmp_path):
    np.savetxt(tmp_path / "a.txt", FIRMS, "%d")
    found = command("fit", tmp_path / "a.txt", "--law", "lognormal", "--resamples", 0, "--json")[1]
    lacking = ("alpha", "alpha_se", "alpha_interval", "exponent", "beta", "beta_se", "process")
    assert [found[key] for key in lacking] == [None] * 7
    assert list(found["parameters"]) == list(found["errors"]) == ["mu", "sigma"]
    with refused("bad_option", "law") as error:
        fit(FIRMS, law="normal")
    assert all(key in str(error.value) for key in FAMILY_KEYS)


@pytest.mark.parametrize("law", ["lognormal", "stretched_exponential"])
def test_a_model_that_becomes_a_power_law_says_so(law):
    data = [*stats.zipf.rvs(3, size=2000, random_state=1), 5000]
    found, power = fit(data, law=law), fit(data, law="power")
    assert found.on_boundary and family_named(law).at_shape_zero in str(found)
    assert (found.loglik, found.sf(1e70)) == pytest.approx(
        (power.loglik, power.sf(1e70)), abs=0, rel=1e-7
    )
    assert found.compare()["power"].p_value == 1


@pytest.mark.parametrize("mean", [6, 25])
def test_a_stretched_exponential_under_an_xmax_finds_the_mode(mean):
    sizes = np.random.default_rng(1).poisson(mean, 1000) + 1
    xmax = int(np.quantile(sizes, 0.95))
    grid = np.arange(1, xmax + 1)

    def loss(x):
        logs = special.log_softmax(stats.weibull_min.logpdf(grid, x[0], scale=x[1]))
        return -logs[sizes[sizes <= xmax] - 1].sum()

    best = optimize.minimize(loss, [3, mean], method="Nelder-Mead")
    assert fit(sizes, law="stretched_exponential", xmax=xmax).loglik == pytest.approx(-best.fun)


def test_a_scan_tries_every_start_when_they_are_few():
    sizes = np.round(np.random.default_rng(1).lognormal(2, 0.8, 300))
    sizes = np.concatenate([sizes[sizes > 0], np.repeat([1, 2, 3], 200)])
    scanned = fit(sizes, law="lognormal", xmin="auto")
    distances = {xmin: fit(sizes, law="lognormal", xmin=xmin).distance for xmin in range(1, 13)}
    assert scanned.xmin == min(distances, key=distances.get) > 1


@pytest.mark.parametrize("continuous", [False, True])
def test_a_scan_is_thinned_only_above_its_maximum_of_candidates(continuous):
    few = np.arange(estimator.MAX_CANDIDATES, 0, -1.0)
    many = np.arange(50_000, 0, -1.0)
    assert estimator._thin_candidates(few, continuous).tolist() == list(range(len(few)))
    tried = estimator._thin_candidates(many, continuous)
    assert len(tried) <= estimator.MAX_CANDIDATES and (tried[0], tried[-1]) == (0, len(many) - 1)
