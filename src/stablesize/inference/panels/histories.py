"""A panel as the size of each member in each period in which it was present."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from stablesize.base.arrays import Floats, Ints
from stablesize.base.errors import StablesizeError
from stablesize.inference.panels.periods import ranks
from stablesize.inference.samples.sample import Sample, tabulate


class Pairs(NamedTuple):
    """Sizes, and what had become of them some periods later. A later size of 0 is an exit."""

    before: Floats
    after: Floats
    member: Ints
    period: Ints

    def where(self, kept: np.ndarray) -> "Pairs":
        """Some of the pairs."""
        return Pairs(self.before[kept], self.after[kept], self.member[kept], self.period[kept])


@dataclass(frozen=True)
class Histories:
    """Rows in the order of member and then period. A size is above 0, or NaN if it is unknown."""

    member: Ints
    period: Ints
    size: Floats
    labels: list[str]
    notes: list[str]

    def without_last(self) -> "Histories":
        """All periods but the last."""
        kept = self.period < len(self.labels) - 1
        rows = {name: getattr(self, name)[kept] for name in ("member", "period", "size")}
        return replace(self, **rows, labels=self.labels[:-1])

    def snapshot(self, period: int) -> Sample:
        """The sizes in one period."""
        sizes = self.size[self.period == period % len(self.labels)]
        return tabulate(sizes, np.ones(len(sizes)))

    def pairs(self, lag: int) -> Pairs:
        """Every known size, with the known one ``lag`` periods later."""
        key = self.member * len(self.labels) + self.period
        later = np.minimum(np.searchsorted(key, key + lag), len(key) - 1)
        after = np.where(key[later] == key + lag, self.size[later], 0)
        kept = (self.period + lag < len(self.labels)) & ~np.isnan(self.size + after)
        return Pairs(self.size, after, self.member, self.period).where(kept)

    def arrivals(self) -> tuple[np.ndarray, np.ndarray]:
        """Which rows are those of a newcomer after the first period, and which of a return."""
        known = np.append(False, np.diff(self.member) == 0)
        return ~known & (self.period > 0), known & np.append(False, np.diff(self.period) > 1)


def histories(
    members: Ints, periods: Ints, labels: Sequence[str], sizes: Floats | None
) -> Histories:
    """From rows of a member's number, an index into ``labels``, and perhaps a size.

    A member or a period below 0 is missing. Without sizes, the rows are counted.
    """
    notes, known = [], (members >= 0) & (periods >= 0)
    if not known.all():
        notes.append(f"Rows without an id or a period were left out: {np.sum(~known):,}.")
    used, periods = np.unique(periods[known], return_inverse=True)
    places = ranks([labels[i] for i in used]) if len(used) else used
    names = [labels[i].strip() for i in used[np.unique(places, return_index=True)[1]]]
    if len(names) < 2:
        raise StablesizeError(f"a panel needs two periods or more, and this one has {len(names)}")
    if all(name.isalpha() for name in names):
        notes.append(
            f"The months have no year, and are taken to run from {names[0]} to {names[-1]}."
        )
    keys, row = np.unique(members[known] * len(names) + places[periods], return_inverse=True)
    totals = np.bincount(row, None if sizes is None else sizes[known]).astype(float)
    if sizes is not None and len(keys) < len(row):
        notes.append(
            f"Rows that repeat an id within a period: {len(row) - len(keys):,}. Their sizes were "
            "added up, so delete them if they are copies."
        )
    unknown = int(np.isnan(totals).sum())
    if unknown and len(keys) == len(np.unique(keys // len(names))) * len(names) and totals.all():
        totals = np.nan_to_num(totals)
        notes.append(
            f"Sizes that are missing: {unknown:,}. Every id has a row in every period and none has "
            "size 0, so these are taken to mean that the id was absent."
        )
    elif unknown:
        notes.append(
            f"Sizes that are missing: {unknown:,}. They count as unknown, which can bias the "
            "turnover. If they mean that the id was absent, write 0 in their place."
        )
    member, period = np.divmod(keys[totals != 0], len(names))
    found = Histories(member, period, totals[totals != 0], names, notes)
    present = np.bincount(period, found.size > 0, minlength=len(names))
    if not present.all():
        raise StablesizeError(f"the period {names[present.argmin()]} has no size above 0")
    return found
