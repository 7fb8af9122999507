"""Synthetic panels: one from the process, and one of independent counts at fixed rates.

A panel holds the sizes of the same members in several periods. It is returned as the columns "id",
"period" and "size", with a row for each member in each period. The process is that of urns whose
balls multiply and vanish, and which are refilled with one ball when they exit or run empty.
"""

import math

import numpy as np

from stablesize.base.arrays import Ints
from stablesize.models.tracked_urns import iterate
from stablesize.models.urns import Urns
from stablesize.theory.process import Process

Columns = dict[str, Ints]


def _columns(ids: list[Ints], sizes: list[Ints]) -> Columns:
    """Return a panel in long format, from the ids and the sizes of each period."""
    periods = np.repeat(np.arange(len(ids)), len(ids[0]))
    return {"id": np.concatenate(ids), "period": periods, "size": np.concatenate(sizes)}


def from_process(process: Process, urns: int, periods: int, iterations: int, seed: int) -> Columns:
    """Return a panel of stationary urns, with ``iterations`` iterations between periods.

    An urn that is refilled gets a new id. The first period follows a burn-in of ten relaxation
    times, in which the urns forget their equal initial sizes.
    """
    system, random = Urns(process, urns, seed), np.random.default_rng(seed)
    system.advance(math.ceil(10 * process.relaxation))
    sizes, ids = np.repeat(*system.frequencies()), np.arange(urns)
    seen_ids, seen_sizes = [ids], [sizes]
    for step in range(1, (periods - 1) * iterations + 1):
        done = iterate(sizes, process, random)
        # done.exited holds the sizes just before the refill, and done.refilled those after it.
        sizes, ids = done.refilled, np.where(done.exited == 0, ids + urns, ids)
        if step % iterations == 0:
            seen_ids.append(ids)
            seen_sizes.append(sizes)
    return _columns(seen_ids, seen_sizes)


def from_fixed_rates(members: int, mean: float, periods: int, seed: int) -> Columns:
    """Return a panel of Poisson counts, with a fixed gamma-distributed rate for each member.

    The rates have the shape 1/2 and this ``mean``. The counts only scatter about them, so unlike
    those of the process, their changes do not accumulate. A count can be 0.
    """
    random = np.random.default_rng(seed)
    counts = random.poisson(random.gamma(0.5, 2 * mean, members), (periods, members))
    return _columns([np.arange(members)] * periods, list(counts))
