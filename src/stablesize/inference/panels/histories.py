"""A panel as the size of each member in each period in which it was present."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from stablesize.base.arrays import Bools, Floats, Ints
from stablesize.base.messages import Note
from stablesize.inference.samples.sample import Sample, tabulate

PRESENT = -1.0  # a later size that says only that the member was still there


class Pairs(NamedTuple):
    """Sizes, and what had become of them some periods later.

    The first four arrays have an entry for each pair. ``after`` is 0 for an exit, and `PRESENT` for
    an unknown size. ``period`` is the one in which the pair starts. ``durations`` has an entry for
    each such period, which is the time that passed.
    """

    before: Floats
    after: Floats
    member: Ints
    period: Ints
    durations: Floats

    def where(self, kept: np.ndarray) -> "Pairs":
        """The pairs that a mask or an array of indices selects."""
        return Pairs(
            before=self.before[kept],
            after=self.after[kept],
            member=self.member[kept],
            period=self.period[kept],
            durations=self.durations,
        )


@dataclass(frozen=True)
class Histories:
    """A row for each member in each period in which it was present.

    The rows are in the order of ``member`` and then of ``period``. A ``size`` is above 0, or NaN if
    it is unknown. Each period has one of the ``labels``, and one of the ``times`` in ``unit``. A
    member of unknown size was present, unless the table ``hides_exits`` behind blanks as well.
    """

    member: Ints
    period: Ints
    size: Floats
    labels: list[str]
    times: Floats
    unit: str
    notes: list[Note]
    hides_exits: bool = False

    def count_members(self) -> int:
        """The number of members that were present at some time."""
        return int(np.sum(~self._was_seen_before()))

    def without_last(self) -> "Histories":
        """All periods but the last."""
        kept = self.period < len(self.labels) - 1
        return replace(
            self,
            member=self.member[kept],
            period=self.period[kept],
            size=self.size[kept],
            labels=self.labels[:-1],
            times=self.times[:-1],
        )

    def last_snapshot(self) -> Sample:
        """The sizes in the last period."""
        sizes = self.size[self.period == len(self.labels) - 1]
        return tabulate(sizes, np.ones(len(sizes)))

    def pairs(self, lag: int, least_size: float | None = None) -> Pairs:
        """Each known size from ``least_size`` up, with what it was ``lag`` periods later."""
        periods = len(self.labels)
        # The keys rise with the rows, so a binary search finds a member's later row, if it has one.
        keys = self.member * periods + self.period
        later_row = np.minimum(np.searchsorted(keys, keys + lag), len(keys) - 1)
        has_later_row = keys[later_row] == keys + lag
        after = np.where(has_later_row, self.size[later_row], 0)
        if not self.hides_exits:
            after = np.nan_to_num(after, nan=PRESENT)

        kept = (self.period + lag < periods) & ~np.isnan(self.size) & ~np.isnan(after)
        if least_size is not None:
            kept &= self.size >= least_size
        durations = self.times[lag:] - self.times[:-lag]
        return Pairs(self.size, after, self.member, self.period, durations).where(kept)

    def is_entry(self) -> Bools:
        """Which rows are a member's first, and are not in the first period."""
        return ~self._was_seen_before() & (self.period > 0)

    def is_return(self) -> Bools:
        """Which rows follow an absence of a member that was there earlier."""
        follows_gap = np.append(False, np.diff(self.period) > 1)
        return self._was_seen_before() & follows_gap

    def is_arrival(self) -> Bools:
        """Which rows are an entry or a return."""
        return self.is_entry() | self.is_return()

    def _was_seen_before(self) -> Bools:
        return np.append(False, np.diff(self.member) == 0)
