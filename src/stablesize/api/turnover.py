"""The result of `Fit.implied_turnover`: the turnover that the shape of a snapshot implies.

A snapshot is the sizes n of all members at one time. The turnover is the share of all lost units of
size that leave with a member that exits. At a given mean size E, a higher turnover makes the sizes
more unequal, and so lowers the mean C of ln n. The estimate inverts that relation.
"""

from dataclasses import dataclass

from stablesize.base import limits
from stablesize.base.display import TableRows, Tabular
from stablesize.base.errors import in_range
from stablesize.base.messages import Note
from stablesize.inference.samples.sample import Sample
from stablesize.inference.turnover.inversion import Bounds, Inversion, invert, why_no_turnover

_NOT_MEASURED = "This is inferred from the shape of one snapshot, and is not a measurement."


@dataclass(frozen=True, repr=False)
class TurnoverEstimate(Tabular):
    """The turnover at which the process has the data's mean size E and mean logarithm C.

    Attributes
    ----------
    turnover
        The estimate, or None if no turnover gives the data's E and C.
    interval
        The range of turnovers that the data do not reject at 95%, or None if they reject all. If
        it ends at the maximum turnover, the data give only a lower bound.
    distance
        The Kolmogorov-Smirnov distance between the data and the process at ``turnover``, or else
        at the nearer end of the range of turnovers. It is None if the process does not apply.
    q
        The growth probability that was assumed.
    message
        The result in words, or the reason why there is none.
    """

    turnover: float | None
    interval: Bounds | None
    distance: float | None
    q: float
    message: Note

    def _rows(self) -> TableRows:
        yield [self.message]
        if self.interval:
            low, high = self.interval
            yield "95% interval", f"{low:.2g} to {high:.2g}"
        yield "assumed q", f"{self.q:g}"
        if self.distance is not None:
            yield "KS distance from the process", f"{self.distance:.2g}"


def implied_turnover(sample: Sample, q: float, xmax: float) -> TurnoverEstimate:
    """Return the turnover at which a system of the sample's kind and size has its E and C.

    The kind is a network or urns. ``q`` is the growth probability to assume, and ``xmax`` is the
    upper bound of the fit, at which the data may be truncated. ``found.nearest`` is the turnover
    whose C is closest to the sample's. It is an end of the range of turnovers if none attains that
    C.
    """
    in_range("q", q, *limits.Q)
    reason = why_no_turnover(sample, q, xmax)
    if reason:
        return TurnoverEstimate(None, None, None, q, reason)

    found = invert(sample, q)
    mean, mean_log = sample.mean_and_mean_log()
    min_mean_log, max_mean_log = found.mean_log_range
    is_attainable = min_mean_log <= mean_log <= max_mean_log
    turnover = found.nearest if is_attainable else None
    interval = _reported_interval(found, is_attainable)

    is_network = sample.kind == "network"
    system = f"a network of {sample.n:,} nodes" if is_network else f"{sample.n:,} urns"
    if interval is not None:
        kind, finding = _describe_interval(turnover, interval, found.max_turnover)
    elif turnover is not None:
        kind = "rejected"
        finding = f"the data's shape rejects every turnover, though {turnover:.3g} gives E and C"
    else:
        kind, more_or_less = ("too_unequal", "more") if found.nearest > 0 else ("too_equal", "less")
        finding = (
            f"no turnover gives the data's E and C. At E = {mean:.6g} the process has C from "
            f"{min_mean_log:.4g} to {max_mean_log:.4g}, but the data have {mean_log:.4g}, so they "
            f"are {more_or_less} unequal than the process allows"
        )
    message = Note(f"For {system}, {finding}. {_NOT_MEASURED}", kind)
    return TurnoverEstimate(turnover, interval, found.distance, q, message)


def _reported_interval(found: Inversion, is_attainable: bool) -> Bounds | None:
    """Return the range of accepted turnovers, widened to include the one that fits C best.

    If the process cannot attain the data's C, the range counts only if it ends at that turnover.
    """
    if found.accepted is None:
        return None
    low, high = found.accepted
    if not is_attainable and found.nearest not in (low, high):
        return None
    return min(low, high, found.nearest), max(low, high, found.nearest)


def _describe_interval(
    turnover: float | None, interval: Bounds, max_turnover: float
) -> tuple[str, str]:
    """Return the kind of result that ``interval`` is, and a clause that states it.

    ``max_turnover`` is the highest that the process allows: 1 for urns, and 0.5 for a network.
    ``turnover`` is None if none gives the data's C.
    """
    low, high = interval
    if low == 0 and high == max_turnover:
        return "no_bound", f"the data are consistent with every turnover from 0 to {high:g}"
    if high == max_turnover:
        return "lower_bound", f"the data show only that the turnover is at least {low:.2g}"
    if turnover is None:
        return "upper_bound", f"the data show only that the turnover is at most {high:.2g}"
    return "estimate", f"a turnover of {turnover:.2g} gives the data's E and C"
