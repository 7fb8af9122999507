"""Benchmarks of one step of the stationary urns. The baseline is vectorised NumPy."""

from collections.abc import Iterator

import numpy as np

from benchmarks.measuring import Row, in_turns, memory, ratio
from stablesize.base.arrays import Ints
from stablesize.models.urns import Urns
from stablesize.theory.process import Process, calibrate

LARGEST_BASELINE = 10**6


def numpy_steps(sizes: Ints, process: Process, random: np.random.Generator, steps: int) -> None:
    """Advance ``sizes`` in place with NumPy, skipping shrinking or exit if its probability is 0."""
    target = len(sizes) * process.mean * (1 + process.q)
    for _ in range(steps):
        sizes += random.binomial(sizes, min(max(target / sizes.sum() - 1, 0), 1))
        if process.shrink:
            sizes -= random.binomial(sizes, max(1 - target * (1 - process.shrink) / sizes.sum(), 0))
        if process.exit:
            sizes[random.random(len(sizes)) < process.exit] = 0
        np.maximum(sizes, 1, out=sizes)


def _stationary(process: Process, urns: int) -> Urns:
    """Return a system of urns after a burn-in of six relaxation times."""
    system = Urns(process, urns, seed=1)
    system.advance(int(6 * process.relaxation))
    return system


def _compare(power: int, turnover: float) -> Row:
    """Return a row with the time of one step of 10^``power`` urns."""
    process, urns, random = calibrate(10, turnover), 10**power, np.random.default_rng(1)
    system = _stationary(process, urns)
    peer = system if urns <= LARGEST_BASELINE else _stationary(process, LARGEST_BASELINE)
    sizes = random.permutation(np.repeat(*peer.frequencies()))
    steps, peer_steps = max(20, int(1e5 / urns**0.5)), 2 * LARGEST_BASELINE // len(sizes)
    ours, theirs = in_turns(
        lambda: system.advance(steps), lambda: numpy_steps(sizes, process, random, peer_steps)
    )
    ours, theirs = ours.per(steps), theirs.per(peer_steps * len(sizes) / urns)
    name = f"10^{power} urns, μ = {turnover:g}, one step"
    return ratio(name, ours, theirs, " (extrapolated)" * (peer is not system))


def rows() -> Iterator[Row]:
    """Yield the time for each number of urns at three turnovers, and then the peak memory."""
    for power in (3, 4, 6, 9):
        for turnover in (0, 0.25, 1):
            yield _compare(power, turnover)
    yield memory(
        "10^9 urns, whole process", "simulate --urns 1e9 --mean 10 --turnover 1 --steps 100"
    )
