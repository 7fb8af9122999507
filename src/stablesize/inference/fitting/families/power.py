"""The pure power law."""

from collections.abc import Mapping
from typing import ClassVar

import numpy as np

from stablesize.base.jit import for_work
from stablesize.inference.fitting.families.cutoff import CutoffFamily
from stablesize.inference.fitting.family import QuickScan
from stablesize.inference.fitting.power_law_kernel import (
    POWER_ALPHA_STEPS,
    best_real_start,
    best_start,
    power_alpha,
    tail_distance,
)
from stablesize.inference.fitting.smooth_family import SmoothFamily
from stablesize.inference.samples.distance import ks_distance
from stablesize.inference.samples.sample import Sample
from stablesize.theory.cutoff import CutoffPowerLaw
from stablesize.theory.smooth_distribution import SmoothDistribution
from stablesize.theory.support import Peak, SizeRange, Support


def _has_own_estimator(sample: Sample, xmax: float) -> bool:
    return xmax == np.inf and not sample.in_classes


def _compiled_distance(fitted: CutoffPowerLaw, tail: Sample) -> float:
    return tail_distance(tail.sizes, tail.counts, float(tail.n), fitted.alpha, np.inf)


class PowerFamily(CutoffFamily):
    """P(n) ∝ n^-(α+1), which is the paper's law with β held at 0. Only an xmax allows α ≤ 0."""

    name = "pure power law"
    formula = "P(n) ∝ n^-(alpha+1)"
    free_parameters = ("alpha",)
    special_cases: ClassVar[Mapping[str, float]] = {}
    least_shape = np.inf  # so the shape is always 0

    def _maximise(
        self, tail: Sample, size_range: SizeRange, near: SmoothDistribution | None
    ) -> SmoothDistribution:
        """Without an xmax, α follows from the mean of ln(n/xmin). For reals, it is its inverse."""
        if not _has_own_estimator(tail, size_range.xmax):
            return SmoothFamily._maximise(self, tail, size_range, near)
        xmin = size_range.xmin
        excess_log = tail.mean(np.log(tail.sizes / xmin))
        if size_range.continuous:
            return CutoffPowerLaw(1 / excess_log, 0.0, xmin, continuous=True)
        alpha = for_work(power_alpha, POWER_ALPHA_STEPS)(excess_log, float(xmin))
        return CutoffPowerLaw(alpha, 0.0, xmin)

    def _support(self, tail: Sample, size_range: SizeRange) -> Support:
        """Without an xmax the law falls from xmin on, however narrow the data are."""
        if size_range.xmax < np.inf:
            return super()._support(tail, size_range)
        if not size_range.continuous:
            return size_range.support()
        mean_excess = tail.mean(tail.sizes - size_range.xmin)
        return size_range.support(Peak(offset=0, width=mean_excess))

    def boundary(self, fitted: SmoothDistribution) -> str | None:
        return None

    def remarks(self, fitted: SmoothDistribution, tail: Sample) -> dict[str, str]:
        return {"beta": "it is held fixed"}

    def quick_scan(self, sample: Sample, xmax: float) -> QuickScan | None:
        if not _has_own_estimator(sample, xmax):
            return None
        if sample.continuous:
            return QuickScan(best_real_start, ks_distance)
        return QuickScan(best_start, _compiled_distance)


FAMILY = PowerFamily()
