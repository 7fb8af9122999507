"""What `Fit.implied_turnover` returns: the turnover that would give a snapshot its shape."""

from dataclasses import dataclass

from stablesize.base import limits
from stablesize.base.display import LabelledRows, Tabular
from stablesize.base.errors import in_range
from stablesize.inference.samples.sample import Sample
from stablesize.inference.turnover.inversion import Interval, Inversion, invert, why_no_turnover

_NOT_MEASURED = "A turnover implied by the shape of one snapshot is not a measured one."


@dataclass(frozen=True, repr=False)
class TurnoverEstimate(Tabular):
    """``turnover`` is None when no turnover gives the data's E and C; ``message`` says why.

    ``interval`` holds the turnovers that the data do not reject at 95%, and is None if there are
    none. If it ends at the highest turnover, the data give only a lower bound. ``distance`` is
    the Kolmogorov-Smirnov distance between the data and the process at ``turnover``, or else at
    the nearer end of the range.
    """

    turnover: float | None
    interval: Interval | None
    distance: float | None
    q: float
    message: str

    def _rows(self) -> LabelledRows:
        yield f"turnover (q = {self.q:g})", self.message
        if self.interval:
            low, high = self.interval
            yield "its 95% interval", f"{low:.2g} to {high:.2g}"
        if self.distance is not None:
            yield "KS distance from the process", f"{self.distance:.2g}"


def implied_turnover(sample: Sample, q: float, xmax: float) -> TurnoverEstimate:
    """The turnover at which a system of the sample's own kind and size has its E and C."""
    in_range("q", q, *limits.Q)
    reason = why_no_turnover(sample, q, xmax)
    if reason:
        return TurnoverEstimate(None, None, None, q, reason)

    found = invert(sample, q)
    mean, mean_log = sample.mean_and_mean_log()
    least, most = found.mean_logs
    is_within_reach = least <= mean_log <= most
    turnover = found.nearest if is_within_reach else None
    interval = _reported_interval(found, is_within_reach)

    is_network = sample.kind == "network"
    system = f"a network of {sample.n:,} nodes" if is_network else f"{sample.n:,} urns"
    if interval is not None:
        message = f"For {system}, {_in_words(turnover, interval, found.highest)}."
    elif turnover is not None:
        message = (
            f"For {system}, a turnover of {turnover:.3g} gives the data's E and C, but every "
            "turnover is rejected by the rest of their shape."
        )
    else:
        more_or_less = "more" if found.nearest > 0 else "less"
        message = (
            f"No turnover gives the data's E and C: for {system} at E = {mean:.6g} the process has "
            f"C from {least:.4g} to {most:.4g}, and the data have {mean_log:.4g}. They are "
            f"{more_or_less} unequal than it can make them."
        )
    return TurnoverEstimate(turnover, interval, found.distance, q, f"{message} {_NOT_MEASURED}")


def _reported_interval(found: Inversion, is_within_reach: bool) -> Interval | None:
    """The turnovers that are not rejected, widened to include the one that fits C best.

    If the data's C is out of the process's reach, they count only if they touch the nearer end.
    """
    if found.unrejected is None:
        return None
    low, high = found.unrejected
    if not is_within_reach and found.nearest not in (low, high):
        return None
    return min(low, high, found.nearest), max(low, high, found.nearest)


def _in_words(turnover: float | None, interval: Interval, highest: float) -> str:
    """What the data say about the turnover, as the end of a sentence."""
    low, high = interval
    if low == 0 and high == highest:
        return f"these data fit every turnover from 0 to {highest:g}"
    if high == highest:
        return f"these data give only a lower bound: the turnover is at least {low:.2g}"
    if turnover is None:
        return f"these data give only an upper bound: the turnover is at most {high:.2g}"
    return f"a turnover of {turnover:.2g} gives the data's E and C"
