"""The paper's law, its Eq. (5)."""

from collections.abc import Mapping
from typing import ClassVar, cast

import numpy as np

from stablesize.base.arrays import Floats, capped_expm1
from stablesize.inference.fitting.profile_likelihood import Coordinates
from stablesize.inference.fitting.smooth_family import SmoothFamily
from stablesize.inference.samples.sample import Sample
from stablesize.theory.cutoff import CutoffPowerLaw, solve_continuous_cutoff, solve_cutoff
from stablesize.theory.size_distribution import SizeDistribution
from stablesize.theory.smooth_distribution import SmoothDistribution
from stablesize.theory.support import SizeRange


class CutoffFamily(SmoothFamily):
    """P(n) ∝ n^-(α+1) e^(-βn), with any α and with β ≥ 0.

    The shape is β times the centre, and the slope α + 1 + shape is that of −ln P at the centre.
    Its distributions are the `CutoffPowerLaw` of the theory.
    """

    name = "power law with cutoff"
    formula = "P(n) ∝ n^-(alpha+1) exp(-beta n)"
    free_parameters: ClassVar[tuple[str, ...]] = ("alpha", "beta")
    # The pure power law lies on the boundary. That halves a p-value only if the scores have a
    # variance, and under a pure power law the size may have none.
    special_cases: ClassVar[Mapping[str, float]] = {
        "power": 1.0,
        "exponential": 1.0,
        "logseries": 1.0,
    }
    least_shape = 1e-45  # its cutoff lies far beyond the widest range of sizes that is accepted

    def base(self, v: Floats, shape: float) -> Floats:
        return -shape * (capped_expm1(v) - v)

    def parameters_at(self, at: Coordinates) -> dict[str, float]:
        return {"alpha": at.slope - at.shape - 1, "beta": float(at.shape / np.exp(at.log_centre))}

    def parameters(self, fitted: SizeDistribution) -> dict[str, float]:
        law = cast(CutoffPowerLaw, fitted)
        return {"alpha": float(law.alpha), "beta": float(law.beta)}

    def _distribution(self, at: Coordinates, size_range: SizeRange) -> SmoothDistribution:
        alpha, beta = self.parameters_at(at).values()
        return CutoffPowerLaw(alpha, beta, *size_range)

    def _coordinates(self, fitted: SmoothDistribution, tail: Sample) -> Coordinates:
        law = cast(CutoffPowerLaw, fitted)
        log_centre = tail.mean(np.log(tail.sizes))
        shape = law.beta * np.exp(log_centre)
        return Coordinates(law.alpha + 1 + shape, shape, log_centre)

    def _maximise(
        self, tail: Sample, size_range: SizeRange, near: SmoothDistribution | None
    ) -> SmoothDistribution:
        """For exact sizes E and C are sufficient, so the fit is their maximum-entropy law."""
        if tail.in_classes:
            return super()._maximise(tail, size_range, near)
        solve = solve_continuous_cutoff if size_range.continuous else solve_cutoff
        mean, mean_log = tail.mean_and_mean_log()
        return solve(
            mean, mean_log, size_range.xmin, size_range.xmax, cast(CutoffPowerLaw | None, near)
        )

    def boundary(self, fitted: SmoothDistribution) -> str | None:
        return None if self.parameters(fitted)["beta"] else "the data show no cutoff"


FAMILY = CutoffFamily()
