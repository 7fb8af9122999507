"""Whether a simulation reached the state that was asked for.

`simulate` and the workflow's experiments both use these checks.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from stablesize.base.arrays import Floats
from stablesize.inference.runs.timeseries import average, drift

MOST_DRIFT = 5  # standard errors by which the halves of a stationary run may differ
_MEAN_TOLERANCE = 0.01  # a mean size that is off by less counts as held


class Problem(NamedTuple):
    """What went wrong in a run, as a sentence without its full stop, and why or what helps."""

    finding: str
    reason: str


def _why_the_mean_is_missed(is_too_low: bool, clipped: float) -> str:
    if not clipped:
        return "a system this small refills more or fewer urns than the rates allow for."
    if is_too_low:
        reason = (
            "an urn that exits can take more balls than the others regain in one step, since a "
            "ball attracts one other at most. More urns would help."
        )
    else:
        reason = (
            "refilling the empty urns can add more balls than a step should, and growth cannot "
            "fall below zero. More urns or a larger q would help."
        )
    return f"{reason} q_t or δ_t was clipped in {clipped:.1%} of the steps."


def missed_mean(wanted: float, mean_sizes: Floats, clipped: float = 0) -> Iterator[Problem]:
    """A problem if the mean size is off by more than 1% and more than two standard errors.

    ``mean_sizes`` is by replicate and snapshot, and ``clipped`` is the share of clipped steps.
    """
    mean, se = average(mean_sizes)
    if abs(mean - wanted) > max(_MEAN_TOLERANCE * wanted, 2 * se):
        yield Problem(
            f"The mean size is {mean:.4g}, and not the {wanted:g} that was asked for",
            _why_the_mean_is_missed(mean < wanted, clipped),
        )


def not_stationary(mean_logs: Floats) -> Iterator[Problem]:
    """A problem if C drifts within any run. ``mean_logs`` is by replicate and snapshot."""
    largest = np.nan_to_num(np.abs([drift(run) for run in mean_logs])).max()
    if largest >= MOST_DRIFT:
        yield Problem(
            f"C changes by {largest:.1f} standard errors between the halves of a run",
            "it may not be stationary. A longer burn-in and a longer run would help.",
        )


def in_brief(*problems: Problem) -> str | None:
    """The findings alone, for the column ``warning`` of a table. None if there are none."""
    return " ".join(f"{problem.finding}." for problem in problems) or None
