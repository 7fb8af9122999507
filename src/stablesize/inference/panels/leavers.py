"""The rate at which members leave a panel, counted without any model.

The data are `Pairs` of a member's sizes in two periods, in which the later size, ``after``, is 0 if
it left. *Exit* is only one way to leave, in which a member of any size vanishes at once.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import betaincinv

from stablesize.inference.panels.histories import Pairs


class Leavers(NamedTuple):
    """The number of members that ``left``, their ``rate`` per unit of time, and its upper bound."""

    left: int
    rate: float
    max_rate: float


def count_leavers(pairs: Pairs) -> Leavers:
    """Count the members that vanish in ``pairs``, and estimate the rate at which they do.

    If a share s leaves in periods of mean length t, the rate is −ln(1 − s) / t. Its upper bound is
    the rate at the upper end of the 95% Clopper-Pearson interval of s. That also bounds the rate of
    exit, since a member can also leave by shrinking to 0 or out of the sample.
    """
    left = int(np.sum(pairs.after == 0))
    at_risk = len(pairs.after)
    max_share = betaincinv(left + 1, at_risk - left, 0.975) if left < at_risk else 1.0
    mean_duration = pairs.durations[pairs.period].mean()
    with np.errstate(divide="ignore"):
        rate, max_rate = -np.log1p(-np.array([left / at_risk, max_share])) / mean_duration
    return Leavers(left, float(rate), float(max_rate))
