"""`solve`, against the exact distribution, closed forms, mpmath and a literal simulation."""

import contextlib
import json
import math
import warnings

import mpmath
import numpy as np
import pytest
from matplotlib.figure import Figure
from refusing import refused
from scipy import sparse, special, stats

from stablesize import StablesizeError, predict, solve
from stablesize.theory.one_step import grown_and_shrunk

pytestmark = pytest.mark.filterwarnings("error")


@contextlib.contextmanager
def warned(kind):
    """The block must issue warnings, all of this ``kind``."""
    with pytest.warns(UserWarning) as caught:
        yield
    assert {each.message.args[0].kind for each in caught} == {kind}


def poisson(factor):
    return lambda n: stats.poisson(factor * n)


def birth_and_death(up, down):
    """A sparse matrix of steps by ±1, from arrays for the sizes 1, 2, …. It stays within them."""
    up, down = np.append(up[:-1], 0), np.append(0, down[1:])
    inner = sparse.diags_array([down[1:], 1 - up - down, up[:-1]], offsets=[-1, 0, 1])
    return sparse.block_diag([[[0]], inner])


def test_urns_in_case_two_against_the_exact_solution():
    exact, n = predict(2, 1), np.arange(-1, 1250)
    with warned("truncated"):
        found = solve(lambda n: stats.binom(n, 0.1, loc=n), exit_rate=exact.exit, largest=1250)
    for method in ("pmf", "sf", "cdf"):
        assert getattr(found, method)(n) == pytest.approx(getattr(exact, method)(n), 1e-8, 1e-14)
    assert found.mean < 2 and len(found.warnings) == 1
    assert 0.5 < found.extended.ratio_1e4 < 2
    with warned("truncated"):
        cut = solve(
            lambda n: stats.binom(n, 0.1, loc=n), exit_rate=exact.exit, largest=200
        ).extended
    assert np.isfinite(cut.ratio_1e3) and np.isnan([cut.ratio_1e4, cut.size_ratio_1e4]).all()


@pytest.mark.parametrize("turnover", [0, 0.05])
@pytest.mark.parametrize("form", [np.array, sparse.csc_matrix, sparse.coo_array, np.ndarray.tolist])
def test_urns_as_a_matrix_against_the_exact_solution(turnover, form):
    exact, n = predict(1.5, turnover), np.arange(1, 60)
    rows = [np.pad(grown_and_shrunk(k, 0.1, exact.shrink), (0, 300 - 2 * k)) for k in range(151)]
    found = solve(form(np.array(rows)), exit_rate=exact.exit)
    assert (found.mean, found.C, found.p1) == pytest.approx((exact.mean, exact.C, exact.p1), 1e-11)
    assert found.pmf(n) == pytest.approx(exact.pmf(n), 1e-8, 0) and not found.warnings
    assert found.paper.multipliers["conserved"] == pytest.approx(exact.beta)
    assert found.paper.multipliers["entropy"] == pytest.approx(2 * (exact.alpha + 1))
    assert (found.extended.pmf(n) == pytest.approx(found.paper.pmf(n), 1e-7, 0)) == (turnover == 0)


@pytest.mark.parametrize("name", ["falling", "rising", "two wells"])
def test_the_smallest_probabilities_against_detailed_balance(name):
    """The valley between the two wells is far too deep for a float."""
    n = np.arange(1, 2001)
    climbs = {"falling": n < 0, "rising": n > 0, "two wells": n > 1000}[name]
    up, down = np.where(climbs, 0.4, 0.1), np.where(climbs, 0.1, 0.4)
    exact = special.softmax(np.append(0, np.cumsum(np.log(up[:-1] / down[1:]))))
    found = solve(birth_and_death(up, down))
    assert found.pmf(n) == pytest.approx(exact, 1e-9, 1e-300) and exact[exact > 0].min() < 1e-290
    assert found.cdf(n) == pytest.approx(np.cumsum(exact), 1e-9, 1e-300)


def test_a_step_that_forgets_the_size_has_its_own_distribution():
    found, n = solve(lambda n: stats.poisson(5, loc=1)), np.arange(1, 230)
    assert found.pmf(n) == pytest.approx(stats.poisson(5, loc=1).pmf(n), 1e-11, 0)
    assert found.largest == 1250 and found.pmf(229) < 1e-250
    rounded = solve(lambda n: stats.gamma(40, scale=10), largest=1500)
    edges = stats.gamma(40, scale=10).cdf(np.arange(200.5, 500))
    assert rounded.pmf(np.arange(201, 500)) == pytest.approx(np.diff(edges), 1e-9, 0)


@pytest.mark.slow
@pytest.mark.parametrize("entry", [3, 150])
def test_a_wide_step_against_many_digits(entry):
    """It spans two blocks, and has exit, falls to 0, and steps beyond the largest size."""
    n = np.arange(1, 151)
    rates = 0.2 / np.sqrt(n)
    steps = stats.poisson.pmf(n, 0.9 * n[:, None])
    steps[:, -1] = stats.poisson.sf(149, 0.9 * n)
    chain = (1 - rates[:, None]) * steps
    chain[:, entry - 1] += rates + (1 - rates) * stats.poisson.pmf(0, 0.9 * n)
    with mpmath.workdps(40):  # state reduction, one size at a time
        a = np.vectorize(mpmath.mpf)(chain)
        for k in range(149, 0, -1):
            a[:k, k] /= a[k, :k].sum()
            a[:k, :k] += np.outer(a[:k, k], a[k, :k])
        p = [mpmath.mpf(1)]
        for k in range(1, 150):
            p.append(np.dot(p, a[:k, k]))
    with warnings.catch_warnings(action="ignore"):
        found = solve(poisson(0.9), exit_rate=lambda n: 0.2 / n**0.5, entry=entry, largest=150)
    assert found.pmf(n) == pytest.approx(np.array(np.divide(p, sum(p)), float), 1e-11, 0)
    assert found.pmf(n) @ chain == pytest.approx(found.pmf(n), 1e-11, 0)


def test_against_a_literal_simulation():
    def simulated(exit_first):
        random, sizes = np.random.default_rng(1), np.full(40_000, 3.0)
        for _ in range(150):
            moved = np.rint(random.normal(0.3 + 0.9 * sizes, np.sqrt(0.2 * sizes**1.5)))
            at = sizes if exit_first else np.maximum(moved, 1)
            sizes = np.where((random.random(len(sizes)) < 0.4 / at) | (moved <= 0), 3, moved)
        counts = np.bincount(np.minimum(sizes, 12).astype(int))[1:]
        expected = np.append(found.pmf(np.arange(1, 12)), found.sf(11))
        return stats.chisquare(counts, len(sizes) * expected).pvalue

    found = solve(
        drift=lambda n: 0.3 - 0.1 * n,
        variance=lambda n: 0.2 * n**1.5,
        exit_rate=lambda n: 0.4 / n,
        entry=3,
    )
    assert simulated(exit_first=False) < 1e-6 < 0.01 < simulated(exit_first=True)


SUBLINEAR = {"step": lambda n: stats.poisson(0.3 * n**0.5, loc=n), "exit_rate": 0.05}
LOGISTIC = {"step": lambda n: stats.poisson(1.1 * n / (1 + n / 1000)), "exit_rate": 0.02}
GAUSSIAN = {
    "drift": lambda n: 0.3 - 0.02 * n,
    "variance": lambda n: 0.2 * n**1.5,
    "exit_rate": 0.02,
}
SHRINKING = {"step": poisson(0.97), "exit_rate": 0.03}


@pytest.mark.parametrize(
    ("process", "mean", "p1", "distances", "ratios"),
    [
        (SUBLINEAR, 21.682, 0.16879, (0.016, 0.005), (0.013, 1.2)),
        (LOGISTIC, 37.457, 0.17448, (0.11, 0.011), (330, 0.51)),
        (GAUSSIAN, 8.110, 0.15062, (0.041, 0.016), (6e-5, 0.39)),
        (SHRINKING, 3.792, 0.44949, (0.008, 0.010), (0.92, 1.6)),
        (SHRINKING | {"entry": 3}, 5.750, 0.13276, (0.064, 0.062), (0.002, 0.007)),
    ],
)
def test_against_an_independent_dense_solver(process, mean, p1, distances, ratios):
    """The expected numbers come from another implementation, to the digits shown."""
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        found = solve(**process, largest=2500)
    assert (round(found.mean, 3), round(found.p1, 5)) == (mean, p1)
    methods = found.paper, found.extended
    assert [each.distance for each in methods] == pytest.approx(distances, abs=5e-4)
    assert [each.ratio_1e4 for each in methods] == pytest.approx(ratios, rel=0.07)
    assert found.paper.mean == pytest.approx(found.mean)


def test_a_gas_needs_its_energy_as_the_second_constraint():
    gas = {"drift": lambda n: 0.1 * (100 - n), "variance": 19, "entry": 100, "largest": 200}
    found = solve(**gas, conserved=lambda n: (n - 100) ** 2)
    spread_squared = (19 + 1 / 12) / (1 - 0.9**2)  # rounding adds 1/12 to the variance of a step
    assert found.paper.multipliers == pytest.approx(
        {"entropy": 0, "conserved": 0.5 / spread_squared}
    )
    assert max(found.paper.distance, found.extended.distance) < 1e-6
    assert solve(**gas).paper.distance > 0.3


def test_the_evolution_from_entry():
    found = solve(poisson(0.9), exit_rate=0.1, entry=2, largest=400)
    history, n = found.evolution(300), np.arange(401)
    assert history.shape == (301, 401) and history[0, 2] == 1
    assert history[1, 1:30] == pytest.approx(0.9 * stats.poisson.pmf(n[1:30], 1.8), 1e-12, 0)
    assert history.sum(axis=1) == pytest.approx(np.ones(301))
    assert (history @ n)[:30] == pytest.approx(2 * 0.81 ** np.arange(30))
    total = history[:, 1:].sum(axis=0)
    assert (total / total.sum())[:50] == pytest.approx(found.pmf(n[1:51]), 1e-9, 0)
    with refused("memory"):
        found.evolution(10**9)


@pytest.mark.slow
def test_the_largest_size_is_raised_for_as_long_as_it_matters():
    def geometric(mean):
        return solve(lambda n: stats.randint(n + 1, n + 3), exit_rate=1.5 / (mean + 0.5))

    assert geometric(20).largest == 1250
    found = geometric(500)
    assert (found.largest, found.warnings) == (20_000, []) and found.mean == pytest.approx(500)
    with pytest.warns(UserWarning, match="20,000"):
        assert geometric(3000).mean < 3000


@pytest.mark.slow
def test_a_distant_size_at_which_the_members_gather_is_found():
    found = solve(drift=lambda n: np.select([n < 1300, n < 2500], [-0.02, 0.05], -0.05), variance=1)
    assert found.mean == pytest.approx(2499.5, abs=0.1)


def test_a_step_that_is_too_narrow_for_rounding_gets_a_warning():
    with warned("narrow_step"):
        assert solve(drift=0.3, variance=0.01, exit_rate=0.01).mean < 4
    wide = solve(drift=3, variance=1, exit_rate=0.1, entry=10)
    assert wide.mean == pytest.approx(10 + 3 * 9) and not wide.warnings


@pytest.mark.parametrize("unit", [1, -1, 1e-21])
def test_the_papers_method_meets_its_mean_whatever_the_sign_or_the_unit(unit):
    found = solve(lambda n: stats.binom(99, 0.8, loc=1), largest=100, conserved=lambda n: unit * n)
    assert (
        found.paper.mean == pytest.approx(80.2) and found.paper.multipliers["conserved"] * unit < 0
    )


def test_a_tiny_exit_rate_changes_nothing_at_a_ceiling():
    with warned("truncated"):
        none, tiny = (
            solve(drift=lambda n: 1e-3 * n, variance=4, exit_rate=rate, largest=150).extended
            for rate in (0, 1e-12)
        )
    assert tiny.distance == pytest.approx(none.distance, rel=1e-4)


def test_a_process_that_ends_by_itself_gets_no_warning():
    found = solve(lambda n: stats.binom(49, 0.95, loc=1), largest=50)
    assert not found.warnings and found.mean == pytest.approx(1 + 49 * 0.95)


def test_a_method_that_does_not_apply_is_left_out_with_its_reason():
    found = solve(drift=1, variance=0, exit_rate=0.1)
    assert found.pmf([1, 2, 2.5, 0, np.inf]) == pytest.approx([0.1, 0.09, 0, 0, 0])
    assert found.paper is found.extended is found.to_dict()["paper"] is None
    assert [each.kind for each in found.warnings] == ["undefined_constraint"] * 2
    assert "variance" in found.warnings[0] in repr(found)
    assert len(found.plot(Figure().subplots()).lines) == 1
    found = solve(poisson(1.05), exit_rate=lambda n: np.where(n < 100, 0.01, 1), largest=300)
    assert found.paper and not found.extended and "exit rate" in found.warnings[0]
    assert [each.kind for each in found.warnings] == ["undefined_constraint"]


@pytest.mark.parametrize("kind", ["pmf", "sf"])
def test_it_prints_plots_and_gives_plain_values(kind):
    found = solve(**SHRINKING)
    data = json.loads(json.dumps(found.to_dict()))
    assert data["extended"]["distance"] == found.extended.distance and data["C"] == found.C
    assert f"{found.mean:.4g}" in repr(found) and f"{found.paper.distance:.2g}" in repr(found)
    lines = found.plot(Figure().subplots(), kind, label="mine", color="red").lines
    assert len({line.get_linestyle() for line in lines}) == 3
    for line, result in zip(lines, (found, found.paper, found.extended), strict=True):
        x, y = line.get_xydata().T
        assert y == pytest.approx(result.pmf(x) if kind == "pmf" else result.sf(x - 1), 1e-12, 0)
        assert line.get_label().startswith("mine, ") and len(x) > 50


TWO_CLASSES = sparse.block_diag([[[0]], np.full((2, 2), 1 / 2), np.full((200, 200), 1 / 200)])


@pytest.mark.parametrize(
    ("arguments", "kind", "option", "data"),
    [
        ({}, "bad_option", "step", ""),
        ({"drift": 1}, "bad_option", "step", ""),
        ({"step": poisson(1), "variance": 1}, "bad_option", "step", ""),
        ({"step": [[0, 0, 0], [0, 0.5, 0.5], [0, 0.5, 0.4]]}, "not_normalised", "step", " 2 .*0.9"),
        ({"step": [[0, 0], [-0.5, 1.5]]}, "bad_value", "step", ""),
        ({"step": [[0, 0], [np.nan, 1]]}, "bad_value", "step", ""),
        ({"step": [[0.5, 0.5], [0.5, 0.5]]}, "step_from_zero", "step", ""),
        ({"step": [0.5, 0.5]}, "bad_shape", "step", r"\(2,\)"),
        ({"step": stats.poisson(3)}, "not_a_function", "step", ""),
        ({"step": lambda n: n + 1}, "not_a_distribution", "step", "ndarray"),
        ({"step": lambda n: stats.poisson(100 - n)}, "bad_parameters", "step", " 101 "),
        ({"step": lambda n: stats.poisson(n, loc=0.5)}, "not_normalised", "step", ""),
        ({"drift": 0, "variance": lambda n: 4 - n}, "bad_option", "variance", "-1 .* 5"),
        ({"drift": lambda n: 1 / (n - 2), "variance": 1}, "bad_option", "drift", "inf .* 2"),
        ({"step": poisson(1), "exit_rate": 1.5}, "bad_option", "exit_rate", "1.5"),
        ({"step": poisson(1), "entry": 0}, "bad_option", "entry", ""),
        ({"step": poisson(1), "entry": 60, "largest": 50}, "bad_option", "entry", ""),
        ({"step": poisson(1), "entry": 10**5}, "bad_option", "largest", "100,000"),
        ({"step": np.eye(3), "largest": 5}, "bad_option", "largest", ""),
        ({"step": poisson(0.5), "conserved": 2}, "bad_option", "conserved", ""),
        ({"step": np.eye(4)}, "not_unique", None, ""),
        ({"step": TWO_CLASSES}, "not_unique", None, " 1 .* 3"),
        ({"step": np.eye(4), "exit_rate": lambda n: 0.1 * (n < 3)}, "not_unique", None, ""),
        pytest.param(
            {"drift": 1, "variance": 1}, "not_stationary", None, "", marks=pytest.mark.slow
        ),
        ({"step": poisson(1), "largest": 10**6}, "memory", "largest", ""),
        ({"step": poisson(1), "largest": 10**13}, "memory", "largest", ""),
    ],
)
def test_bad_input_is_rejected_with_its_cause(arguments, kind, option, data):
    with refused(kind, option) as caught:
        solve(**arguments)
    caught.match(data or ".")


@pytest.mark.parametrize(
    ("arguments", "data"),
    [
        ({"step": "poisson"}, "step.*'poisson'"),
        ({"step": lambda n: stats.poisson(math.sqrt(n))}, "step.*TypeError"),
        ({"step": lambda n: stats.poisson([1, 2])}, r"step.*\(2,\)"),
        ({"step": poisson(1), "exit_rate": [0.1, 0.2]}, r"exit_rate.*\[0.1, 0.2\]"),
    ],
)
def test_an_argument_that_gives_no_number_for_each_size_is_named(arguments, data):
    with pytest.raises(StablesizeError, match=data):
        solve(**arguments)


def test_sizes_that_are_left_for_good_get_nothing():
    found = solve(np.array([[0, 0, 0, 0], [0, 0.5, 0.5, 0], [0, 0, 0.2, 0.8], [0, 0, 0.4, 0.6]]))
    assert list(found.pmf([1, 2, 3])) == pytest.approx([0, 1 / 3, 2 / 3], 1e-14, 0)
