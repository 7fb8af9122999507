"""Running a system through its burn-in, and recording it at evenly spaced steps.

The burn-in is the first part of a run, which is discarded. A *snapshot* is the sizes of all
members, the urns or nodes, at one step. A *counter* is a running total that the system keeps, such
as the number of link ends lost.
"""

import time
from collections.abc import Callable
from typing import Any, Protocol

import numpy as np

from stablesize.base.arrays import Ints

_MAX_SNAPSHOTS = 500
_STEPS_DONE, _STOPS_PASSED = 0, 1  # the entries of the state's ``progress``
_SECONDS_BETWEEN_PAUSES = 0.05


class System(Protocol):
    """A simulated system: urns or a network.

    ``members`` is the number of urns or nodes, and ``relaxation`` the number of steps over which
    the system forgets its initial state. ``state`` holds every array that changes.
    """

    members: int
    relaxation: float
    counter_names: tuple[str, ...]
    state: dict[str, Any]

    def advance(self, steps: int) -> None:
        """Run ``steps`` iterations."""

    def frequencies(self) -> tuple[Ints, Ints]:
        """Return the sizes that occur, and the number of members with each."""

    def counters(self) -> Ints:
        """Return a running total for each of `counter_names`."""


class Recording:
    """The progress of one run. Its ``state`` and that of the system together are a checkpoint.

    At each snapshot, ``on_snapshot`` is given the sizes that occur and the number of members with
    each. The snapshots are spread over the ``steps`` steps that follow ``burn_in`` steps.
    """

    def __init__(
        self,
        system: System,
        burn_in: int,
        steps: int,
        on_snapshot: Callable[[Ints, Ints], object] | None = None,
    ) -> None:
        self.burn_in = burn_in
        self._on_snapshot = on_snapshot
        snapshots = min(steps, _MAX_SNAPSHOTS)
        # The run stops at the end of the burn-in, and then for each snapshot.
        self.stops = [burn_in + steps * i // max(snapshots, 1) for i in range(snapshots + 1)]
        self.state: dict[str, Any] = {
            "progress": np.zeros(2, dtype=np.int64),
            "counters": np.tile(system.counters(), (snapshots + 1, 1)),
        }

    @property
    def steps_done(self) -> int:
        """The number of steps that have been run, including those of the burn-in."""
        return int(self.state["progress"][_STEPS_DONE])

    def complete(self, system: System, on_pause: Callable[[int], object] | None = None) -> None:
        """Run the remaining steps, and call ``on_pause(steps_done)`` several times a second.

        Where the pauses fall depends on the clock, and has no effect on the result. The ``stride``,
        the most steps between two pauses, doubles for as long as a stride is quick.
        """
        progress, stride = self.state["progress"], 1
        while progress[_STOPS_PASSED] < len(self.stops):
            stop = int(progress[_STOPS_PASSED])
            to_next_stop = self.stops[stop] - self.steps_done
            steps, started = min(stride, to_next_stop), time.perf_counter()
            system.advance(steps)
            progress[_STEPS_DONE] += steps
            if steps == to_next_stop:
                self.state["counters"][stop] = system.counters()
                if stop > 0 and self._on_snapshot is not None:  # stop 0 ends the burn-in
                    self._on_snapshot(*system.frequencies())
                progress[_STOPS_PASSED] += 1
            elif time.perf_counter() - started < _SECONDS_BETWEEN_PAUSES:
                stride *= 2
            if on_pause is not None:
                on_pause(self.steps_done)

    @property
    def counts_between_snapshots(self) -> Ints:
        """The increase of each counter since the previous stop, as an array [snapshot, counter]."""
        return np.diff(self.state["counters"], axis=0)
