"""Checks of the assumptions that the process makes about how sizes change.

In the process, a member's size n is a number of *balls*. Each ball gives birth at the rate b and
dies at the rate d, and the whole member *exits* at the rate κ. A member vanishes by exit or by the
death of its last ball, and an *entrant* of size 1 replaces it. A `Measurement` is the
maximum-likelihood fit of these rates, with their values in each period.

A panel's `Histories` have a row for each member in each period in which it was present, with a size
of NaN if that is unknown. Its `Pairs` have a member's size ``before`` and ``after`` a lag of one or
two periods. The later size is 0 if it vanished, and `PRESENT` if it is unknown. An *arrival* is a
member's first appearance after the first period, or its return after a gap.

An assumption is broken if its statistic is further from the expected value than sampling error (at
the 1% level) and a stated tolerance together explain. The tolerance keeps a huge panel from failing
because of a negligible difference.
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

ASSUMPTION_STATEMENTS = {
    "lag_ratio": "changes accumulate",
    "omega": "the spread of changes grows as √n",
    "returning_share": "an exit is final",
    "exits_by_size": "exit is independent of size and small members die out",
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

_MAX_MARGIN = 0.25  # half the distance to the lag ratio or the ω of the alternative models
_MIN_EVENTS = 10  # a check with fewer entrants or exits is inconclusive
_ONE_TAIL = 0.005  # of a two-sided test at 1%
_MAX_BURST = 100  # the largest factor by which one exit is assumed to make the others grow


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
    panel: Histories, growth: GrowthBySize, min_size: float | None
) -> dict[str, Assumption]:
    """Check every assumption, and return each under its key in `ASSUMPTION_STATEMENTS`.

    ``min_size`` is None unless the sample lacks the small members. In that case the rates are
    estimated from that size up. The sample's entries and exits are then not those of the system, so
    the assumptions about them are not checked.
    """
    pairs = panel.pairs(1, min_size)
    measurement = measure(pairs)
    of_any_sample = {
        "lag_ratio": _lag_ratio(measurement, panel.pairs(2, min_size)),
        "omega": _omega(growth),
    }
    if min_size is not None:
        untested = Assumption(None, None, None, "this check needs the small members")
        return dict.fromkeys(ASSUMPTION_STATEMENTS, untested) | of_any_sample
    return of_any_sample | {
        "returning_share": _returning_share(panel),
        "exits_by_size": _exits_by_size(pairs, measurement),
        "entrant_size": _entrant_size(panel, measurement),
        "constant_members": _constant_members(panel, pairs),
    }


def _outcome(*, is_broken: bool | np.bool_, can_tell: bool | np.bool_) -> bool | None:
    """Return `Assumption.met`: False if broken, else True, or None if the check is inconclusive."""
    if is_broken:
        return False
    if can_tell:
        return True
    return None


def _check_near(measured: float, error: float, expected: float, about: str) -> Assumption:
    """Check a statistic that the alternative models put 0.5 away from the ``expected`` value.

    Counts that scatter about fixed levels have a lag ratio of 0.5, and growth in proportion to size
    has ω = 0. The assumption is met only if the margin is narrow enough to rule those out.
    ``error`` is the standard error of the ``measured`` value.
    """
    margin = _NEAR_TOLERANCE + Z_99 * error
    met = _outcome(is_broken=abs(measured - expected) > margin, can_tell=margin < _MAX_MARGIN)
    return Assumption(float(measured), expected, met, about)


def _lag_ratio(over_one: Measurement | None, pairs_over_two: Pairs) -> Assumption:
    """Check the ratio of births and deaths fitted over two periods to those over single ones.

    If changes accumulate, a span of two periods has as many as its two periods together, so the
    ratio is 1. Each span is compared with its own two periods, because the birth rates of the
    periods differ. The relative errors of the two sums are added in quadrature.

    ``over_one`` is the fit to the pairs one period apart. Spans overlap, so the sum over single
    periods counts each period once for every fitted span that covers it.
    """
    about = "the rate of change over two periods, relative to that over one"
    untested = Assumption(None, 1.0, None, about)
    if over_one is None:
        return untested
    over_two = measure(pairs_over_two)
    if over_two is None:
        return untested

    has_span = np.bincount(over_two.pairs.period, minlength=len(pairs_over_two.durations)) > 0
    spans_of_period = np.convolve(has_span, [1, 1])
    short, short_error = over_one.estimate(lambda rates: spans_of_period * _event_rate(rates))
    long, long_error = over_two.estimate(lambda rates: has_span * _event_rate(rates))
    ratio = long / short
    error = ratio * np.hypot(short_error / short, long_error / long)
    return _check_near(ratio, error, 1.0, about)


def _event_rate(rates: Rates) -> Floats:
    """Return the combined rate b + d of births and deaths in each period."""
    return rates.birth + rates.death


def _omega(growth: GrowthBySize) -> Assumption:
    """Check that the standard deviation of the growth rates falls as n^−ω with ω = 0.5.

    That is the exponent if balls change independently. A growth rate is a size divided by the size
    one period before, and ``growth`` has the estimate of ω.
    """
    about = "ω, where the standard deviation of growth rates falls as n^-ω"
    if growth.omega is None:
        return Assumption(None, 0.5, None, about)
    return _check_near(growth.omega, growth.omega_se, 0.5, about)


def _returning_share(panel: Histories) -> Assumption:
    """Check the share of arrivals that are returns of earlier members, which should be 0.

    Arrivals are counted from the third period on, which is the first that can have a return. A
    binomial test at 1% decides whether the share is above the tolerance. If it is above it, but not
    significantly, the check is inconclusive.
    """
    about = "the share of entrants that were seen before"
    could_return = panel.period > 1
    arrivals = int(np.sum(panel.is_arrival() & could_return))
    returns = int(np.sum(panel.is_return()))
    if not arrivals:
        return Assumption(None, 0.0, None, about)
    p_upper = bdtrc(returns - 1, arrivals, _RETURNING_TOLERANCE)
    is_within = returns <= _RETURNING_TOLERANCE * arrivals
    met = _outcome(
        is_broken=p_upper < 2 * _ONE_TAIL, can_tell=is_within and arrivals >= _MIN_EVENTS
    )
    return Assumption(returns / arrivals, 0.0, met, about)


def _exits_by_size(pairs: Pairs, measurement: Measurement | None) -> Assumption:
    """Check the share of members that vanish, in the size class where the process fits worst.

    The classes are 1, 2 to 4, 5 to 16, and so on. The expected share includes the members that die
    out ball by ball. Each class gets a binomial test, with Bonferroni's correction for the number
    of classes. Too few exits are tested against the expected share less the tolerance, and too many
    against that share plus the tolerance.
    """
    if measurement is None:
        return Assumption(None, None, None, "the share that exits, by size")
    size_class = np.ceil(np.log2(pairs.before) / 2).astype(int)
    probabilities = measurement.rates.of(pairs.period).vanishing_probability(pairs.before)
    classes = np.flatnonzero(np.bincount(size_class))
    members = np.bincount(size_class)[classes]
    exits = np.bincount(size_class, pairs.after == 0)[classes].astype(int)
    expected = np.bincount(size_class, probabilities)[classes] / members

    # By the rule of three, a probability of 3/n may be too low to detect in the n fitted pairs.
    undetectable = 3 / len(measurement.pairs.before)
    min_probability = (1 - _EXIT_TOLERANCE) * expected
    max_probability = np.minimum((1 + _EXIT_TOLERANCE) * expected + undetectable, 1)
    p_lower = bdtr(exits, members, min_probability)
    p_upper = bdtrc(exits - 1, members, max_probability)
    p_values = np.minimum(p_lower, p_upper)

    worst = p_values.argmin()
    met = _outcome(
        is_broken=p_values[worst] < _ONE_TAIL / len(classes),
        can_tell=exits.sum() >= _MIN_EVENTS and len(classes) > 1,
    )
    high = 4 ** int(classes[worst])
    sizes = f"sizes {high // 4 + 1:,} to {high:,}" if high > 1 else "size 1"
    about = f"the share that exits at {sizes}, where the process fits worst"
    return Assumption(float(exits[worst] / members[worst]), float(expected[worst]), met, about)


def mean_entrant_size(rates: Rates) -> float:
    """Return the mean size, at the end of a period, of members that entered in it and survive.

    They enter at size 1. An entrant of age t has e^((b−d−κ) t) balls on average, if a vanished one
    counts as 0. If it survives, its mean size is 1 + b t exprel((b−d) t), where
    exprel(x) = (eˣ − 1)/x. The ratio of the two is the probability that it survives. Balls and
    survivors are integrated over the ages from 0 to 1 by quadrature.
    """
    # At high rates, young entrants far outnumber old ones, so low ages need fine steps.
    edges = np.union1d(np.linspace(0, 1, 9), np.geomspace(1e-7, 0.1, 15))
    ages, weights = piecewise(edges)
    net_growth = rates.birth - rates.death
    balls = np.exp((net_growth - rates.exit) * ages)
    size_of_survivor = 1 + rates.birth * ages * exprel(net_growth * ages)
    survivors = balls / size_of_survivor
    return float((weights @ balls) / (weights @ survivors))


def _entrant_size(panel: Histories, measurement: Measurement | None) -> Assumption:
    """Compare the mean size of the entrants with the `mean_entrant_size` of their periods.

    Rates are indexed by the period in which a pair starts, so an entrant that is first seen in
    period t entered under the rates of period t − 1.
    """
    about = "the mean size of entrants when they are first seen"
    entrants = panel.is_entry() & (panel.size > 0)
    sizes = panel.size[entrants]
    measured = float(sizes.mean()) if len(sizes) else None
    if measurement is None:
        return Assumption(measured, None, None, about)

    rates = measurement.rates
    period_means = np.array([mean_entrant_size(Rates(*each)) for each in zip(*rates, strict=True)])
    if measured is None:
        return Assumption(None, float(period_means.mean()), None, about)
    entry_periods = panel.period[entrants] - 1
    expected = float(period_means[entry_periods].mean())

    # The sizes are a mixture of geometric distributions, with at most twice the variance of one.
    geometric_variance = expected * max(expected - 1, 0)
    sampling_error = np.sqrt(2 * geometric_variance / len(sizes))
    error = np.hypot(sampling_error, _burst_error(rates, entry_periods))
    margin = _ENTRANT_TOLERANCE * expected + Z_99 * error
    met = _outcome(is_broken=abs(measured - expected) > margin, can_tell=len(sizes) >= _MIN_EVENTS)
    return Assumption(measured, expected, met, about)


def _burst_error(rates: Rates, entry_periods: Ints) -> float:
    """Return the standard error of the mean size of entrants that is due to bursts of growth.

    When a large member exits, all others grow in a burst, because the process keeps the total size
    nearly constant. A period's growth beyond the median may have come in one such burst. Depending
    on its unknown time, it multiplied the sizes of all that period's entrants, of some, or of none.
    So its effect is modelled as uniform over that span, with the variance span² / 12.
    """
    net_growth = np.subtract(rates.birth, rates.death)
    log_bursts = np.clip(net_growth - np.median(net_growth), 0, np.log(_MAX_BURST))
    share_of_entrants = np.bincount(entry_periods, minlength=len(log_bursts)) / len(entry_periods)
    spans = share_of_entrants * np.expm1(log_bursts)
    return float(np.linalg.norm(spans) / np.sqrt(12))


def _constant_members(panel: Histories, pairs: Pairs) -> Assumption:
    """Check the number of members and their total size, and return the worse outcome."""
    number = _constant_number(panel)
    total = _constant_total(panel, pairs)
    worst_first = (False, None, True)
    return min(number, total, key=lambda each: worst_first.index(each.met))


def _constant_number(panel: Histories) -> Assumption:
    """Check the number of members in the period where it is furthest from that of the first.

    If entries and exits were independent, the change would be a random walk whose variance is the
    number of both. A change that is not significant is still inconclusive if it is large or
    monotonic.

    The tolerance is a share of the members. It is smaller where few of them come and go, so that a
    panel with entries but no exits fails. The level of 1% is that of a fixed period, and makes no
    allowance for choosing the furthest.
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
        can_tell=abs(change) <= _LARGE_CHANGE * at_start and not _is_monotonic(members),
    )
    when = f" in {panel.labels[furthest]}" if furthest else ""
    about = f"the number of members{when}, relative to {panel.labels[0]}"
    return Assumption(float(members[furthest] / at_start), 1.0, met, about)


def _constant_total(panel: Histories, pairs: Pairs) -> Assumption:
    """Compare the last total size with the first, imputing unknown sizes by their period's mean.

    The variance of the change is estimated as that of independent terms, by the sum of their
    squares. The terms are the members' changes, the arrivals, and the imputed sizes in the first
    and the last period. A change that is not significant is still inconclusive if it is a trend.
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
    imputed_squares = np.bincount(panel.period, sizes**2) * (members / known - 1)
    variance = np.sum(changes**2) + np.sum(arrivals**2) + imputed_squares[0] + imputed_squares[-1]

    is_trend = change > _SLIGHT_CHANGE * at_start and len(totals) > 3 and _is_monotonic(totals)
    met = _outcome(
        is_broken=change > _LARGE_CHANGE * at_start + Z_99 * np.sqrt(variance),
        can_tell=not is_trend,
    )
    about = f"the total size in {panel.labels[-1]}, relative to {panel.labels[0]}"
    return Assumption(float(at_end / at_start), 1.0, met, about)


def _is_monotonic(values: Floats) -> bool:
    """Return whether ``values`` rise in every period, or fall in every period."""
    steps = np.diff(values)
    return bool(np.all(steps > 0) or np.all(steps < 0))
