"""The checks of what the process assumes about how sizes change.

An assumption is broken if its measure is further from the expected value than both chance (at 1%)
and a stated tolerance explain. The tolerance keeps a huge panel from failing on a trifle.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import bdtr, bdtrc, exprel

from stablesize.base.arrays import Floats, Ints
from stablesize.base.quantiles import Z_99
from stablesize.inference.panels.growth import GrowthBySize
from stablesize.inference.panels.histories import PRESENT, Histories, Pairs
from stablesize.inference.panels.measurement import Measurement, measure
from stablesize.inference.panels.transitions import Rates
from stablesize.theory.support import piecewise

ASSUMPTIONS_IN_WORDS = {
    "lag_ratio": "changes accumulate",
    "omega": "the spread of changes grows as √n",
    "returning_share": "an exit is final",
    "exits_by_size": "exit ignores size and small members die out",
    "entrant_size": "entrants grow from size 1",
    "constant_members": "the system neither grows nor shrinks",
}

# The tolerances, which are our choice.
_NEAR_TOLERANCE = 0.05  # of the lag ratio and of ω
_RETURNING_TOLERANCE = 0.02  # of all arrivals
_EXIT_TOLERANCE = 0.15  # of the expected share
_ENTRANT_TOLERANCE = 0.1  # of the expected size
_SLIGHT_CHANGE = 0.01  # of the number of members, or of their total size
_LARGE_CHANGE = 0.05  # of the same
_IMBALANCE_TOLERANCE = 0.1  # of all entries and exits

_WIDEST_MARGIN = 0.25  # half the way to the lag ratio or the ω of the rival systems
_FEWEST_EVENTS = 10  # entrants or exits from which anything can be told
_ONE_TAIL = 0.005  # of a two-sided test at 1%
_LARGEST_BURST = 100  # the factor by which one exit is taken to make the others grow, at most


@dataclass(frozen=True)
class Assumption:
    """One assumption of the process, with its ``measured`` and its ``expected`` value.

    ``met`` is None where the data cannot tell. ``about`` says what was measured.
    """

    measured: float | None
    expected: float | None
    met: bool | None
    about: str


def check_assumptions(
    panel: Histories, growth: GrowthBySize, least_size: float | None
) -> dict[str, Assumption]:
    """Every assumption, under its key in `ASSUMPTIONS_IN_WORDS`.

    ``least_size`` is None unless the sample lacks the small members. Then the rates come from that
    size up, and the sample's entries and exits are not those of the system, so they tell nothing.
    """
    pairs = panel.pairs(1, least_size)
    measurement = measure(pairs)
    of_any_sample = {
        "lag_ratio": _lag_ratio(measurement, panel.pairs(2, least_size)),
        "omega": _omega(growth),
    }
    if least_size is not None:
        untested = Assumption(None, None, None, "this needs the small members too")
        return dict.fromkeys(ASSUMPTIONS_IN_WORDS, untested) | of_any_sample
    return of_any_sample | {
        "returning_share": _returning_share(panel),
        "exits_by_size": _exits_by_size(pairs, measurement),
        "entrant_size": _entrant_size(panel, measurement),
        "constant_members": _constant_members(panel, pairs),
    }


def _outcome(*, is_broken: bool | np.bool_, can_tell: bool | np.bool_) -> bool | None:
    """`Assumption.met`. An assumption that is not broken is met only if the data could tell."""
    if is_broken:
        return False
    if can_tell:
        return True
    return None


def _near(measured: float, error: float, expected: float, about: str) -> Assumption:
    """Judge a measure that rival systems put 0.5 away from the ``expected`` value.

    Counts that scatter about fixed levels have a lag ratio of 0.5, and growth in proportion to size
    has ω = 0. The assumption is met only if the margin is narrow enough to rule those out.
    """
    margin = _NEAR_TOLERANCE + Z_99 * error
    met = _outcome(is_broken=abs(measured - expected) > margin, can_tell=margin < _WIDEST_MARGIN)
    return Assumption(float(measured), expected, met, about)


def _lag_ratio(over_one: Measurement | None, pairs_over_two: Pairs) -> Assumption:
    """The births and deaths that are measured over two periods, relative to those over single ones.

    If changes accumulate, a stretch of two periods has as many as its two periods together. Each
    stretch is set against the very periods in it, because the periods' births differ. The relative
    errors of the two sums are added in quadrature.
    """
    about = "the rate of change over two periods, relative to that over one"
    untested = Assumption(None, 1.0, None, about)
    if over_one is None:
        return untested
    over_two = measure(pairs_over_two)
    if over_two is None:
        return untested

    has_stretch = np.bincount(over_two.pairs.period, minlength=len(pairs_over_two.durations)) > 0
    stretches_of_period = np.convolve(has_stretch, [1, 1])
    short, short_error = over_one.estimate(lambda rates: stretches_of_period * _events(rates))
    long, long_error = over_two.estimate(lambda rates: has_stretch * _events(rates))
    ratio = long / short
    error = ratio * np.hypot(short_error / short, long_error / long)
    return _near(ratio, error, 1.0, about)


def _events(rates: Rates) -> Floats:
    return rates.birth + rates.death


def _omega(growth: GrowthBySize) -> Assumption:
    about = "ω, where the spread of growth rates falls as n^-ω"
    if growth.omega is None:
        return Assumption(None, 0.5, None, about)
    return _near(growth.omega, growth.omega_se, 0.5, about)


def _returning_share(panel: Histories) -> Assumption:
    """The share of returns among the arrivals from the third period on, the first to have any.

    A binomial test at 1% decides whether that share is above the tolerance. If it is above it only
    within chance, the data cannot tell.
    """
    about = "the share of entrants that were seen before"
    could_return = panel.period > 1
    arrivals = int(np.sum(panel.is_arrival() & could_return))
    returns = int(np.sum(panel.is_return()))
    if not arrivals:
        return Assumption(None, 0.0, None, about)
    p_of_so_many = bdtrc(returns - 1, arrivals, _RETURNING_TOLERANCE)
    is_within = returns <= _RETURNING_TOLERANCE * arrivals
    met = _outcome(
        is_broken=p_of_so_many < 2 * _ONE_TAIL, can_tell=is_within and arrivals >= _FEWEST_EVENTS
    )
    return Assumption(returns / arrivals, 0.0, met, about)


def _exits_by_size(pairs: Pairs, measurement: Measurement | None) -> Assumption:
    """The share that exits, in the class of sizes that is hardest to explain.

    The classes are 1, 2 to 4, 5 to 16, and so on. The expected share includes the members that die
    out ball by ball. Each class gets a binomial test, with Bonferroni's correction for the number
    of classes.
    """
    if measurement is None:
        return Assumption(None, None, None, "the share that exits, by size")
    size_class = np.ceil(np.log2(pairs.before) / 2).astype(int)
    chances = measurement.rates.of(pairs.period).vanishing(pairs.before)
    classes = np.flatnonzero(np.bincount(size_class))
    members = np.bincount(size_class)[classes]
    exits = np.bincount(size_class, pairs.after == 0)[classes].astype(int)
    expected = np.bincount(size_class, chances)[classes] / members

    # By the rule of three, a chance of 3/n may have been too low to show in the n fitted pairs.
    unseen_chance = 3 / len(measurement.pairs.before)
    least_chance = (1 - _EXIT_TOLERANCE) * expected
    most_chance = np.minimum((1 + _EXIT_TOLERANCE) * expected + unseen_chance, 1)
    p_of_so_few = bdtr(exits, members, least_chance)
    p_of_so_many = bdtrc(exits - 1, members, most_chance)
    p_values = np.minimum(p_of_so_few, p_of_so_many)

    worst = p_values.argmin()
    met = _outcome(
        is_broken=p_values[worst] < _ONE_TAIL / len(classes),
        can_tell=exits.sum() >= _FEWEST_EVENTS and len(classes) > 1,
    )
    high = 4 ** int(classes[worst])
    sizes = f"sizes {high // 4 + 1:,} to {high:,}" if high > 1 else "size 1"
    about = f"the share that exits at {sizes}, where the process fits worst"
    return Assumption(float(exits[worst] / members[worst]), float(expected[worst]), met, about)


def first_size(rates: Rates) -> float:
    """The mean size at the end of a period of those who entered during it at size 1, and stayed.

    An entrant of age t has e^((b−d−κ) t) balls on average, if a vanished one counts as 0. If it is
    still there, its mean size is 1 + b t exprel((b−d) t). The ratio of the two is the chance that
    it is still there. Balls and survivors are integrated over the ages from 0 to 1 by quadrature.
    """
    # At high rates, the young are so many more that their ages need fine steps.
    edges = np.union1d(np.linspace(0, 1, 9), np.geomspace(1e-7, 0.1, 15))
    ages, weights = piecewise(edges)
    net_growth = rates.birth - rates.death
    balls = np.exp((net_growth - rates.exit) * ages)
    size_of_survivor = 1 + rates.birth * ages * exprel(net_growth * ages)
    survivors = balls / size_of_survivor
    return float((weights @ balls) / (weights @ survivors))


def _entrant_size(panel: Histories, measurement: Measurement | None) -> Assumption:
    """The entrants' mean size, against the `first_size` of the periods in which they entered."""
    about = "the mean size of entrants when they are first seen"
    entrants = panel.is_entry() & (panel.size > 0)
    sizes = panel.size[entrants]
    measured = float(sizes.mean()) if len(sizes) else None
    if measurement is None:
        return Assumption(measured, None, None, about)

    rates = measurement.rates
    first_sizes = np.array([first_size(Rates(*each)) for each in zip(*rates, strict=True)])
    if measured is None:
        return Assumption(None, float(first_sizes.mean()), None, about)
    entry_periods = panel.period[entrants] - 1
    expected = float(first_sizes[entry_periods].mean())

    # The sizes are a mixture of geometric laws, whose variance is at most twice that of one.
    geometric_variance = expected * max(expected - 1, 0)
    sampling_error = np.sqrt(2 * geometric_variance / len(sizes))
    error = np.hypot(sampling_error, _burst_error(rates, entry_periods))
    margin = _ENTRANT_TOLERANCE * expected + Z_99 * error
    met = _outcome(
        is_broken=abs(measured - expected) > margin, can_tell=len(sizes) >= _FEWEST_EVENTS
    )
    return Assumption(measured, expected, met, about)


def _burst_error(rates: Rates, entry_periods: Ints) -> float:
    """The standard error that the unknown times of bursts give to the mean size of entrants.

    A period's growth beyond the median may have come in one burst. Depending on its time, it
    multiplied the sizes of all that period's entrants, of some, or of none. So its effect is taken
    as uniform over that span, with the variance span² / 12.
    """
    net_growth = np.subtract(rates.birth, rates.death)
    log_bursts = np.clip(net_growth - np.median(net_growth), 0, np.log(_LARGEST_BURST))
    share_of_entrants = np.bincount(entry_periods, minlength=len(log_bursts)) / len(entry_periods)
    spans = share_of_entrants * np.expm1(log_bursts)
    return float(np.linalg.norm(spans) / np.sqrt(12))


def _constant_members(panel: Histories, pairs: Pairs) -> Assumption:
    """The worse of the checks of the members' number and of their total size."""
    number = _constant_number(panel)
    total = _constant_total(panel, pairs)
    worst_first = (False, None, True)
    return min(number, total, key=lambda each: worst_first.index(each.met))


def _constant_number(panel: Histories) -> Assumption:
    """The number of members where it is furthest from that of the first period.

    If entries and exits were independent, the change would be a random walk whose variance is the
    number of both. A change within chance still leaves doubt if it is large or goes one way.

    The tolerance is a share of the members. It is smaller where few of them come and go, so that
    a panel with entries but no exits breaks. The level of 1% is that of a fixed period, and
    makes no allowance for choosing the furthest.
    """
    members = np.bincount(panel.period).astype(float)
    at_start = members[0]
    furthest = np.abs(members - at_start).argmax()
    change = members[furthest] - at_start
    entries = np.sum(panel.is_arrival() & (panel.period <= furthest))
    exits = entries - change
    moves = entries + exits

    tolerance = min(_SLIGHT_CHANGE * at_start, _IMBALANCE_TOLERANCE * moves)
    met = _outcome(
        is_broken=abs(change) > tolerance + Z_99 * np.sqrt(moves),
        can_tell=abs(change) <= _LARGE_CHANGE * at_start and not _is_one_way(members),
    )
    when = f" in {panel.labels[furthest]}" if furthest else ""
    about = f"the number of members{when}, relative to {panel.labels[0]}"
    return Assumption(float(members[furthest] / at_start), 1.0, met, about)


def _constant_total(panel: Histories, pairs: Pairs) -> Assumption:
    """The last total size against the first. An unknown size counts as its period's mean.

    The variance of the change is taken as that of independent terms, which is the sum of their
    squares. The terms are the members' changes, the arrivals, and the guesses at unknown sizes in
    the first and the last period. A change within chance still leaves doubt if it is a trend.
    """
    sizes = np.nan_to_num(panel.size)
    members = np.bincount(panel.period)
    known = np.bincount(panel.period, ~np.isnan(panel.size))
    totals = np.bincount(panel.period, sizes) * members / known
    at_start = totals[0]
    at_end = totals[-1]
    change = abs(at_end - at_start)

    changes = np.where(pairs.after == PRESENT, 0, pairs.after - pairs.before)
    arrivals = sizes[panel.is_arrival()]
    squared_guesses = np.bincount(panel.period, sizes**2) * (members / known - 1)
    variance = np.sum(changes**2) + np.sum(arrivals**2) + squared_guesses[0] + squared_guesses[-1]

    is_trend = change > _SLIGHT_CHANGE * at_start and len(totals) > 3 and _is_one_way(totals)
    met = _outcome(
        is_broken=change > _LARGE_CHANGE * at_start + Z_99 * np.sqrt(variance),
        can_tell=not is_trend,
    )
    about = f"the total size in {panel.labels[-1]}, relative to {panel.labels[0]}"
    return Assumption(float(at_end / at_start), 1.0, met, about)


def _is_one_way(values: Floats) -> bool:
    """Whether ``values`` rise in every period, or fall in every one."""
    steps = np.diff(values)
    return bool(np.all(steps > 0) or np.all(steps < 0))
