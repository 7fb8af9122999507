"""The stretched exponential, or Weibull distribution.

A `SmoothFamily` writes ln P(n) as base − slope·statistic plus a constant. Both are functions of the
shape and of v = ln(n/centre), where the *centre* is a typical size of the data. Here the base is
(k − 1)·v, and the statistic is (e^(kv) − 1)/k, which tends to v as k falls to 0.
"""

import numpy as np
from scipy.special import logsumexp

from stablesize.base.arrays import Floats, capped_expm1
from stablesize.inference.fitting.families.power import FAMILY as POWER
from stablesize.inference.fitting.intervals import Interval
from stablesize.inference.fitting.profile_likelihood import Coordinates
from stablesize.inference.fitting.slope_shape_distribution import SlopeShapeDistribution
from stablesize.inference.fitting.smooth_family import SmoothFamily
from stablesize.inference.samples.sample import Sample
from stablesize.theory.smooth_distribution import SmoothDistribution
from stablesize.theory.support import SizeRange

_MIN_POWER = 1e-3  # below this power, the power mean of the sizes is their geometric mean


class StretchedExponential(SmoothFamily):
    """The family P(n) ∝ n^(k−1) exp(−(n/scale)^k), evaluated at the integers for discrete sizes.

    The shape is k, and the slope is k·(centre/scale)^k. As k falls to 0 at a fixed slope, the
    distribution becomes the pure power law whose α is that slope. As the scale grows at a fixed k,
    the slope falls to 0 and leaves P(n) ∝ n^(k−1), the pure power law with α = −k. That limit needs
    an xmax.
    """

    name = "stretched exponential"
    formula = "P(n) ∝ n^(k-1) exp(-(n/scale)^k)"
    free_parameters = ("k", "scale")
    special_cases = ("power", "exponential")
    boundary_cases = ("power",)
    min_shape = 1e-8

    def base(self, v: Floats, shape: float) -> Floats:
        return (shape - 1) * v

    def statistic(self, v: Floats, shape: float) -> Floats:
        return capped_expm1(shape * v) / shape if shape else v

    def slope_bounds(self, shape: float) -> Interval:
        return Interval(0, np.inf)

    def log_centre(self, log_sizes: Floats, shares: Floats, shape: float) -> float:
        """Return the logarithm of the power mean of order k, which keeps the slope moderate."""
        if shape <= _MIN_POWER:
            return super().log_centre(log_sizes, shares, shape)
        return float(logsumexp(shape * log_sizes, b=shares) / shape)

    def parameters_at(self, at: Coordinates) -> dict[str, float]:
        if at.slope <= 0:
            return {"k": at.shape, "scale": np.inf}
        if at.shape == 0:
            return {"k": 0.0, "scale": 0.0}
        with np.errstate(over="ignore"):
            scale = np.exp(at.log_centre + np.log(at.shape / at.slope) / at.shape)
        return {"k": at.shape, "scale": float(scale)}

    def _maximise(
        self, tail: Sample, size_range: SizeRange, near: SmoothDistribution | None
    ) -> SmoothDistribution:
        """Return the maximum-likelihood distribution.

        With an xmax, the best distribution of infinite scale is found separately, as a pure power
        law.
        """
        likelihood = self._likelihood(tail, size_range)
        best = likelihood.maximum()
        if size_range.xmax < np.inf:
            k = -POWER.parameters(POWER.fit(tail, size_range))["alpha"]
            if k >= self.min_shape:
                best = likelihood.more_likely(likelihood.at_shape(k).coordinates(slope=0), best)
        return self._distribution(best, size_range)

    def boundary(self, fitted: SmoothDistribution) -> str | None:
        """Describe the fit as a pure power law if its shape or slope is 0, or else return None."""
        assert isinstance(fitted, SlopeShapeDistribution)
        return super().boundary(fitted) if fitted.coordinates.slope else self.at_shape_zero


FAMILY = StretchedExponential()
