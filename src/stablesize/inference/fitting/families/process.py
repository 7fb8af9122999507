"""The birth-death model: the stationary distribution of the process in the limit of small steps.

The members are *urns*, and an urn's size n is its number of *balls*. Each ball gives birth at the
rate b and dies at the rate d, and the whole urn *exits* at the rate κ. The fit works in the
coordinates ``drift`` = (b − d)/b and ``exit`` = κ/b. The family has two *edges*, at which there is
no exit or no death. A ``tail`` is the part of a sample that is fitted.
"""

import math

import numpy as np

from stablesize.base.arrays import Floats
from stablesize.base.quantiles import JOINT_CHI_SQUARE_95
from stablesize.inference.fitting.birth_death_fit import (
    MAX_RATE,
    BirthDeathLikelihood,
    derivatives,
    scales,
)
from stablesize.inference.fitting.family import Family
from stablesize.inference.fitting.information import fisher_standard_errors
from stablesize.inference.fitting.intervals import Interval, profile_intervals
from stablesize.inference.samples.sample import Sample
from stablesize.theory.birth_death import BirthDeathDistribution
from stablesize.theory.support import FAR, SizeRange

_NEGLIGIBLE = 1e-30  # the probability of an outcome that adds nothing to the information
_EDGES = {
    "log-series": "the log-series, as if no urn ever exited",
    "Yule-Simon": "the Yule-Simon distribution, as if no urn ever shrank",
}


def _outcomes(fitted: BirthDeathDistribution, tail: Sample) -> tuple[Floats, Floats, Floats]:
    """Return the first size, the width and the probability of each outcome of one observation.

    An outcome is a class. For exact sizes it is a quadrature point, which stands for the sizes
    around it.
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


def _gradients(distribution: BirthDeathDistribution) -> dict[str, Floats]:
    """Return the gradient of each parameter with respect to (drift, exit rate).

    The parameters are shape = exit·growth, growth = 1/(exit + 1 − drift), α = exit/|drift| and
    β = ln(1 − drift). The gradient of β is NaN where the drift is 0 or more, since β is then held
    at 0.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        return {
            "shape": distribution.growth**2 * np.array([distribution.exit, 1 - distribution.drift]),
            "growth": distribution.growth**2 * np.array([1, -1]),
            "alpha": np.array([-np.sign(distribution.drift) * distribution.alpha, 1])
            / abs(distribution.drift),
            "beta": np.array([-1 / (1 - distribution.drift) if distribution.beta else np.nan, 0]),
        }


def _alpha_interval(signed_inverse: Interval) -> Interval:
    """Return the interval of α from that of drift/exit = ±1/α; it is open if that contains 0."""
    smaller, larger = sorted(abs(end) for end in signed_inverse)
    is_open = signed_inverse.low <= 0 <= signed_inverse.high
    return Interval(1 / larger, math.inf if is_open else 1 / smaller)


class BirthDeathFamily(Family[BirthDeathDistribution]):
    """The family P(n) ∝ e^(−βn) ∫₀¹ y^(n−1) ((1 − y) / (1 − θy))^α dy.

    With the rates of birth b, death d and exit κ, α = κ/|b − d|, θ is the smaller of b/d and d/b,
    and β = ln(d/b) if d > b. The free parameters are the shape κ/(κ+d) and the growth b/(κ+d).
    """

    name = "birth-death model"
    formula = "far tail P(n) ∝ n^-(alpha+1) exp(-beta n)"
    free_parameters = ("shape", "growth")
    special_cases = ("logseries",)
    boundary_cases = ("logseries",)
    why_not_continuous = "the birth-death model needs discrete sizes, so choose another model"

    def _maximise(
        self, tail: Sample, size_range: SizeRange, near: BirthDeathDistribution | None
    ) -> BirthDeathDistribution:
        return BirthDeathLikelihood(tail, size_range).maximum(near)

    def parameters(self, fitted: BirthDeathDistribution) -> dict[str, float]:
        return {name: getattr(fitted, name) for name in ("shape", "growth", "alpha", "beta")}

    def log_probabilities(self, fitted: BirthDeathDistribution, tail: Sample) -> Floats:
        if tail.in_classes:
            return fitted.log_probabilities(tail.sizes, tail.widths)
        return fitted.logpmf(tail.sizes)

    def standard_errors(self, fitted: BirthDeathDistribution, tail: Sample) -> dict[str, float]:
        """Return the standard errors, from the Fisher information on the drift and the exit rate.

        Both count as free on an edge too, since the true values may lie just inside it.
        `derivatives` measures each coordinate in units of its `scales`, so the gradients are
        converted to the same units.
        """
        firsts, widths, probabilities = _outcomes(fitted, tail)
        scores = derivatives(
            lambda distribution: distribution.log_probabilities(firsts, widths), fitted
        )
        gradients = {name: each * scales(fitted) for name, each in _gradients(fitted).items()}
        return fisher_standard_errors(scores, probabilities, tail.n, gradients)

    def intervals(self, fitted: BirthDeathDistribution, tail: Sample) -> dict[str, Interval]:
        """Return joint intervals, which cover all the parameters at once in 95% of samples.

        The four parameters are so strongly correlated that they can only be interpreted together.
        The slices of the likelihood are at fixed exit rates.
        """
        likelihood = BirthDeathLikelihood(tail, fitted.size_range)
        found = profile_intervals(
            likelihood.at_exit, fitted.exit, MAX_RATE, tail.n, JOINT_CHI_SQUARE_95
        )
        found["alpha"] = _alpha_interval(found.pop("drift/exit"))
        return found

    def boundary(self, fitted: BirthDeathDistribution) -> str | None:
        return _EDGES[fitted.edge] if fitted.edge else None

    def remarks(self, fitted: BirthDeathDistribution, tail: Sample) -> dict[str, str]:
        return {
            "shape": "κ/(κ+d), which describes the distribution and is not a turnover",
            "growth": "b/(κ+d)",
            "intervals": "joint at 95%, so each one alone is conservative",
            "fitted mean": "infinite" if math.isinf(fitted.mean) else f"{fitted.mean:.3g}",
        }


FAMILY = BirthDeathFamily()
