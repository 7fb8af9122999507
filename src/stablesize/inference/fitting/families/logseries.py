"""Fisher's log-series, which is the stationary distribution of the birth-death model without exit.

In that model, sizes change only by the births and deaths of single units. The log-series is a
special case of the paper's Eq. (5), the power law with cutoff P(n) ∝ n^-(α+1) e^(-βn).
"""

import math

import numpy as np

from stablesize.base.arrays import Floats
from stablesize.base.errors import StablesizeError
from stablesize.inference.fitting.families.exponential import Exponential
from stablesize.inference.samples.sample import Sample
from stablesize.theory.smooth_distribution import SmoothDistribution
from stablesize.theory.support import SizeRange


class LogSeries(Exponential):
    """The family P(n) ∝ e^(-βn) / n, which is Eq. (5) with α = 0. Only an xmax allows β = 0.

    Fisher, Corbet and Williams (1943) write the expected number of species of size n as a·xⁿ/n. So
    x = e^(-β), and S species have the index of diversity a = −S / ln(1 − x), "Fisher's alpha".
    """

    name = "log-series"
    formula = "P(n) ∝ exp(-beta n) / n"
    at_shape_zero = "the data show no cutoff"

    def base(self, v: Floats, shape: float) -> Floats:
        """Return −βn − ln n up to a constant, as a function of v = ln(n/centre)."""
        return super().base(v, shape) - v

    def _maximise(
        self, tail: Sample, size_range: SizeRange, near: SmoothDistribution | None
    ) -> SmoothDistribution:
        """Return the maximum-likelihood distribution.

        A fit on the boundary has β = 0. Without an xmax that is an error, since Σ 1/n diverges.
        """
        fitted = super()._maximise(tail, size_range, near)
        if self.boundary(fitted) and size_range.xmax == np.inf:
            raise StablesizeError(
                "no log-series can be fitted: the open class holds so many of the observations "
                "that beta cannot be distinguished from 0",
                "no_fit",
            )
        return fitted

    def remarks(self, fitted: SmoothDistribution, tail: Sample) -> dict[str, str]:
        """Return Fisher's x, and his index of diversity if all discrete sizes were fitted.

        An x near 1 is written as a difference, such as "1 - 0.0002".
        """
        beta = self.parameters(fitted)["beta"]
        one_minus_x = -math.expm1(-beta)
        x = f"1 - {one_minus_x:.3g}" if 0 < one_minus_x < 1e-3 else f"{math.exp(-beta):.5g}"
        remarks = {"x = exp(-beta)": x}
        if fitted.size_range == SizeRange(xmin=1) and not tail.in_classes:
            diversity = -tail.n / math.log(one_minus_x)
            remarks["Fisher's alpha"] = (
                f"{diversity:,.5g}; an index of diversity, not the alpha of the power laws"
            )
        return remarks


FAMILY = LogSeries()
