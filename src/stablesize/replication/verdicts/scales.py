"""How a measurement becomes a verdict. All claims share these few scales."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from pandas import DataFrame

from stablesize.replication.engine.store import Tables

HOLDS, APPROXIMATE, FAILS, INCONCLUSIVE = "holds", "approximate", "fails", "inconclusive"
ERRORS = 3  # a verdict must stand this many standard errors to either side


class Finding(NamedTuple):
    """``uncertainty`` is the standard error of the number that decides; 0 if that is exact."""

    verdict: str
    uncertainty: float
    measured: str


class MissingPointsError(Exception):
    """The config leaves out something that a claim needs."""


def need(rows: DataFrame, what: str, least: int = 1) -> DataFrame:
    """``rows``, if there are enough of them."""
    if len(rows) < least:
        raise MissingPointsError(f"this run lacks {what}")
    return rows


class Graded(NamedTuple):
    """A verdict, with the value that decided it and its standard error."""

    verdict: str
    value: float
    se: float

    def saying(self, measured: str) -> Finding:
        """The finding, in these words."""
        return Finding(self.verdict, self.se, measured)


def _pairs(values: ArrayLike, errors: ArrayLike) -> tuple[np.ndarray, ...]:
    return np.broadcast_arrays(np.atleast_1d(np.asarray(values, float)), np.asarray(errors, float))


@dataclass(frozen=True)
class Scale:
    """The largest deviation with which a claim holds, and with which it is approximate."""

    holds: float
    approximate: float
    style: str

    def _verdict(self, deviation: float) -> str:
        return (
            HOLDS
            if deviation <= self.holds
            else APPROXIMATE
            if deviation <= self.approximate
            else FAILS
        )

    def grade(self, deviations: ArrayLike, errors: ArrayLike = 0) -> Graded:
        """Judge by the worst of ``deviations``."""
        values, se = _pairs(np.abs(np.asarray(deviations, float)), errors)
        if np.isnan(values + se).any():
            return Graded(INCONCLUSIVE, np.nan, np.nan)
        best, worst = (self._verdict((values + side * ERRORS * se).max()) for side in (-1, 1))
        decisive = values.argmax()
        return Graded(best if best == worst else INCONCLUSIVE, values[decisive], se[decisive])

    def __str__(self) -> str:
        holds, approximate = format(self.holds, self.style), format(self.approximate, self.style)
        return f"holds up to {holds}, approximate up to {approximate}"


RELATIVE = Scale(0.05, 0.25, ".0%")
DISTANCE = Scale(0.01, 0.1, "g")
_FACTORS = (1.5, 3)
TAIL = (
    "The predicted over the true share of members, at the sizes that one member in 1,000 and one "
    f"in 10,000 reach: holds within a factor of {_FACTORS[0]}, approximate within {_FACTORS[1]}"
)
DIRECTION = "holds if so in every comparison, approximate if the reverse in some, fails if in all"


def tail(ratios: ArrayLike, errors: ArrayLike = 0) -> Graded:
    """Judge by the worst of ``ratios``, on the scale `TAIL`. The value is its logarithm."""
    values, se = _pairs(ratios, errors)
    values = np.maximum(values, 1e-300)
    return Scale(np.log(_FACTORS[0]), np.log(_FACTORS[1]), "g").grade(np.log(values), se / values)


def direction(gains: ArrayLike, errors: ArrayLike = 0) -> Graded:
    """Judge a claim that every one of ``gains`` is positive. The value is the least sure one."""
    values, se = _pairs(gains, errors)
    if not len(values):
        raise MissingPointsError("this run lacks two points to compare")
    up, down = values > ERRORS * se, values <= -ERRORS * se
    verdict = HOLDS if up.all() else FAILS if down.all() else INCONCLUSIVE
    weakest = np.nan_to_num(values / (se + 1e-300 + 1e-9 * np.abs(values))).argmin()
    return Graded(APPROXIMATE if up.any() and down.any() else verdict, values[weakest], se[weakest])


def rises(
    table: DataFrame, column: str, along: str, within: list[str]
) -> tuple[np.ndarray, np.ndarray]:
    """In each group, the change of ``column`` from end to end of ``along``, and its error."""
    ordered = table.sort_values(along)
    first, last = (
        ordered.drop_duplicates(within, keep=end).set_index(within) for end in ("first", "last")
    )
    last = last.loc[first.index]
    moved = need(last[last[along] > first[along]], f"two values of {along}").index
    error = np.hypot(last[f"{column}_se"], first[f"{column}_se"])
    return (last[column] - first[column]).loc[moved].to_numpy(), error.loc[moved].to_numpy()


def weakest_of(*grades: Graded) -> Graded:
    """For a claim of several parts."""
    order = (FAILS, INCONCLUSIVE, APPROXIMATE, HOLDS)
    return min(grades, key=lambda grade: order.index(grade.verdict))


def moves(first: float, last: float, style: str = ".2g") -> str:
    """How a number changes, in words that follow from its printed values."""
    start, end = format(first, style), format(last, style)
    if start == end:
        return f"stays at {start}"
    return f"{'rises' if last > first else 'falls'} from {start} to {end}"


def off_by(ratio: float) -> str:
    """A ratio of a predicted to a true share, as in "2.5 times too low"."""
    factor = max(ratio, 1 / max(ratio, 1e-300))
    if not factor >= 1.005:
        return "right" if factor == factor else "unknown"
    size = f"{factor:.2f}" if factor < 10 else f"{float(f'{factor:.2g}'):,.0f}"
    return (
        f"{'over a million' if factor > 1e6 else size} times too {'high' if ratio > 1 else 'low'}"
    )


Judge = Callable[[Tables], Finding]
# Central claims are those of the abstract and the conclusions.
Kind = Literal["central", "supporting", "misprint", "by construction"]


@dataclass(frozen=True)
class Claim:
    """``evidence`` names a figure, and then the tables that ``judge`` may read."""

    id: int
    claim: str
    kind: Kind
    where: str
    expected: str
    criterion: str
    evidence: tuple[str, ...]
    judge: Judge


def claim(
    number: int,
    text: str,
    *,
    kind: Kind = "supporting",
    where: str,
    expected: str,
    criterion: str,
    evidence: str,
) -> Callable[[Judge], Claim]:
    """Turn a function that judges into a `Claim`."""
    cited = tuple(evidence.split())
    return lambda judge: Claim(number, text, kind, where, expected, criterion, cited, judge)
