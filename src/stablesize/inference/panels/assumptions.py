"""The checks of what the process assumes about how sizes change.

An assumption is broken if its measure is further from the expected value than both chance (at 1%)
and a stated tolerance explain. The tolerance keeps a huge panel from failing on a trifle.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import bdtr, bdtrc, exprel

from stablesize.base.arrays import Floats
from stablesize.inference.panels.growth import Growth, Z, growth_rates
from stablesize.inference.panels.histories import PRESENT, Histories, Pairs
from stablesize.inference.panels.rates import Measurement, Rates, measure
from stablesize.theory.support import piecewise

_FEWEST = 10  # entrants or exits from which anything can be told
_SAME_NUMBER, _STEADY = 0.01, 0.05  # the tolerances of the number of members and their total size
_LARGEST_BURST = 100  # the factor by which one exit is taken to make the others grow, at most
CLAIMS = {
    "lag_ratio": "changes accumulate",
    "omega": "the spread of changes grows as √n",
    "returning_share": "an exit is final",
    "exits_by_size": "exit does not depend on size",
    "entrant_size": "entrants start at size 1",
    "constant_members": "the system neither grows nor shrinks",
}


class Check(NamedTuple):
    """``met`` is None where the data cannot tell. ``about`` says what was measured."""

    measured: float | None
    expected: float | None
    met: bool | None
    about: str


def _near(measured: float, error: float, expected: float, about: str) -> Check:
    """For a measure that other systems put 0.5 away. It is met only if they can be told apart."""
    margin = 0.05 + Z * error
    met = False if abs(measured - expected) > margin else True if margin < 0.25 else None
    return Check(float(measured), expected, met, about)


def _lag_ratio(one: Measurement | None, longer: Pairs) -> Check:
    about = "the rate of change over two periods, relative to that over one"
    if one is None or (two := measure(longer)) is None:
        return Check(None, 1.0, None, about)
    # Each long stretch is set against the two short ones in it, since the periods' births differ.
    seen = np.bincount(two.pairs.period, minlength=len(longer.durations)) > 0
    within = np.convolve(seen, [1, 1])
    short, short_error = one.estimate(lambda rates: within * (rates.birth + rates.death))
    long, long_error = two.estimate(lambda rates: seen * (rates.birth + rates.death))
    ratio = long / short
    return _near(ratio, ratio * np.hypot(short_error / short, long_error / long), 1.0, about)


def _omega(growth: Growth) -> Check:
    about = "ω, where the spread of growth rates falls as n^-ω"
    if growth.omega is None:
        return Check(None, 0.5, None, about)
    return _near(growth.omega, growth.omega_se, 0.5, about)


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
    group = np.ceil(np.log2(pairs.before) / 2).astype(int)
    members, exits = np.bincount(group), np.bincount(group, pairs.after == 0)
    chances = np.bincount(group, one.rates.of(pairs.period).vanishing(pairs.before))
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
    entrants = panel.arrivals()[0] & (panel.size > 0)
    sizes = panel.size[entrants]
    if one is None:
        return Check(float(sizes.mean()) if len(sizes) else None, None, None, about)
    by_period = np.array([first_size(Rates(*rates)) for rates in zip(*one.rates, strict=True)])
    if not len(sizes):
        return Check(None, float(by_period.mean()), None, about)
    expected = float(by_period[panel.period[entrants] - 1].mean())
    # Their sizes are a mixture of geometric laws, whose variance is at most twice that of one.
    error = np.sqrt(2 * expected * max(expected - 1, 0) / len(sizes))
    # A period's extra growth may have come in one burst, at any time, and so have multiplied the
    # sizes of all its entrants or of none.
    growth = np.subtract(one.rates.birth, one.rates.death)
    bursts = np.maximum(growth - np.median(growth), 0)
    shares = np.bincount(panel.period[entrants] - 1, minlength=len(bursts)) / len(sizes)
    spans = np.expm1(np.minimum(bursts, np.log(_LARGEST_BURST)))
    error = np.hypot(error, np.linalg.norm(shares * spans) / np.sqrt(12))
    broken = abs(sizes.mean() - expected) > 0.1 * expected + Z * error
    met = False if broken else True if len(sizes) >= _FEWEST else None
    return Check(float(sizes.mean()), expected, met, about)


def _is_one_way(values: Floats) -> bool:
    """Whether ``values`` rise in every period, or fall in every one."""
    steps = np.diff(values)
    return bool(np.all(steps > 0) or np.all(steps < 0))


def _constant_number(panel: Histories) -> Check:
    """Where the number of members is furthest from the first.

    Chance is what independent entries and exits would add up to.
    """
    members = np.bincount(panel.period).astype(float)
    worst = np.abs(members - members[0]).argmax()
    change = members[worst] - members[0]
    moves = 2 * np.sum(np.logical_or(*panel.arrivals()) & (panel.period <= worst)) - change
    met = None
    if abs(change) > min(_SAME_NUMBER * members[0], 0.1 * moves) + Z * np.sqrt(moves):
        met = False
    elif abs(change) <= _STEADY * members[0] and not _is_one_way(members):
        met = True
    when = f" in {panel.labels[worst]}" if worst else ""
    about = f"the number of members{when}, relative to {panel.labels[0]}"
    return Check(float(members[worst] / members[0]), 1.0, met, about)


def _constant_total(panel: Histories, pairs: Pairs) -> Check:
    """The last total size against the first. An unknown size counts as its period's mean."""
    is_known, sizes = ~np.isnan(panel.size), np.nan_to_num(panel.size)
    members, known = np.bincount(panel.period), np.bincount(panel.period, is_known)
    totals = np.bincount(panel.period, sizes) * members / known
    # Chance is what independent changes, entries and guesses at unknown sizes would add up to.
    variance = np.sum(np.where(pairs.after == PRESENT, 0, pairs.after - pairs.before) ** 2)
    variance += np.sum(sizes[np.logical_or(*panel.arrivals())] ** 2)
    variance += (np.bincount(panel.period, sizes**2) * (members / known - 1))[[0, -1]].sum()
    change = abs(totals[-1] - totals[0])
    met: bool | None = True
    if change > _STEADY * totals[0] + Z * np.sqrt(variance):
        met = False
    elif change > _SAME_NUMBER * totals[0] and len(totals) > 3 and _is_one_way(totals):
        met = None
    about = f"the total size in {panel.labels[-1]}, relative to {panel.labels[0]}"
    return Check(float(totals[-1] / totals[0]), 1.0, met, about)


def _constant_members(panel: Histories, pairs: Pairs) -> Check:
    """The worse of the checks of the members' number and of their total size."""
    both = _constant_number(panel), _constant_total(panel, pairs)
    return min(both, key=lambda each: (False, None, True).index(each.met))


def check(panel: Histories, least: float | None) -> tuple[dict[str, Check], Growth]:
    """Every assumption, under its key in `CLAIMS`, and the growth rates.

    If the sample lacks the small members, the rates come from the size ``least`` up. Then
    its entries and exits are not those of the system, and tell nothing.
    """
    all_pairs = panel.pairs(1)
    pairs = all_pairs if least is None else all_pairs.where(all_pairs.before >= least)
    one = measure(pairs)
    growth = growth_rates(all_pairs, 0 if least is None else np.nanmin(panel.size))
    checks = {"lag_ratio": _lag_ratio(one, panel.pairs(2, least)), "omega": _omega(growth)}
    if least is not None:
        untested = Check(None, None, None, "this takes the small members too")
        return dict.fromkeys(CLAIMS, untested) | checks, growth
    return checks | {
        "returning_share": _returning_share(panel),
        "exits_by_size": _exits_by_size(pairs, one),
        "entrant_size": _entrant_size(panel, one),
        "constant_members": _constant_members(panel, pairs),
    }, growth
