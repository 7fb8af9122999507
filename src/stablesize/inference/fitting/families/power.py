"""The pure power law.

It is the paper's Eq. (5), the power law with cutoff P(n) ∝ n^-(α+1) e^(-βn), with β held at 0. It
is fitted to a ``tail``, which is the part of a sample from xmin to xmax. A *scan* chooses xmin by
minimising the Kolmogorov-Smirnov (KS) distance of the fit.
"""

import numpy as np

from stablesize.base.jit import for_work
from stablesize.inference.fitting.families.cutoff import CutoffFamily
from stablesize.inference.fitting.family import Scan
from stablesize.inference.fitting.power_law_kernel import (
    POWER_ALPHA_STEPS,
    discrete_ks_distance,
    power_alpha,
    scan_continuous,
    scan_discrete,
)
from stablesize.inference.fitting.smooth_family import SmoothFamily
from stablesize.inference.samples.sample import Sample
from stablesize.theory.cutoff import CutoffPowerLaw
from stablesize.theory.smooth_distribution import SmoothDistribution
from stablesize.theory.support import Peak, SizeRange, Support


def _has_direct_estimator(sample: Sample, xmax: float) -> bool:
    """Return whether α follows from the mean of ln(n/xmin), as for exact sizes without an xmax."""
    return xmax == np.inf and not sample.in_classes


class PowerFamily(CutoffFamily):
    """The family P(n) ∝ n^-(α+1), which is Eq. (5) with β = 0. Only an xmax allows α ≤ 0."""

    name = "pure power law"
    formula = "P(n) ∝ n^-(alpha+1)"
    free_parameters = ("alpha",)
    special_cases = ()
    min_shape = np.inf  # so the shape is always 0

    def _maximise(
        self, tail: Sample, size_range: SizeRange, near: SmoothDistribution | None
    ) -> SmoothDistribution:
        """Return the maximum-likelihood power law.

        Without an xmax, α follows from the mean of ln(n/xmin). For continuous sizes it is the
        inverse of that mean. With an xmax or with size classes, the general search of
        `SmoothFamily` is used, since the method of `CutoffFamily` would fit β too.
        """
        if not _has_direct_estimator(tail, size_range.xmax):
            return SmoothFamily._maximise(self, tail, size_range, near)
        xmin = size_range.xmin
        excess_log = tail.mean(np.log(tail.sizes / xmin))
        if size_range.continuous:
            return CutoffPowerLaw(1 / excess_log, 0.0, xmin, continuous=True)
        alpha = for_work(power_alpha, POWER_ALPHA_STEPS)(excess_log, float(xmin))
        return CutoffPowerLaw(alpha, 0.0, xmin)

    def _support(self, tail: Sample, size_range: SizeRange) -> Support:
        """Return the quadrature points. Without an xmax, P decreases from xmin on for any data.

        Continuous sizes may still crowd just above xmin, so the points then resolve a peak there,
        as wide as the mean of n − xmin.
        """
        if size_range.xmax < np.inf:
            return super()._support(tail, size_range)
        if not size_range.continuous:
            return size_range.support()
        mean_excess = tail.mean(tail.sizes - size_range.xmin)
        return size_range.support(Peak(offset=0, width=mean_excess))

    def boundary(self, fitted: SmoothDistribution) -> str | None:
        """Return None. β = 0 defines this family, and is not a limit that the fit has reached."""
        return None

    def remarks(self, fitted: SmoothDistribution, tail: Sample) -> dict[str, str]:
        return {"beta": "held fixed"}

    def fast_scan(self, sample: Sample, xmax: float) -> Scan | None:
        if not _has_direct_estimator(sample, xmax):
            return None
        return scan_continuous if sample.continuous else scan_discrete

    def scan_distance(self, fitted: SmoothDistribution, tail: Sample) -> float:
        """Return the KS distance, from the compiled kernel if the scan was `scan_discrete`."""
        if self.fast_scan(tail, fitted.xmax) is not scan_discrete:
            return super().scan_distance(fitted, tail)
        alpha = self.parameters(fitted)["alpha"]
        return discrete_ks_distance(tail.sizes, tail.counts, float(tail.n), alpha, np.inf)


FAMILY = PowerFamily()
