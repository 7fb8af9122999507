"""Benchmarks of the paper's recursion, `predict` and `solve`."""

import sys
from collections.abc import Iterator
from functools import partial
from itertools import product

import numpy as np

from benchmarks.measuring import Row, cost, duration, ratio, seconds
from stablesize import predict
from stablesize.theory import cutoff
from stablesize.theory.recursion import log_transitions

POINTS = [*product((2, 5, 10, 50), (0, 0.02, 0.1, 0.25, 0.5, 1), [0.1])]
POINTS += [(10, 0, 0.5), (10, 0.25, 0.5), (10, 1, 0.01)]
URNS = [*product((20, 1000, 10**6, 10**12), (2, 10, 100), (0, 0.02, 0.25, 1))]
NETWORKS = [*product((20, 1000, 10**5, 10**7), (2, 5), (0, 0.1, 0.5)), (10**7, 100, 0.5)]
SIZES, POISSON = 20_000, "lambda n: scipy.stats.poisson(0.97 * n), exit_rate=0.03"


def _predict_anew(*point: float, **size: int) -> None:
    """Call `predict` without the solutions that an earlier call has cached."""
    cutoff.solve_cutoff.cache_clear()
    predict(*point, **size)


def rows() -> Iterator[Row]:
    """Yield the time of each computation, after its kernels are compiled and loaded."""
    yield Row("Recursion to n = 1000", duration(seconds(partial(log_transitions, 1000, 0.1), 3)))
    slowest = max(seconds(partial(_predict_anew, *point)) for point in POINTS)
    yield Row(f"`predict`, slowest of {len(POINTS)} points", duration(slowest))
    for kind, systems in (("urns", URNS), ("nodes", NETWORKS)):
        calls = [
            partial(_predict_anew, mean, mu, **{kind: members}) for members, mean, mu in systems
        ]
        name = f"`predict --{kind}`, slowest of {len(calls)} points"
        slowest = max(seconds(call, 3) for call in calls)
        yield Row(name, duration(slowest))
    yield from _solve()


def _solve() -> Iterator[Row]:
    """Yield the time and the peak memory of `solve`.

    The baseline is a dense solve of 5,000 equations, scaled by the cube of their number.
    """
    code = f"import stablesize, scipy.stats; stablesize.solve({POISSON}, largest={SIZES})"
    ours = seconds(partial(exec, code, {}), 3)
    sample = 5000
    matrix = np.eye(sample) - np.random.default_rng(1).random((sample, sample)) / sample
    dense = seconds(partial(np.linalg.solve, matrix, np.ones(sample)), 3)
    name = f"`solve`, a Poisson step on {SIZES:,} sizes"
    yield ratio(name, ours, dense.per((sample / SIZES) ** 3), " (dense, extrapolated)")
    yield Row(f"{name}, whole process", f"{cost([sys.executable, '-c', code]).megabytes:.0f} MB")
