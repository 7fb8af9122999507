"""The members that left, counted without any model."""

from typing import NamedTuple

import numpy as np
from scipy.special import betaincinv

from stablesize.inference.panels.histories import Pairs


class Leavers(NamedTuple):
    """Of ``chances`` to leave in one period, ``left`` were taken. Rates are per unit of time."""

    left: int
    chances: int
    rate: float
    highest_rate: float


def count_leavers(pairs: Pairs) -> Leavers:
    """A share s that leaves in periods of mean length t has the rate −ln(1 − s) / t.

    The highest rate is that at the upper end of the 95% interval of s, by Clopper and Pearson. It
    bounds the rate of exit, since a member also leaves by shrinking away or out of the sample.
    """
    left = int(np.sum(pairs.after == 0))
    chances = len(pairs.after)
    highest_share = betaincinv(left + 1, chances - left, 0.975) if left < chances else 1.0
    mean_duration = pairs.durations[pairs.period].mean()
    with np.errstate(divide="ignore"):
        rate, highest_rate = -np.log1p(-np.array([left / chances, highest_share])) / mean_duration
    return Leavers(left, chances, float(rate), float(highest_rate))
