"""The checks of what the process assumes about how sizes change.

An assumption is broken if its measure is further from the expected value than both chance (at 1%)
and a stated tolerance explain. The tolerance keeps a huge panel from failing on a trifle.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import bdtr, bdtrc, exprel, softmax

from stablesize.inference.panels.histories import Histories, Pairs
from stablesize.inference.panels.rates import Measurement, Rates, measure
from stablesize.theory.support import piecewise

_Z = 2.576
_FEWEST = 10  # entrants or exits from which anything can be told
CLAIMS = {
    "lag_ratio": "changes accumulate",
    "omega": "the spread of changes grows as √n",
    "returning_share": "an exit is final",
    "exits_by_size": "exit does not depend on size",
    "entrant_size": "entrants start at size 1",
}


class Check(NamedTuple):
    """``met`` is None where the data cannot tell. ``about`` says what was measured."""

    measured: float | None
    expected: float | None
    met: bool | None
    about: str


def _near(measured: float, error: float, expected: float, about: str) -> Check:
    """For a measure that other systems put 0.5 away. It is met only if they can be told apart."""
    margin = 0.05 + _Z * error
    met = False if abs(measured - expected) > margin else True if margin < 0.25 else None
    return Check(float(measured), expected, met, about)


def _lag_ratio(panel: Histories, one: Measurement | None) -> Check:
    about = "the rate of change over two periods, relative to that over one"
    if one is None or (two := measure(panel.pairs(2))) is None:
        return Check(None, 1.0, None, about)
    (short, short_error), (long, long_error) = one.activity, two.activity
    ratio = long / 2 / short
    return _near(ratio, ratio * np.hypot(short_error, long_error), 1.0, about)


def _omega(one: Measurement | None) -> Check:
    """A regression of squared changes on size, among those too large to die out by chance."""
    about = "ω, where the spread of growth rates falls as n^-ω"
    unknown = Check(None, 0.5, None, about)
    if one is None:
        return unknown
    sizes, (birth, death, _) = one.pairs.before, one.rates
    # Only survivors count, so dying out may be no more than 1% of a size's variance or chances.
    is_safe = one.rates.dying_out(sizes) < 0.01 * np.minimum((birth + death) / sizes, 1)
    pairs = one.pairs.where((one.pairs.after > 0) & is_safe)
    if len(pairs.before) < 3 * _FEWEST or np.ptp(pairs.before) == 0:
        return unknown
    before, after = (np.bincount(pairs.period, each)[pairs.period] for each in pairs[:2])
    squares = (pairs.after * before / after - pairs.before) ** 2 / pairs.before**2
    logs = np.log(pairs.before) - np.log(pairs.before).mean()
    moved = squares > 0

    def tilt(omega: float) -> float:
        return softmax(np.log(squares[moved]) + 2 * omega * logs[moved]) @ logs[moved]

    if moved.sum() < _FEWEST or not tilt(-3) < 0 < tilt(3):
        return unknown
    omega = brentq(tilt, -3, 3)
    scaled = squares * np.exp(2 * omega * logs)
    totals = np.bincount(pairs.member, logs * (scaled / scaled.mean() - 1))
    return _near(omega, np.linalg.norm(totals) / (2 * logs @ logs), 0.5, about)


def _returning_share(panel: Histories) -> Check:
    about = "the share of entrants that were seen before"
    new, returning = (int(np.sum(rows & (panel.period > 1))) for rows in panel.arrivals())
    if not new + returning:
        return Check(None, 0.0, None, about)
    broken = returning > max(1, 0.02 * (new + returning))
    met = False if broken else True if new + returning >= _FEWEST else None
    return Check(returning / (new + returning), 0.0, met, about)


def _exits_by_size(pairs: Pairs, one: Measurement | None) -> Check:
    """The share that exits, in the class of sizes that is hardest to explain."""
    if one is None:
        return Check(None, None, None, "the share that exits, by size")
    sudden, group = -np.expm1(-one.rates.exit), np.ceil(np.log2(pairs.before) / 2).astype(int)
    members, exits = np.bincount(group), np.bincount(group, pairs.after == 0)
    chances = np.bincount(group, sudden + (1 - sudden) * one.rates.dying_out(pairs.before))
    seen = np.flatnonzero(members)
    members, exits, expected = members[seen], exits[seen].astype(int), chances[seen] / members[seen]
    # Beside a tolerance of 15%, a rate of exit may have been too low to show in the fitted pairs.
    most = np.minimum(1.15 * expected + 3 / len(one.pairs.before), 1)
    surprise = np.minimum(bdtr(exits, members, 0.85 * expected), bdtrc(exits - 1, members, most))
    worst = surprise.argmin()
    broken = surprise[worst] < 0.005 / len(seen)
    met = False if broken else True if exits.sum() >= _FEWEST and len(seen) > 1 else None
    high = 4 ** int(seen[worst])
    sizes = f"sizes {high // 4 + 1:,} to {high:,}" if high > 1 else "size 1"
    about = f"the share that exits at {sizes}, where the process fits worst"
    return Check(float(exits[worst] / members[worst]), float(expected[worst]), met, about)


def first_size(rates: Rates) -> float:
    """The mean size at the end of a period of those who entered during it at size 1, and stayed."""
    # At high rates, the young are so many more that their ages need fine steps.
    ages, weights = piecewise(np.union1d(np.linspace(0, 1, 9), np.geomspace(1e-7, 0.1, 15)))
    growth = rates.birth - rates.death
    balls = weights * np.exp((growth - rates.exit) * ages)
    return float(balls.sum() / np.sum(balls / (1 + rates.birth * ages * exprel(growth * ages))))


def _entrant_size(panel: Histories, one: Measurement | None) -> Check:
    about = "the mean size of entrants when they are first seen"
    sizes = panel.size[panel.arrivals()[0] & (panel.size > 0)]
    expected = None if one is None else first_size(one.rates)
    if expected is None or not len(sizes):
        return Check(float(sizes.mean()) if len(sizes) else None, expected, None, about)
    # Their sizes are a mixture of geometric laws, whose variance is at most twice that of one.
    error = np.sqrt(2 * expected * max(expected - 1, 0) / len(sizes))
    broken = abs(sizes.mean() - expected) > 0.1 * expected + _Z * error
    met = False if broken else True if len(sizes) >= _FEWEST else None
    return Check(float(sizes.mean()), expected, met, about)


def check(panel: Histories) -> dict[str, Check]:
    """Every assumption, under its key in `CLAIMS`."""
    pairs = panel.pairs(1)
    one = measure(pairs)
    return {
        "lag_ratio": _lag_ratio(panel, one),
        "omega": _omega(one),
        "returning_share": _returning_share(panel),
        "exits_by_size": _exits_by_size(pairs, one),
        "entrant_size": _entrant_size(panel, one),
    }
