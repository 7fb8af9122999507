"""Does the process describe a panel? What the panel lacks, and the answer from all the checks."""

import numpy as np

from stablesize.base.display import listed
from stablesize.base.errors import StablesizeError
from stablesize.inference.panels.assumptions import ASSUMPTIONS_IN_WORDS, Assumption
from stablesize.inference.panels.histories import Histories

_FEWEST_ONES = 0.01  # under the process, over 5% of the members have size 1, at any mean size
_ENOUGH_SIZES = 60  # among which that share would show
_PARTIAL_FALL = 0.1  # in the logarithm, which is a loss of about a tenth
_UNUSUAL_FALL = 1.5  # times the largest earlier rise or fall


def looks_partial(panel: Histories) -> bool:
    """Whether the last period has lost a tenth of the ids or balls, and more than any before."""
    members = np.bincount(panel.period)
    balls = np.bincount(panel.period, np.nan_to_num(panel.size))
    return _ends_in_a_fall(members) or _ends_in_a_fall(balls)


def _ends_in_a_fall(totals: np.ndarray) -> bool:
    *earlier_falls, last_fall = -np.diff(np.log(totals))
    largest_earlier = np.abs(earlier_falls).max(initial=0)
    return bool(last_fall > max(_PARTIAL_FALL, _UNUSUAL_FALL * largest_earlier))


def min_safe_size(panel: Histories, sample: str | None) -> float | None:
    """A size that seldom shrinks out of the sample, or None if the panel has the small members.

    ``sample`` is "complete" or "large" if the user has said which it is. The sample's threshold is
    taken to be the first percentile of its sizes, and twice that plus 10 is safe. The result is at
    most the upper quartile, so that a quarter of the sizes remain.
    """
    if sample not in (None, "complete", "large"):
        message = f"sample must be 'complete' or 'large', not {sample!r}"
        raise StablesizeError(message, "bad_option", "sample")
    sizes = panel.size[panel.size > 0]
    if sample is None:
        lacks_ones = len(sizes) >= _ENOUGH_SIZES and np.mean(sizes == 1) < _FEWEST_ONES
        sample = "large" if lacks_ones else "complete"
    if sample == "complete":
        return None
    threshold = np.quantile(sizes, 0.01, method="lower")
    upper_quartile = np.floor(np.quantile(sizes, 0.75))
    return float(min(2 * threshold + 10, upper_quartile))


def overall_answer(
    assumptions: dict[str, Assumption], growth_shape: str | None, prediction_holds: bool | None
) -> tuple[bool | None, str]:
    """Yes, no or None for "cannot tell", and the same in words."""
    broken = _in_words(assumptions, met=False)
    objections = []
    if broken:
        objections.append(f"The data contradict its {_assumptions(broken)}.")
    if growth_shape == "tent":
        objections.append("Growth is tent-shaped even among members of one size.")
    if prediction_holds is False:
        objections.append("The prediction misses the held-out period.")
    if objections:
        return False, " ".join(["No. The process does not describe this panel.", *objections])

    untested = _in_words(assumptions, met=None)
    if prediction_holds is None:
        untested.append("the prediction holds")
    if len(untested) == 1:
        return None, (
            "These data cannot tell whether the process describes them. No check fails, but they "
            f"do not show that {untested[0]}."
        )
    if untested:
        return None, (
            "These data cannot tell whether the process describes them. No check fails, but "
            f"{len(untested)} of the {len(assumptions) + 1} have too little to go on."
        )
    return True, (
        "Yes. As far as these checks go, the process describes this panel: its assumptions are "
        "met, and its prediction holds."
    )


def _assumptions(statements: list[str]) -> str:
    word = "assumption" if len(statements) == 1 else "assumptions"
    return f"{word} {listed([f'that {statement}' for statement in statements])}"


def _in_words(assumptions: dict[str, Assumption], met: bool | None) -> list[str]:
    """The assumptions that have this outcome."""
    return [ASSUMPTIONS_IN_WORDS[name] for name, each in assumptions.items() if each.met is met]
