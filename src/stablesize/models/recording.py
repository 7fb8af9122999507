"""Running a system through its burn-in, and recording it at evenly spaced steps."""

import time
from collections.abc import Callable
from typing import Any, Protocol

import numpy as np

from stablesize.base.arrays import Ints

SNAPSHOTS = 500
_STEPS_DONE, _STOPS_PASSED = 0, 1  # the places in the state's ``progress``
_SECONDS_BETWEEN_PAUSES = 0.05


class System(Protocol):
    """Urns or a network."""

    members: int
    relaxation: float
    counter_names: tuple[str, ...]
    state: dict[str, Any]

    def advance(self, steps: int) -> None: ...
    def frequencies(self) -> tuple[Ints, Ints]: ...
    def counters(self) -> Ints: ...


class Recording:
    """The course of one run. ``state`` and the system's state together are a checkpoint.

    At each snapshot, ``on_snapshot`` is given the sizes that occur and the members with each.
    """

    def __init__(
        self,
        system: System,
        burn_in: int,
        steps: int,
        on_snapshot: Callable[[Ints, Ints], object] | None = None,
    ) -> None:
        self.burn_in, self.steps = burn_in, steps
        self._on_snapshot = on_snapshot
        snapshots = min(steps, SNAPSHOTS)
        # The run stops at the end of the burn-in, and then for each snapshot.
        self.stops = [burn_in + steps * i // max(snapshots, 1) for i in range(snapshots + 1)]
        self.state: dict[str, Any] = {
            "progress": np.zeros(2, dtype=np.int64),
            "counters": np.tile(system.counters(), (snapshots + 1, 1)),
        }

    @property
    def steps_done(self) -> int:
        """With those of the burn-in."""
        return int(self.state["progress"][_STEPS_DONE])

    @property
    def finished(self) -> bool:
        """Whether the last snapshot is taken."""
        return bool(self.state["progress"][_STOPS_PASSED] == len(self.stops))

    def complete(self, system: System, on_pause: Callable[[int], object] | None = None) -> None:
        """Run what is left. ``on_pause`` gets the steps done, several times a second.

        Where the pauses fall depends on the clock, and has no effect on the result.
        """
        progress, stride = self.state["progress"], 1
        while not self.finished:
            stop = int(progress[_STOPS_PASSED])
            to_next_stop = self.stops[stop] - self.steps_done
            steps, started = min(stride, to_next_stop), time.perf_counter()
            system.advance(steps)
            progress[_STEPS_DONE] += steps
            if steps == to_next_stop:
                self._observe(system, stop)
                progress[_STOPS_PASSED] += 1
            elif time.perf_counter() - started < _SECONDS_BETWEEN_PAUSES:
                stride *= 2
            if on_pause is not None:
                on_pause(self.steps_done)

    def _observe(self, system: System, stop: int) -> None:
        self.state["counters"][stop] = system.counters()
        if stop > 0 and self._on_snapshot is not None:
            self._on_snapshot(*system.frequencies())

    @property
    def counts_between_snapshots(self) -> Ints:
        """What the system counted in the steps that led to each snapshot, with a row for each."""
        return np.diff(self.state["counters"], axis=0)
