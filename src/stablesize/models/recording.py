"""Running a system through its burn-in, and recording it at evenly spaced steps."""

import time
from collections.abc import Callable
from typing import Any, Protocol

import numpy as np

from stablesize.arrays import Floats, Ints
from stablesize.bins import EDGES, tally_bins

SNAPSHOTS = 500
# Per member of the system. The tail is the sizes from ``tail_from`` upwards.
OBSERVABLES = ("mean", "C", "p1", "tail", "tail_size", "tail_log", "largest")


class System(Protocol):
    """Urns or a network."""

    members: int
    relaxation: float
    state: dict[str, Any]

    def advance(self, steps: int) -> None: ...
    def classes(self) -> tuple[Ints, Ints]: ...
    def counters(self) -> Ints: ...


class Recording:
    """The snapshots of one run. ``state`` and the system's state together are a checkpoint."""

    def __init__(self, system: System, burn_in: int, steps: int, tail_from: int = 1) -> None:
        self.burn_in, self.steps, self._tail_from = burn_in, steps, tail_from
        self.on_snapshot: Callable[[Ints, Ints], object] | None = None  # gets sizes and counts
        snapshots = min(steps, SNAPSHOTS)
        self._due = [burn_in + steps * i // max(snapshots, 1) for i in range(snapshots + 1)]
        self.state: dict[str, Any] = {
            "progress": np.zeros(2, dtype=np.int64),  # the steps done, the stops passed
            "series": np.zeros((snapshots, len(OBSERVABLES))),
            "shares": np.zeros((snapshots, len(EDGES) - 1)),
            "counters": np.array([system.counters(), system.counters()]),
        }

    @property
    def finished(self) -> bool:
        """Whether the last snapshot is taken."""
        return bool(self.state["progress"][1] == len(self._due))

    def complete(self, system: System, on_pause: Callable[[int], object] | None = None) -> None:
        """Run what is left. ``on_pause`` gets the steps done, several times a second.

        Where the pauses fall depends on the clock, and has no effect on the result.
        """
        progress, stride = self.state["progress"], 1
        while not self.finished:
            wanted = self._due[progress[1]] - int(progress[0])
            started = time.perf_counter()
            system.advance(min(stride, wanted))
            progress[0] += min(stride, wanted)
            if stride >= wanted:
                self._observe(system, int(progress[1]))
                progress[1] += 1
            elif time.perf_counter() - started < 0.05:
                stride *= 2
            if on_pause is not None:
                on_pause(int(progress[0]))

    def _observe(self, system: System, stop: int) -> None:
        self.state["counters"][min(stop, 1)] = system.counters()
        if stop == 0:  # the end of the burn-in
            return
        sizes, counts = system.classes()
        if self.on_snapshot is not None:
            self.on_snapshot(sizes, counts)
        share, logs = counts / system.members, np.log(sizes)
        tail = np.where(sizes >= self._tail_from, share, 0)
        sums = (share * sizes, share * logs, share * (sizes == 1), tail, tail * sizes, tail * logs)
        self.state["series"][stop - 1] = (*np.sum(sums, axis=1), sizes.max())
        self.state["shares"][stop - 1] = tally_bins(sizes, share)

    def series(self, observable: str) -> Floats:
        """One of `OBSERVABLES` at every snapshot."""
        return self.state["series"][:, OBSERVABLES.index(observable)]

    @property
    def shares(self) -> Floats:
        """The share of members in each size bin, at every snapshot."""
        return self.state["shares"]

    @property
    def counters(self) -> Ints:
        """What the system counted after the burn-in."""
        return self.state["counters"][1] - self.state["counters"][0]
