"""The log-normal distribution.

A `SmoothFamily` writes ln P(n) as base(v, shape) − slope·v plus a constant, where
v = ln n − log_centre, and ``log_centre`` is the mean of ln n in the data. Here μ is the location
parameter of ln n.
"""

import math

from stablesize.base.arrays import Floats
from stablesize.inference.fitting.profile_likelihood import Coordinates
from stablesize.inference.fitting.smooth_family import SmoothFamily


class LogNormal(SmoothFamily):
    """The family P(n) ∝ exp(−(ln n − μ)² / 2σ²) / n, evaluated at the integers for discrete sizes.

    The shape is 1/2σ², and the slope is 1 + (log_centre − μ)/σ². As σ grows at a fixed slope, the
    distribution becomes a pure power law.
    """

    name = "log-normal"
    formula = "P(n) ∝ exp(-(ln n - mu)^2 / (2 sigma^2)) / n"
    free_parameters = ("mu", "sigma")
    special_cases = ("power",)
    boundary_cases = ("power",)
    min_shape = 1e-12

    def base(self, v: Floats, shape: float) -> Floats:
        return -shape * v**2

    def parameters_at(self, at: Coordinates) -> dict[str, float]:
        """Return μ and σ. At shape 0 they are the limits as σ grows at a fixed slope."""
        if at.shape == 0:
            return {"mu": math.copysign(math.inf, 1 - at.slope), "sigma": math.inf}
        variance = 1 / (2 * at.shape)
        return {"mu": at.log_centre + (1 - at.slope) * variance, "sigma": math.sqrt(variance)}


FAMILY = LogNormal()
