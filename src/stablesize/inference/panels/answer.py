"""Does the process describe a panel? What the panel lacks, and the answer from all the checks."""

import numpy as np

from stablesize.base.errors import StablesizeError
from stablesize.inference.panels.assumptions import CLAIMS, Check
from stablesize.inference.panels.histories import Histories

_FEWEST_ONES = 0.01  # under the process, over 5% of the members have size 1, at any mean size
_ENOUGH_SIZES = 60  # among which that share would show


def looks_partial(panel: Histories) -> bool:
    """Whether the last period has lost a tenth of the ids or balls, and more than any before."""
    for weights in (None, np.nan_to_num(panel.size)):
        falls = -np.diff(np.log(np.bincount(panel.period, weights)))
        if falls[-1] > max(0.1, 1.5 * np.abs(falls[:-1]).max(initial=0)):
            return True
    return False


def least_safe_size(panel: Histories, sample: str | None) -> float | None:
    """None if the panel has the small members. Else a size that seldom shrinks out of the sample.

    ``sample`` is "complete" or "large" if the user has said which it is.
    """
    if sample not in (None, "complete", "large"):
        raise StablesizeError(f"sample must be 'complete' or 'large', not {sample!r}")
    sizes = panel.size[panel.size > 0]
    if sample is None:
        has_ones = len(sizes) < _ENOUGH_SIZES or np.mean(sizes == 1) >= _FEWEST_ONES
        sample = "complete" if has_ones else "large"
    if sample == "complete":
        return None
    return float(
        min(2 * np.quantile(sizes, 0.01, method="lower") + 10, np.quantile(sizes, 0.75) // 1)
    )


def overall_answer(
    checks: dict[str, Check], shape: str | None, predicts: bool | None
) -> tuple[bool | None, str]:
    """Yes, no or None for "cannot tell", and the same in words. ``shape`` is that of growth."""
    outcomes = {CLAIMS[name]: each.met for name, each in checks.items()}
    against = []
    if broken := "; ".join(claim for claim, met in outcomes.items() if met is False):
        against.append(f"These assumptions break: {broken}.")
    if shape == "tent":
        against.append("Growth is tent-shaped even among members of one size.")
    if predicts is False:
        against.append("The prediction misses the held-out period.")
    if against:
        return False, " ".join(["No.", *against])
    outcomes["the prediction holds"] = predicts
    if untested := "; ".join(claim for claim, met in outcomes.items() if met is None):
        return (
            None,
            f"These data cannot tell. Nothing breaks, but they do not show that: {untested}.",
        )
    return True, "Yes, as far as these checks go: its assumptions are met and its prediction holds."
