"""The stationary law of the process itself, in the limit of small steps."""

import math
from collections.abc import Mapping
from typing import ClassVar

import numpy as np

from stablesize.base.arrays import Floats
from stablesize.base.quantiles import JOINT_CHI_SQUARE_95
from stablesize.inference.fitting.birth_death_fit import (
    LARGEST_RATE,
    BirthDeathLikelihood,
    derivatives,
    scales,
)
from stablesize.inference.fitting.family import Family
from stablesize.inference.fitting.information import fisher_errors
from stablesize.inference.fitting.intervals import Interval, profile_intervals
from stablesize.inference.samples.sample import Sample
from stablesize.theory.birth_death import BirthDeathDistribution
from stablesize.theory.support import FAR, SizeRange

_NEGLIGIBLE = 1e-30  # the probability of an outcome that adds nothing to the information
_EDGES = {
    "log-series": "the log-series, as if no urn ever exited",
    "Yule-Simon": "the Yule-Simon law, as if no urn ever shrank",
}


def _outcomes(fitted: BirthDeathDistribution, tail: Sample) -> tuple[Floats, Floats, Floats]:
    """What an item can be seen to be: the first size of each outcome, its width, and its chance.

    For exact sizes, each outcome is a point of a quadrature, and stands for the sizes around it.
    """
    if tail.in_classes:
        firsts = tail.sizes
        widths = tail.widths
        weights = np.ones(len(firsts))
    else:
        firsts, weights = fitted.size_range.support()
        widths = np.ones(len(firsts))
        if fitted.xmax == np.inf:  # a very heavy tail reaches beyond the support
            firsts = np.append(firsts, FAR)
            widths = np.append(widths, np.inf)
            weights = np.append(weights, 1)
    probabilities = weights * np.exp(fitted.log_probabilities(firsts, widths))
    kept = probabilities > _NEGLIGIBLE
    return firsts[kept], widths[kept], probabilities[kept]


def _gradients(law: BirthDeathDistribution) -> dict[str, Floats]:
    """The derivatives of each parameter in the drift and in the exit rate."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return {
            "shape": law.growth**2 * np.array([law.exit, 1 - law.drift]),
            "growth": law.growth**2 * np.array([1, -1]),
            "alpha": np.array([-np.sign(law.drift) * law.alpha, 1]) / abs(law.drift),
            "beta": np.array([1 / (1 - law.drift) if law.beta else np.nan, 0]),
        }


def _alpha_interval(signed_inverse: Interval) -> Interval:
    """From the interval of drift/exit, which is ±1/α. If that holds 0, then α has no bound."""
    smaller, larger = sorted(abs(end) for end in signed_inverse)
    is_open = signed_inverse.low <= 0 <= signed_inverse.high
    return Interval(1 / larger, math.inf if is_open else 1 / smaller)


class ProcessFamily(Family[BirthDeathDistribution]):
    """P(n) ∝ e^(−βn) ∫₀¹ y^(n−1) ((1 − y) / (1 − θy))^α dy.

    With the rates of birth b, death d and exit κ, α = κ/|b − d|, θ is the smaller of b/d and d/b,
    and β = ln(d/b) if d > b. The free parameters are the shape κ/(κ+d) and the growth b/(κ+d).
    """

    name = "law of the process"
    formula = "whose far tail falls as n^-(alpha+1) exp(-beta n)"
    free_parameters = ("shape", "growth")
    special_cases: ClassVar[Mapping[str, float]] = {"logseries": 0.5}
    why_not_continuous = (
        "the law of the process counts whole balls, so real-valued sizes need another law"
    )

    def _maximise(
        self, tail: Sample, size_range: SizeRange, near: BirthDeathDistribution | None
    ) -> BirthDeathDistribution:
        return BirthDeathLikelihood(tail, size_range).maximum(near)

    def parameters(self, fitted: BirthDeathDistribution) -> dict[str, float]:
        return {
            "shape": fitted.shape,
            "growth": fitted.growth,
            "alpha": fitted.alpha,
            "beta": fitted.beta,
        }

    def log_probabilities(self, fitted: BirthDeathDistribution, tail: Sample) -> Floats:
        if tail.in_classes:
            return fitted.log_probabilities(tail.sizes, tail.widths)
        return fitted.logpmf(tail.sizes)

    def standard_errors(self, fitted: BirthDeathDistribution, tail: Sample) -> dict[str, float]:
        """Both coordinates count as free on an edge too, since the truth may lie beside it."""
        firsts, widths, probabilities = _outcomes(fitted, tail)
        scores = derivatives(lambda law: law.log_probabilities(firsts, widths), fitted)
        gradients = {name: each * scales(fitted) for name, each in _gradients(fitted).items()}
        return fisher_errors(scores, probabilities, tail.n, gradients)

    def intervals(self, fitted: BirthDeathDistribution, tail: Sample) -> dict[str, Interval]:
        """These are joint intervals, which hold all the parameters at once in 95% of samples.

        The four are so entangled that they can only be read together. The outer coordinate is the
        exit rate, and the inner one stands for the drift.
        """
        likelihood = BirthDeathLikelihood(tail, fitted.size_range)
        found = profile_intervals(
            likelihood.at_exit, fitted.exit, LARGEST_RATE, tail.n, JOINT_CHI_SQUARE_95
        )
        found["alpha"] = _alpha_interval(found.pop("drift/exit"))
        return {name: found[name] for name in self.parameters(fitted)}

    def boundary(self, fitted: BirthDeathDistribution) -> str | None:
        return _EDGES[fitted.edge] if fitted.edge else None

    def remarks(self, fitted: BirthDeathDistribution, tail: Sample) -> dict[str, str]:
        return {
            "shape": "it is κ/(κ+d), which describes the law and measures no turnover",
            "growth": "it is b/(κ+d)",
            "these intervals": "hold together at 95%, so each alone is on the wide side",
            "mean of the law": "infinite" if math.isinf(fitted.mean) else f"{fitted.mean:.3g}",
        }


FAMILY = ProcessFamily()
