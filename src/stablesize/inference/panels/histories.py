"""A panel as the size of each member in each period in which it was present.

A *member* is anything that has a size and is followed over time, such as a firm or a town. Members
and periods are both identified by integers, and the periods are numbered from 0.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from stablesize.base.arrays import Bools, Floats, Ints
from stablesize.base.messages import Note
from stablesize.inference.samples.sample import Sample, tabulate

PRESENT = -1.0  # stands for the later size of a member that was present with an unknown size


class Pairs(NamedTuple):
    """Transitions of members, as pairs of a size and the size some periods later.

    The first four arrays have an entry for each pair. ``after`` is 0 if the member vanished, and
    `PRESENT` for an unknown size. ``period`` is the one in which the pair starts. ``durations`` has
    an entry for each such period, which is the time between the two sizes.
    """

    before: Floats
    after: Floats
    member: Ints
    period: Ints
    durations: Floats

    def where(self, kept: np.ndarray) -> "Pairs":
        """Return the pairs that a mask or an array of indices selects."""
        return Pairs(
            before=self.before[kept],
            after=self.after[kept],
            member=self.member[kept],
            period=self.period[kept],
            durations=self.durations,
        )


@dataclass(frozen=True)
class Histories:
    """A panel in long form, with a row for each member in each period in which it was present.

    The rows are sorted by ``member`` and then by ``period``. A ``size`` is above 0, or NaN if it is
    unknown. Each period has one of the ``labels``, and one of the ``times`` in ``unit``. A member
    of unknown size counts as present, unless ``hides_exits`` says that the table also uses blanks
    for absent members. ``notes`` has the warnings from reading the table.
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
        """Return the number of members that were present in some period."""
        return int(np.sum(~self._was_seen_before()))

    def without_last(self) -> "Histories":
        """Return the panel without its last period."""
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
        """Return the sample of the sizes in the last period."""
        sizes = self.size[self.period == len(self.labels) - 1]
        return tabulate(sizes, np.ones(len(sizes)))

    def pairs(self, lag: int, min_size: float | None = None) -> Pairs:
        """Pair each known size of at least ``min_size`` with the size ``lag`` periods later.

        The later size is 0 if the member has no row in that period, even if it returns afterwards.
        If the row has an unknown size, the later size is `PRESENT`. With ``hides_exits`` such a
        pair is left out instead, because the member may have vanished.
        """
        periods = len(self.labels)
        # The keys rise with the rows, so a binary search finds a member's later row, if it has one.
        keys = self.member * periods + self.period
        later_row = np.minimum(np.searchsorted(keys, keys + lag), len(keys) - 1)
        has_later_row = keys[later_row] == keys + lag
        after = np.where(has_later_row, self.size[later_row], 0)
        if not self.hides_exits:
            after = np.nan_to_num(after, nan=PRESENT)

        kept = (self.period + lag < periods) & ~np.isnan(self.size) & ~np.isnan(after)
        if min_size is not None:
            kept &= self.size >= min_size
        durations = self.times[lag:] - self.times[:-lag]
        return Pairs(self.size, after, self.member, self.period, durations).where(kept)

    def is_entry(self) -> Bools:
        """Return for each row whether it is its member's first, and is after the first period."""
        return ~self._was_seen_before() & (self.period > 0)

    def is_return(self) -> Bools:
        """Return for each row whether its member was present earlier, but not one period ago."""
        follows_gap = np.append(False, np.diff(self.period) > 1)
        return self._was_seen_before() & follows_gap

    def is_arrival(self) -> Bools:
        """Return for each row whether it is an entry or a return."""
        return self.is_entry() | self.is_return()

    def _was_seen_before(self) -> Bools:
        """Return for each row whether its member has an earlier row."""
        return np.append(False, np.diff(self.member) == 0)
