"""The power law with cutoff, which is Eq. (5) of the paper.

A `SmoothFamily` writes ln P(n) as base(v, shape) − slope·v plus a constant, where v = ln(n/centre).
The *centre* is the geometric mean of the fitted sizes, which are the ``tail``.
"""

from typing import cast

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
    """The family P(n) ∝ n^-(α+1) e^(-βn), with any α and with β ≥ 0.

    The shape is β times the centre, and the slope α + 1 + shape is that of −ln P in ln n at the
    centre. The distributions are instances of `CutoffPowerLaw`.
    """

    name = "power law with cutoff"
    formula = "P(n) ∝ n^-(alpha+1) exp(-beta n)"
    free_parameters: tuple[str, ...] = ("alpha", "beta")
    # The pure power law lies on the boundary, but is not among the `boundary_cases`. The p-value is
    # halved only if the scores have a variance, and under a pure power law the size may have none.
    special_cases: tuple[str, ...] = ("power", "exponential", "logseries")
    min_shape = 1e-45  # its cutoff lies far beyond the widest range of sizes that is accepted

    def base(self, v: Floats, shape: float) -> Floats:
        """Return −shape·(e^v − 1 − v), which is −βn without its tangent in v at the centre."""
        return -shape * (capped_expm1(v) - v)

    def parameters_at(self, at: Coordinates) -> dict[str, float]:
        return {"alpha": at.slope - at.shape - 1, "beta": float(at.shape / np.exp(at.log_centre))}

    def parameters(self, fitted: SizeDistribution) -> dict[str, float]:
        distribution = cast(CutoffPowerLaw, fitted)
        return {"alpha": float(distribution.alpha), "beta": float(distribution.beta)}

    def _distribution(self, at: Coordinates, size_range: SizeRange) -> SmoothDistribution:
        parameters = self.parameters_at(at)
        return CutoffPowerLaw(parameters["alpha"], parameters["beta"], *size_range)

    def _coordinates(self, fitted: SmoothDistribution, tail: Sample) -> Coordinates:
        """Return the slope and the shape of ``fitted``, about the centre of ``tail``."""
        distribution = cast(CutoffPowerLaw, fitted)
        log_centre = tail.mean(np.log(tail.sizes))
        shape = distribution.beta * np.exp(log_centre)
        return Coordinates(distribution.alpha + 1 + shape, shape, log_centre)

    def _maximise(
        self, tail: Sample, size_range: SizeRange, near: SmoothDistribution | None
    ) -> SmoothDistribution:
        """Return the maximum-likelihood distribution.

        For exact sizes, the mean E and the mean logarithm C are sufficient statistics, so it is the
        maximum-entropy distribution with those two means.
        """
        if tail.in_classes:
            return super()._maximise(tail, size_range, near)
        solve = solve_continuous_cutoff if size_range.continuous else solve_cutoff
        mean, mean_log = tail.mean_and_mean_log()
        start = cast(CutoffPowerLaw | None, near)
        return solve(mean, mean_log, size_range.xmin, size_range.xmax, start)

    def boundary(self, fitted: SmoothDistribution) -> str | None:
        return None if self.parameters(fitted)["beta"] else "the data show no cutoff"


FAMILY = CutoffFamily()
