"""Does the process describe a panel? Which periods count, and the answer from all the checks."""

import numpy as np

from stablesize.inference.panels.assumptions import CLAIMS, Check
from stablesize.inference.panels.histories import Histories


def looks_partial(panel: Histories) -> bool:
    """Whether the last period has lost a tenth of the ids or balls, and more than any before."""
    for weights in (None, np.nan_to_num(panel.size)):
        falls = -np.diff(np.log(np.bincount(panel.period, weights)))
        if falls[-1] > max(0.1, 1.5 * np.abs(falls[:-1]).max(initial=0)):
            return True
    return False


def overall_answer(checks: dict[str, Check], predicts: bool | None) -> tuple[bool | None, str]:
    """Yes, no or None for "cannot tell", and the same in words."""
    outcomes = {CLAIMS[name]: each.met for name, each in checks.items()}
    broken = "; ".join(claim for claim, met in outcomes.items() if met is False)
    if broken or predicts is False:
        answer = "No."
        if broken:
            answer += f" These assumptions break: {broken}."
        if predicts is False:
            answer += " The prediction misses the held-out period."
        return False, answer
    outcomes["the prediction holds"] = predicts
    if untested := "; ".join(claim for claim, met in outcomes.items() if met is None):
        return (
            None,
            f"These data cannot tell. Nothing breaks, but they do not show that: {untested}.",
        )
    return True, "Yes, as far as these checks go: its assumptions are met and its prediction holds."
