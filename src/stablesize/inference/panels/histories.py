"""A panel as the size of each member in each period in which it was present."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from stablesize.base.arrays import Bools, Floats, Ints
from stablesize.base.errors import StablesizeError
from stablesize.inference.panels.periods import times_of
from stablesize.inference.samples.sample import Sample, tabulate

PRESENT = -1.0
_SUM_TOLERANCE, _LEAST_SUM = 1e-3, 100  # for a member that is the sum of all the others


class Pairs(NamedTuple):
    """Sizes, and what had become of them some periods later. A later size of 0 is an exit.

    One of `PRESENT` says only that the member was still there. ``durations`` has the time that
    passed, by the period in which a pair starts.
    """

    before: Floats
    after: Floats
    member: Ints
    period: Ints
    durations: Floats

    def where(self, kept: np.ndarray) -> "Pairs":
        """Some of the pairs."""
        before, after, member, period = (column[kept] for column in self[:4])
        return Pairs(before, after, member, period, self.durations)


@dataclass(frozen=True)
class Histories:
    """Rows in the order of member and then period. A size is above 0, or NaN if it is unknown.

    Each period has a label, and a time in ``unit``. A member of unknown size was present, unless
    the table ``hides_exits`` behind blanks as well.
    """

    member: Ints
    period: Ints
    size: Floats
    labels: list[str]
    times: Floats
    unit: str
    notes: list[str]
    hides_exits: bool = False

    def without_last(self) -> "Histories":
        """All periods but the last."""
        kept = self.period < len(self.labels) - 1
        rows = {name: getattr(self, name)[kept] for name in ("member", "period", "size")}
        return replace(self, **rows, labels=self.labels[:-1], times=self.times[:-1])

    def snapshot(self, period: int) -> Sample:
        """The sizes in one period."""
        sizes = self.size[self.period == period % len(self.labels)]
        return tabulate(sizes, np.ones(len(sizes)))

    def pairs(self, lag: int, least: float | None = None) -> Pairs:
        """Each known size from ``least`` up, with what it was ``lag`` periods later."""
        key = self.member * len(self.labels) + self.period
        later = np.minimum(np.searchsorted(key, key + lag), len(key) - 1)
        after = np.where(key[later] == key + lag, self.size[later], 0)
        after = after if self.hides_exits else np.nan_to_num(after, nan=PRESENT)
        kept = (self.period + lag < len(self.labels)) & ~np.isnan(self.size + after)
        kept &= self.size >= (least or 0)
        durations = self.times[lag:] - self.times[:-lag]
        return Pairs(self.size, after, self.member, self.period, durations).where(kept)

    def arrivals(self) -> tuple[np.ndarray, np.ndarray]:
        """Which rows are those of a newcomer after the first period, and which of a return."""
        known = np.append(False, np.diff(self.member) == 0)
        return ~known & (self.period > 0), known & np.append(False, np.diff(self.period) > 1)


def histories(
    members: Ints,
    periods: Ints,
    labels: Sequence[str],
    sizes: Floats | None,
    blank: str | None = None,
) -> Histories:
    """From rows of a member's number, an index into ``labels``, and perhaps a size.

    A member or a period below 0 is missing. Without sizes, the rows are counted. ``blank`` says
    what a size of NaN means: "absent" or "unknown".
    """
    if blank not in (None, "absent", "unknown"):
        raise StablesizeError(f"blank must be 'absent' or 'unknown', not {blank!r}")
    notes, known = [], (members >= 0) & (periods >= 0)
    if not known.all():
        notes.append(f"Rows without an id or a period were left out: {np.sum(~known):,}.")
    if sizes is not None:
        empty = np.setdiff1d(periods[known], periods[known & ~np.isnan(sizes)])
        if len(empty):
            known &= ~np.isin(periods, empty)
            notes.append(f"Periods without any size were left out: {len(empty):,}.")
    used, periods = np.unique(periods[known], return_inverse=True)
    if len(used) < 2:
        raise _too_few_periods(len(used))
    when, unit, doubt = times_of([labels[i] for i in used])
    if doubt:
        notes.append(doubt)
    times, first, places = np.unique(when, return_index=True, return_inverse=True)
    names = [labels[i].strip() for i in used[first]]
    if len(names) < 2:
        raise _too_few_periods(1)
    notes += _notes_on_periods(names, times, unit)

    keys, row = np.unique(members[known] * len(names) + places[periods], return_inverse=True)
    totals = np.bincount(row, None if sizes is None else sizes[known]).astype(float)
    if sizes is not None and len(keys) < len(row):
        notes.append(
            f"Rows that repeat an id within a period: {len(row) - len(keys):,}. Their sizes were "
            "added up. Delete them if they are copies, and if they are different members, add a "
            "column that tells them apart to the id."
        )
    if blank is None and np.isnan(totals).any():
        blank, note = _guess_at_blanks(totals, keys // len(names), len(names))
        notes.append(note)
    if blank == "absent" and sizes is not None:
        totals = np.bincount(row, np.nan_to_num(sizes[known]))
    member, period = np.divmod(keys, len(names))
    # A blank between two zeros of one member stands where it was absent.
    between_zeros = (totals[:-2] == 0) & (totals[2:] == 0) & (member[:-2] == member[2:])
    hides_exits = bool(np.isnan(totals[1:-1][between_zeros]).any())
    kept = totals != 0
    if (is_sum := _sum_of_the_others(member, period, totals)).any():
        kept &= ~is_sum
        notes.append("One id was left out, since it is the sum of all the others in every period.")
    rows = member[kept], period[kept], totals[kept]
    found = Histories(*rows, names, times, unit, notes, hides_exits)
    present = np.bincount(found.period, found.size > 0, minlength=len(names))
    if not present.all():
        raise StablesizeError(f"the period {names[present.argmin()]} has no size above 0")
    return found


def _sum_of_the_others(member: Ints, period: Ints, sizes: Floats) -> Bools:
    """The rows of the largest member, if it is a total of several others, whatever its name."""
    sizes = np.nan_to_num(sizes)
    own = member == member[sizes.argmax()]
    total, others = (np.bincount(period, sizes * rows) for rows in (own, ~own))
    is_sum = np.allclose(total, others, rtol=_SUM_TOLERANCE) and total.min() >= _LEAST_SUM
    return own & is_sum & (np.sum(~own) > 2 * np.sum(own))


def _too_few_periods(count: int) -> StablesizeError:
    return StablesizeError(f"a panel needs two periods or more, and this one has {count}")


def _notes_on_periods(names: list[str], times: Floats, unit: str) -> Iterator[str]:
    if all(name.isalpha() for name in names):
        yield f"The months have no year, and are taken to run from {names[0]} to {names[-1]}."
    gaps = np.diff(times)
    if not np.allclose(gaps, gaps[0]):
        wide = int(gaps.argmax())
        yield (
            f"The periods are unevenly spaced, with gaps of {gaps.min():.4g} to {gaps.max():.4g} "
            f"(counted by the {unit}). The longest is from {names[wide]} to {names[wide + 1]}."
        )


def _guess_at_blanks(sizes: Floats, members: Ints, periods: int) -> tuple[str, str]:
    """What the missing ``sizes`` mean, and a note that says so."""
    start = f"Sizes that are missing: {np.isnan(sizes).sum():,}."
    if len(sizes) == len(np.unique(members)) * periods and sizes.all():
        return "absent", (
            f"{start} Every id is listed for every period and none has size 0, so these are taken "
            "to mean that the id was absent, which makes exits. If they are only unknown, pass "
            "--blank unknown."
        )
    return "unknown", (
        f"{start} They are taken as unknown, and not as exits. If they mean that the id was "
        "absent, pass --blank absent."
    )


def members_of_rows(ids: Ints, notes: list[str]) -> Ints:
    """In a table with a column for each period every row is a member, whatever its id."""
    if repeats := np.sum(ids >= 0) - len(np.unique(ids[ids >= 0])):
        notes.append(
            f"Rows that repeat an id: {repeats:,}. Each is taken as a member of its own. Leave "
            "them out if they are copies or hold another measure."
        )
    return np.where(ids >= 0, np.arange(len(ids)), -1)


def combined_ids(columns: Sequence[Ints]) -> Ints:
    """One number for each set of ids from several columns. It is −1 where all are, for missing."""
    combined = columns[0]
    for column in columns[1:]:
        pairs = (combined + 1) * (column.max(initial=0) + 2) + column + 1
        combined = np.where(pairs > 0, np.unique(pairs, return_inverse=True)[1], -1)
    return combined
