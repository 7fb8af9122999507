"""Checks that a simulation kept its target mean size and became stationary.

The simulated members are *urns*, and an urn's size n is its number of *balls*. In step t, each ball
attracts another with the probability q_t and leaves with the probability δ_t. Then some urns *exit*
with all their balls, and each empty urn is refilled with one. q_t and δ_t are adjusted about the
nominal q and δ to hold the mean size, and are *clipped* if they fall outside 0 to 1. `simulate` and
the workflow's experiments both use these checks.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from stablesize.base.arrays import Floats
from stablesize.inference.runs.timeseries import average, drift

MAX_DRIFT = 5  # standard errors by which the halves of a stationary run may differ
_MEAN_TOLERANCE = 0.01  # the relative error of the mean size that needs no warning


class Problem(NamedTuple):
    """A failed check: the ``finding``, without a full stop, and its ``reason`` or remedy."""

    finding: str
    reason: str


def _reason_for_missed_mean(is_too_low: bool, clipped: float) -> str:
    """Return the likely cause of a missed mean size. ``clipped`` is the share of clipped steps."""
    if not clipped:
        return "a system this small refills more or fewer urns than the rates allow for."
    if is_too_low:
        reason = (
            "an urn that exits can take more balls than the others regain in one step, since a "
            "ball attracts at most one other. More urns would help."
        )
    else:
        reason = (
            "refilling the empty urns can add more balls than a step should, and growth cannot "
            "fall below zero. More urns or a larger q would help."
        )
    return f"{reason} q_t or δ_t was clipped in {clipped:.1%} of the steps."


def missed_mean(target: float, mean_sizes: Floats, clipped: float = 0) -> Iterator[Problem]:
    """Yield a problem if the mean size misses ``target`` by over 1% and over two standard errors.

    ``mean_sizes`` has the shape (replicate, snapshot), and ``clipped`` is the share of steps in
    which a probability was clipped to 0 or 1.
    """
    mean, se = average(mean_sizes)
    if abs(mean - target) > max(_MEAN_TOLERANCE * target, 2 * se):
        yield Problem(
            f"The mean size is {mean:.4g}, and not the {target:g} that was asked for",
            _reason_for_missed_mean(mean < target, clipped),
        )


def not_stationary(mean_logs: Floats) -> Iterator[Problem]:
    """Yield a problem if C, the mean of ln n, drifts within any run.

    ``mean_logs`` has C in the shape (replicate, snapshot).
    """
    max_drift = np.nan_to_num(np.abs([drift(run) for run in mean_logs])).max()
    if max_drift >= MAX_DRIFT:
        yield Problem(
            f"C changes by {max_drift:.1f} standard errors between the halves of a run",
            "it may not be stationary. A longer burn-in and a longer run would help.",
        )


def table_warning(target: float, mean_sizes: Floats, mean_logs: Floats) -> str | None:
    """Return the findings of both checks for a table's column ``warning``, or None if they pass.

    An example is "The mean size is 9.5, and not the 10 that was asked for."
    """
    problems = [*missed_mean(target, mean_sizes), *not_stationary(mean_logs)]
    return " ".join(f"{problem.finding}." for problem in problems) or None
