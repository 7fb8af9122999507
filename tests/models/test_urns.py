"""Both urn engines against the literal simulator, one exact iteration and the exact solution."""

import random
from collections import Counter
from dataclasses import replace

import literal
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import stablesize
from stablesize.inference.runs.timeseries import average
from stablesize.models import tracked_urns, urn_kernel
from stablesize.models.draws import seeded
from stablesize.models.recording import Recording
from stablesize.models.urns import Urns
from stablesize.theory.process import calibrate

CASES = pytest.mark.parametrize("turnover", [0, 0.3, 1])


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.slow)


def classes_from(sizes, process, seed):
    system = Urns(process, len(sizes), seed, np.unique(sizes, return_counts=True))
    start = {name: array.copy() for name, array in system.state.items() if name != "random"}

    def step(restart):
        for name, array in start.items() if restart else ():
            system.state[name][:] = array
        system.advance(1)
        return np.repeat(*system.frequencies())

    return step


def stepper(iterate, generator):
    def engine(sizes, process, seed):
        source, now = generator(seed), [sizes]

        def step(restart):
            now[0] = iterate(sizes if restart else now[0], process, source)
            return np.array(now[0])

        return step

    return engine


ENGINES = {
    "classes": classes_from,
    "tracked": stepper(
        lambda sizes, *rest: tracked_urns.iterate(np.array(sizes), *rest).refilled,
        np.random.default_rng,
    ),
    "literal": stepper(literal.iterate, random.Random),
}


def biased(process):
    """A wrong engine: it grows towards a target that is 3% too high."""
    return replace(process, mean=1.03 * process.mean)


@CASES
@pytest.mark.parametrize("engine", ["classes", slow("tracked"), slow("literal")])
@pytest.mark.parametrize(
    "sizes", [(1, 2, 5), (1, 1, 3), (2, 3, 8)], ids=["free", "q_t clipped at 1", "q_t clipped at 0"]
)
def test_one_iteration_has_the_exact_joint_distribution(engine, turnover, sizes):
    process = calibrate(3, turnover, 0.3)
    joint = literal.distribution_after_one_iteration(sizes, process)

    def p_value(rates):
        step = ENGINES[engine](sizes, rates, 1)
        seen = Counter(tuple(sorted(step(restart=True).tolist())) for _ in range(12_000))
        impossible = sum(count for state, count in seen.items() if not joint.get(state))
        return (
            0 if impossible else literal.chi_square([seen[s] for s in joint], list(joint.values()))
        )

    assert p_value(process) > 1e-4
    assert p_value(replace(biased(process), exit=1.15 * process.exit)) < 1e-6


@CASES
@pytest.mark.parametrize("engine", ["classes", "tracked"])
@pytest.mark.slow
def test_long_runs_agree_with_the_literal_simulator(engine, turnover):
    process = calibrate(3, turnover, 0.3)

    def measure(name, rates):
        step = ENGINES[name]([3] * 40, rates, 2)
        series = np.array([np.log(step(restart=False)).mean() for _ in range(25_000)])
        return average(series[None, 500:])

    reference, wrong = measure("literal", process), replace(process, mean=3.4)
    for rates, agrees in ((process, True), (wrong, False)):
        found = measure(engine, rates)
        assert (abs(found.value - reference.value) < 4 * np.hypot(found.se, reference.se)) == agrees


def changes_of_one_class(n, count, p, sign, draws):
    """What `move` does to ``count`` urns of size ``n``, in a system whose classes end at 1000."""
    system = Urns(calibrate(10, 0), 10**5, 3, (np.array([n]), np.array([count])))
    start = {name: array.copy() for name, array in system.state.items() if name != "random"}
    changes = []
    for _ in range(max(1, draws // count)):
        for name, array in start.items():
            system.state[name][:] = array
        urn_kernel.move(system._arrays, p, sign)
        sizes, counts = system.frequencies()
        assert counts.sum() == count and sizes @ counts == system.state["tally"][0]
        changes.append(np.repeat(sign * (sizes - n), counts))
    return np.concatenate(changes)


# Each pair of rows straddles a switch between two ways of drawing, at p = 0.1.
SWITCHES = [
    (40, 80), (40, 83),  # table of rows | multinomial
    (62, 5), (63, 5),  # one row | blocks
    (130, 22), (130, 23),  # blocks | shared table
    (377, 10), (378, 10),  # blocks | single draws
    (900, 30), (900, 40), (900, 320), (900, 340),  # single draws | shared table | multinomial
    (950, 50), (999, 10), (1000, 10), (1080, 10),  # into and out of the list of large urns
    (5, 100_000),
]  # fmt: skip


@pytest.mark.parametrize(("n", "count"), SWITCHES)
@pytest.mark.parametrize(("p", "sign"), [(0.1, 1), slow(0.1, -1), slow(0.85, 1)])
def test_every_way_of_drawing_is_binomial(n, count, p, sign):
    observed = np.bincount(changes_of_one_class(n, count, p, sign, 100_000), minlength=n + 1)
    wrong = p + 0.06 * np.sqrt(p * (1 - p) / n)
    assert literal.chi_square(observed, stats.binom.pmf(range(n + 1), n, p)) > 1e-4
    assert literal.chi_square(observed, stats.binom.pmf(range(n + 1), n, wrong)) < 1e-6


@pytest.mark.parametrize(("n", "count"), SWITCHES)
@pytest.mark.parametrize("sign", [1, -1])
def test_clipped_probabilities(n, count, sign):
    assert set(changes_of_one_class(n, count, 0.0, sign, 1)) == {0}
    assert set(changes_of_one_class(n, count, 1.0, sign, 1)) == {n}


def test_a_multinomial_split_has_binomial_fluctuations():
    """Right means are not enough: the count in a cell must vary as for independent urns."""
    unchanged = (
        (changes_of_one_class(5, 1000, 0.1, 1, 3_000_000) == 0).reshape(-1, 1000).sum(axis=1)
    )
    observed = np.bincount(unchanged, minlength=1001)
    assert literal.chi_square(observed, stats.binom.pmf(range(1001), 1000, 0.9**5)) > 1e-4
    narrow = stats.norm.pdf(range(1001), unchanged.mean(), 0.85 * unchanged.std())
    assert literal.chi_square(observed, narrow) < 1e-6


def test_exit_treats_crowded_sparse_and_large_urns_alike():
    process = replace(calibrate(1.5, 1), exit=0.2)  # so far above its mean that q_t is 0
    sizes, counts = np.array([2, 3, 50, 10**6, 2**33]), np.array([500, 10, 1, 3, 1])
    survivors = 0
    for seed in range(3000):
        system = Urns(process, counts.sum(), seed, (sizes, counts))
        system.advance(1)
        after = np.repeat(*system.frequencies())
        survivors += (after[:, None] == sizes).sum(axis=0)
    for kept, total in zip(survivors, 3000 * counts, strict=True):
        assert stats.binomtest(kept, total, 0.8).pvalue > 1e-4
        assert stats.binomtest(kept, total, 0.75).pvalue < 1e-6


def test_sizes_go_past_32_bits():
    system = Urns(calibrate(1e6, 1), 10**6, 1, (np.array([1, 10**12]), np.array([10**6 - 1, 1])))
    urn_kernel.move(system._arrays, 0.1, 1)
    assert system.frequencies()[0].max() == pytest.approx(1.1e12, abs=6 * 3e5)


@given(st.integers(2, 10**7), st.floats(1.01, 300), st.floats(0, 1), st.floats(0.01, 0.99))
def test_urns_and_balls_are_accounted_for(urns, mean, turnover, q):
    system = Urns(calibrate(mean, turnover, q), urns, 1)
    system.advance(30)
    sizes, counts = system.frequencies()
    assert counts.sum() == urns and sizes.min() >= 1
    assert sizes @ counts == system.state["tally"][0]


def test_pauses_do_not_change_a_run():
    whole, pieces = (Urns(calibrate(10, 0.5), 5000, 9) for _ in range(2))
    whole.advance(300)
    Recording(pieces, 123, 177).complete(pieces)
    assert not np.array_equal(whole.state["random"], seeded(9))
    np.testing.assert_array_equal(np.repeat(*whole.frequencies()), np.repeat(*pieces.frequencies()))


@CASES
def test_a_large_system_has_the_exact_distribution(turnover):
    result = stablesize.simulate(10**7, 1.6, turnover, seed=4)
    exact, other = (stablesize.predict(1.6, mu) for mu in (turnover, abs(turnover - 0.02)))
    assert abs(result.C - exact.C) < 4 * result.C_se < abs(result.C - other.C)
    assert abs(result.p1 - exact.p1) < 4 * result.p1_se
    assert abs(result.alpha - exact.alpha) < 4 * result.alpha_se


@pytest.mark.slow
def test_the_error_of_c_matches_the_scatter_between_seeds():
    results = [stablesize.simulate(500, 4, 0, seed=seed) for seed in range(40)]
    scatter = np.std([result.C for result in results], ddof=1)
    assert 0.7 < scatter / np.mean([result.C_se for result in results]) < 1.4
    assert max(abs(result.drift) for result in results) < 5


def test_a_run_without_burn_in_shows_drift():
    run = stablesize.simulate(10**4, 10, 0, burn_in=0, steps=1000, seed=1)
    assert run.drift < -5
    assert [warning.kind for warning in run.warnings] == ["short_run", "not_stationary"]


def test_step_two_as_printed_freezes():
    process, source = calibrate(5, 0), np.random.default_rng(1)
    for as_printed, expected in ((True, 0), (False, 0.1)):
        sizes = np.full(2000, 5)
        for _ in range(400):
            last = tracked_urns.iterate(sizes, process, source, as_printed)
            sizes = last.refilled
        assert last.q_t == pytest.approx(expected, abs=0.015)
