"""The exponential distribution, which for discrete sizes is the geometric distribution.

A `SmoothFamily` writes ln P(n) as base − slope·statistic plus a constant. Both are functions of
v = ln(n/centre), where the *centre* is the geometric mean of the fitted sizes. This family has only
the base, −shape·(e^v − 1) = −β(n − centre).
"""

import numpy as np

from stablesize.base.arrays import Floats, capped_expm1
from stablesize.inference.fitting.intervals import Interval
from stablesize.inference.fitting.profile_likelihood import Coordinates
from stablesize.inference.fitting.smooth_family import SmoothFamily


class Exponential(SmoothFamily):
    """The family P(n) ∝ e^(-βn), with β ≥ 0. The shape is β times the centre; the slope is 0."""

    name = "exponential"
    formula = "P(n) ∝ exp(-beta n)"
    free_parameters = ("beta",)
    min_shape = 1e-45  # its cutoff lies far beyond the widest range of sizes that is accepted
    at_shape_zero = "the best fit of this model is uniform"

    def base(self, v: Floats, shape: float) -> Floats:
        return -shape * capped_expm1(v)

    def statistic(self, v: Floats, shape: float) -> Floats:
        return np.zeros_like(v)

    def slope_bounds(self, shape: float) -> Interval:
        return Interval(0, 0)

    def parameters_at(self, at: Coordinates) -> dict[str, float]:
        return {"beta": float(at.shape / np.exp(at.log_centre))}


FAMILY = Exponential()
