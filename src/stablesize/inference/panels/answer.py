"""Checks of whether a panel is complete, and the answer to whether the process describes it.

A panel has the sizes of the same members, such as firms, in several periods. Its `Histories` have a
row for each member in each period in which it was present. In the *process*, each unit of size (a
*ball*) multiplies and dies independently, and whole members exit and are replaced by members of
size 1.
"""

import numpy as np

from stablesize.base.display import listed
from stablesize.base.errors import StablesizeError
from stablesize.base.messages import spelled
from stablesize.inference.panels.assumptions import ASSUMPTION_STATEMENTS, Assumption
from stablesize.inference.panels.histories import Histories

_MIN_SHARE_OF_ONES = 0.01  # under the process, over 5% of the members have size 1, at any mean size
_ENOUGH_SIZES = 60  # the minimum number of sizes from which that share is estimated
_PARTIAL_FALL = 0.1  # a fall in the logarithm of a total, which is a loss of about a tenth
_UNUSUAL_FALL = 1.5  # the minimum ratio of that fall to the largest earlier rise or fall

GROWTH_IS_TENT = "Growth rates are tent-shaped (Laplace) even within a size class."
PREDICTION_FAILS = "The prediction does not match the held-out period."


def looks_partial(panel: Histories) -> bool:
    """Return whether the last period seems incomplete.

    The sign of that is a sharp fall in the number of members, or in their total size.
    """
    members = np.bincount(panel.period)
    balls = np.bincount(panel.period, np.nan_to_num(panel.size))
    return _ends_in_a_fall(members) or _ends_in_a_fall(balls)


def _ends_in_a_fall(totals: np.ndarray) -> bool:
    """Return whether the last change is a fall of over 10%, and far larger than any before."""
    *earlier_falls, last_fall = -np.diff(np.log(totals))
    largest_earlier = np.abs(earlier_falls).max(initial=0)
    return bool(last_fall > max(_PARTIAL_FALL, _UNUSUAL_FALL * largest_earlier))


def min_safe_size(panel: Histories, sample: str | None) -> float | None:
    """Return the size above which members seldom shrink out of a sample that lacks small ones.

    The result is None if the panel has the small members. ``sample`` is "complete" or "large" (only
    large members) if the user has said which it is. Otherwise a sample counts as large if it has
    enough sizes to tell, and under 1% of them are 1. The sample's threshold is estimated by the
    first percentile of its sizes, and twice that plus 10 is safe. The result is at most the upper
    quartile, so that a quarter of the sizes remain.
    """
    if sample not in (None, "complete", "large"):
        message = f"{spelled('sample')} must be 'complete' or 'large', not {sample!r}"
        raise StablesizeError(message, "bad_option", "sample")
    sizes = panel.size[panel.size > 0]
    if sample is None:
        lacks_ones = len(sizes) >= _ENOUGH_SIZES and np.mean(sizes == 1) < _MIN_SHARE_OF_ONES
        sample = "large" if lacks_ones else "complete"
    if sample == "complete":
        return None
    threshold = np.quantile(sizes, 0.01, method="lower")
    upper_quartile = np.floor(np.quantile(sizes, 0.75))
    return float(min(2 * threshold + 10, upper_quartile))


def overall_answer(
    assumptions: dict[str, Assumption], growth_shape: str | None, prediction_holds: bool | None
) -> tuple[bool | None, str]:
    """Return whether the process describes the panel, and the same answer as text.

    It is False if any check fails, and otherwise None if the data are too few for some check.

    ``growth_shape`` is the shape of the distribution of growth rates within size classes:
    "Gaussian" as in the process, "tent" (Laplace), or None if unknown. Only a tent affects the
    answer. ``prediction_holds`` says whether the sizes predicted from the earlier periods match
    those of the last.

    An example of the text is "No. The process does not describe this panel. The data contradict its
    assumption that an exit is final."
    """
    objections = []
    if broken := [f"that {each}" for each in _statements(assumptions, met=False)]:
        noun = "assumption" if len(broken) == 1 else "assumptions"
        objections.append(f"The data contradict its {noun} {listed(broken)}.")
    if growth_shape == "tent":
        objections.append(GROWTH_IS_TENT)
    if prediction_holds is False:
        objections.append(PREDICTION_FAILS)
    if objections:
        return False, " ".join(["No. The process does not describe this panel.", *objections])

    untested = _statements(assumptions, met=None)
    if prediction_holds is None:
        untested.append("the prediction holds")
    if not untested:
        return True, (
            "Yes. As far as these checks go, the process describes this panel: its assumptions are "
            "met, and its prediction holds."
        )
    reason = f"{len(untested)} of the {len(assumptions) + 1} are inconclusive"
    if len(untested) == 1:
        reason = f"the data do not show that {untested[0]}"
    return None, (
        f"These data cannot tell whether the process describes them. No check fails, but {reason}."
    )


def _statements(assumptions: dict[str, Assumption], met: bool | None) -> list[str]:
    """Return the statements, such as "an exit is final", of the assumptions with this outcome.

    ``met`` is True for those that hold, False for broken ones, and None for inconclusive ones.
    """
    return [ASSUMPTION_STATEMENTS[name] for name, each in assumptions.items() if each.met is met]
