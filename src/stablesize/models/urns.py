"""A system of urns, held as the number of urns of each size.

The size of an urn is its number of balls. In one iteration each ball attracts another with
probability q_t, each ball vanishes with probability δ_t, some urns exit, or are emptied, and each
empty urn gets one ball. q_t and δ_t vary about the ``q`` and ``shrink`` of the `Process`, so as to
hold the mean size near its ``mean``.
"""

import math
from typing import Any

import numpy as np

from stablesize.base import limits
from stablesize.base.arrays import Ints
from stablesize.models import urn_kernel
from stablesize.models.draws import seeded, weights_length
from stablesize.theory.process import Process


def equal_sizes(urns: int, mean: float) -> tuple[Ints, Ints]:
    """Return the sizes and counts of urns that are as equal as integers allow.

    For example, 4 urns of mean 2.25 give the sizes [2, 3] with the counts [3, 1].
    """
    size, extra = divmod(round(urns * mean), urns)
    return np.array([size, size + 1]), np.array([urns - extra, extra])


class Urns:
    """A system of ``urns`` urns under ``process``, which starts from equal sizes by default.

    ``start`` gives other initial sizes, as (sizes, counts). ``state`` holds every array that
    changes; to restore a checkpoint, copy into them.

    In it, ``counts[n]`` is the number of urns of size n below a limit, and ``large`` lists the size
    of each other urn. ``tally`` holds the number of balls, the number of large urns, the last size
    in use in ``counts``, and the total of `counters`.
    """

    counter_names: tuple[str, ...] = ("clipped",)

    def __init__(
        self, process: Process, urns: int, seed: int, start: tuple[Ints, Ints] | None = None
    ) -> None:
        self.process, self.members = process, limits.checked_urns(urns, process.mean)
        self.relaxation = process.relaxation
        sizes, counts = equal_sizes(self.members, process.mean) if start is None else start
        balls = int(sizes @ counts)
        # With counts up to the size √N, for N balls, neither they nor the list can be long.
        max_balls = max(balls, int(self.members * process.mean))
        limit = max(128, min(math.isqrt(max_balls), 8 * self.members))
        listed = sizes >= limit
        large = np.zeros(min(self.members, 8 * max_balls // limit + 64), dtype=np.int64)
        large[: counts[listed].sum()] = np.repeat(sizes[listed], counts[listed])
        classes = np.zeros(2 * limit, dtype=np.int64)
        classes[sizes[~listed]] = counts[~listed]
        largest_class = sizes[~listed].max(initial=1)
        self.state: dict[str, Any] = {
            "random": seeded(seed),
            "counts": classes,
            "large": large,
            "tally": np.array([balls, counts[listed].sum(), largest_class, 0]),
        }
        self._arrays = urn_kernel.Arrays(
            **self.state,
            moved=np.zeros_like(classes),
            table=np.ones((urn_kernel.TABLE_SIDE, urn_kernel.TABLE_SIDE)),
            work=np.zeros((3, weights_length(limit))),
            guide=np.zeros(4 * weights_length(limit), dtype=np.int64),
        )

    def advance(self, steps: int) -> None:
        """Run ``steps`` iterations."""
        grown = self.members * self.process.mean * (1 + self.process.q)
        urn_kernel.iterate(self._arrays, steps, grown, self.process.shrink, self.process.exit)

    def frequencies(self) -> tuple[Ints, Ints]:
        """Return the sizes that occur and the urns with each. A large size may be listed twice."""
        counts, tally = self.state["counts"], self.state["tally"]
        sizes = np.flatnonzero(counts[: tally[urn_kernel.TOP] + 1])
        large = self.state["large"][: tally[urn_kernel.LARGE]]
        return np.concatenate([sizes, large]), np.concatenate([counts[sizes], np.ones_like(large)])

    def counters(self) -> Ints:
        """Return the running total of the iterations in which q_t or δ_t was clipped.

        A probability is clipped if it would have to lie outside [0, 1] to reach the target for the
        number of balls.
        """
        return self.state["tally"][urn_kernel.CLIPPED :].copy()
