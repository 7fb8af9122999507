"""Every model on the boundaries of its parameters, against closed forms and plain sums."""

from functools import cache

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import optimize, special, stats

from stablesize import StablesizeError, fit
from stablesize.inference.fitting.families import FAMILY_KEYS

TOP = 100
SIZES = np.arange(1, TOP + 1)
LOWS = np.array([1, 3, 6, 11, 21, 51])
CRITICAL = stats.chi2.isf(0.05, 1)
QUADRATURE = special.roots_legendre(80)
# Counts that follow n^power to the last observation, or a shape that lies beyond every power law.
COUNTS = {
    "flat": np.ones(TOP, int),
    "rising": SIZES,
    "steeply rising": SIZES**3,
    "U-shaped": 1 + (SIZES - 45) ** 2 // 200,
    "slowly falling": np.ceil(10 / np.sqrt(SIZES)).astype(int) + 9 * (SIZES == 1),
    "falling": np.where(SIZES < TOP, 2000 // SIZES**3, 3),
}
LOG_WEIGHTS = {
    "cutoff": lambda n, alpha, beta: -(alpha + 1) * np.log(n) - abs(beta) * n,
    "power": lambda n, alpha: -(alpha + 1) * np.log(n),
    "exponential": lambda n, beta: -abs(beta) * n,
    "logseries": lambda n, beta: -np.log(n) - abs(beta) * n,
    "lognormal": lambda n, slope, bend: -slope * np.log(n) - abs(bend) * np.log(n) ** 2,
    "stretched_exponential": lambda n, k, rate: (
        (abs(k) - 1) * np.log(n) - abs(rate) * special.boxcox(n / TOP, abs(k))
    ),
}
pytestmark = pytest.mark.filterwarnings("ignore:This mapping")  # flat counts look like degrees
each_shape = pytest.mark.parametrize("shape", COUNTS)
each_kind = pytest.mark.parametrize("kind", ["discrete", "classes", "continuous"])


def data_of(shape, kind):
    counts = COUNTS[shape]
    if kind != "classes":
        return dict(zip(SIZES.tolist(), counts.tolist(), strict=True))
    classes = zip(LOWS.tolist(), [*(LOWS[1:] - 1).tolist(), None], strict=True)
    return dict(zip(classes, np.add.reduceat(counts, LOWS - 1).tolist(), strict=True))


@cache
def fitted(law, shape, kind, xmax):
    return fit(data_of(shape, kind), law=law, xmax=xmax, continuous=kind == "continuous")


def literal_loglik(law, shape, kind, parameters):
    """From 1 to `TOP`, by a plain sum or by Gauss-Legendre quadrature in ln n."""
    logs = LOG_WEIGHTS[law](SIZES, *parameters)
    if kind == "continuous":
        nodes, weights = QUADRATURE
        points = TOP ** ((nodes + 1) / 2)
        lengths = points * weights * np.log(TOP) / 2
        total = special.logsumexp(LOG_WEIGHTS[law](points, *parameters), b=lengths)
        return (logs - total) @ COUNTS[shape]
    logs = special.log_softmax(logs)
    if kind == "classes":
        return np.logaddexp.reduceat(logs, LOWS - 1) @ np.add.reduceat(COUNTS[shape], LOWS - 1)
    return logs @ COUNTS[shape]


@each_shape
@each_kind
@pytest.mark.parametrize("law", LOG_WEIGHTS)
def test_the_maximum_is_that_of_the_literal_likelihood(law, shape, kind):
    found = fitted(law, shape, kind, TOP)
    starts = [[0.01]] if law in ("power", "exponential", "logseries") else [[0.1, 0.01], [2, 0.5]]
    searches = [
        optimize.minimize(
            lambda x: -literal_loglik(law, shape, kind, x) / found.n,
            start,
            method="Nelder-Mead",
            options={"xatol": 1e-8, "fatol": 1e-12, "maxfev": 4000},
        )
        for start in starts
    ]
    assert found.loglik / found.n == pytest.approx(-min(s.fun for s in searches), abs=1e-7)


@each_shape
@each_kind
@pytest.mark.parametrize("xmax", [TOP, None])
@pytest.mark.parametrize("law", FAMILY_KEYS)
def test_all_that_follows_from_a_fit(law, shape, kind, xmax):
    try:
        found = fitted(law, shape, kind, xmax)
    except StablesizeError as error:
        no_cutoff = (law, shape, kind, xmax) == ("logseries", "steeply rising", "classes", None)
        assert no_cutoff or (law, kind) == ("process", "continuous"), error
        return
    for name, (low, high) in found.intervals.items():
        assert low <= found.parameters[name] <= high
    low, high = next(iter(found.intervals.values()))  # a later one can be 0 in the whole region
    assert low < high
    assert "nan" not in str(found)
    draws = found.rvs(2000, 1)
    assert draws.min() >= 1 and draws.max() <= (xmax or np.inf)
    assert stats.binomtest(int(np.sum(draws > 40)), 2000, float(found.sf(40))).pvalue > 1e-5
    if found.n < 10_000 or kind != "continuous":
        assert found.goodness_of_fit(2).resamples == 2
    for plot in ("pmf", "sf"):
        assert found.plot(Figure().subplots(), plot).lines
    if law in ("cutoff", "stretched_exponential"):
        for other, ratio in found.compare().items():
            gain = found.loglik - fitted(other, shape, kind, xmax).loglik
            assert ratio.log_ratio == pytest.approx(gain, abs=1e-6 + 1e-12 * found.n)
            assert 0 <= ratio.p_value <= 1 and (ratio.test == "Vuong" or ratio.log_ratio >= 0)


@pytest.mark.parametrize("first", [1, 7, 1000])
@pytest.mark.parametrize("count", [3, 10, 100, 365, 5000])
@pytest.mark.parametrize("power", [0, 1, 2])
def test_an_exact_power_law_has_no_cutoff(first, count, power):
    data = {size: size**power for size in range(first, first + count)}
    last = first + count - 1
    found = fit(data, first, xmax=last)
    assert (found.alpha, found.beta) == (pytest.approx(-1 - power, abs=1e-6), 0)
    assert found.on_boundary and not found.notes
    found = fit(data, first, xmax=last, law="stretched_exponential")
    assert found.parameters == {"k": pytest.approx(1 + power, abs=1e-6), "scale": np.inf}
    assert found.on_boundary and found.compare()["power"].p_value == 1


@pytest.mark.parametrize("kind", ["discrete", "classes"])
def test_flat_data_are_fitted_by_a_flat_distribution(kind):
    for law in ("cutoff", "exponential", "lognormal", "stretched_exponential"):
        found = fitted(law, "flat", kind, TOP)
        assert found.on_boundary and found.pmf(SIZES) == pytest.approx(1 / TOP)


@pytest.mark.parametrize("shape", ["flat", "rising", "U-shaped", "slowly falling"])
@each_kind
def test_the_interval_of_k_where_the_scale_may_be_infinite(shape, kind):
    law = "stretched_exponential"
    found, power = fitted(law, shape, kind, TOP), fitted("power", shape, kind, TOP)

    def fall(k):
        best = optimize.minimize_scalar(
            lambda rate: -literal_loglik(law, shape, kind, (k, rate)),
            bounds=(0, 10),
            options={"xatol": 1e-10},
        )
        return 2 * (found.loglik + best.fun)

    assert [fall(k) for k in found.intervals["k"]] == pytest.approx([CRITICAL] * 2, rel=0.005)
    assert found.intervals["scale"][1] == np.inf
    if found.on_boundary:
        assert found.parameters["k"] == pytest.approx(-power.alpha)
        assert found.errors["k"] == pytest.approx(power.alpha_se) and np.isnan(
            found.errors["scale"]
        )


@each_kind
def test_a_steep_power_law_is_the_limit_of_a_small_k(kind):
    found = fitted("stretched_exponential", "falling", kind, TOP)
    assert found.parameters == {"k": 0, "scale": 0} and found.intervals["k"][1] > 0


@pytest.mark.parametrize("law", FAMILY_KEYS)
@pytest.mark.parametrize("shape", ["flat", "rising", "falling"])
@pytest.mark.parametrize("flags", [(), ("--xmax", TOP)])
def test_the_full_command(command, tmp_path, law, shape, flags):
    np.savetxt(tmp_path / "a.txt", np.repeat(SIZES, COUNTS[shape]), "%d")
    flags += ("--law", law, "--resamples", 3, "--plot", tmp_path / "a.svg", "--json")
    status, found, _ = command("fit", tmp_path / "a.txt", *flags)
    assert status == 0 and len(found["comparisons"]) == len(FAMILY_KEYS) - 1
