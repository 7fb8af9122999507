"""The numbers by which the tables describe an exact law."""

import math

from stablesize.base import bins
from stablesize.inference.runs.tails import exact_ratios
from stablesize.theory.bounded import BoundedDistribution
from stablesize.theory.cutoff import CutoffPowerLaw, describe_distribution
from stablesize.theory.method_variants import METHOD_VARIANTS, Measured
from stablesize.theory.one_step import calculated_alpha, corrected_mean_log
from stablesize.theory.stationary import StationaryDistribution

# The three ways to count urns of size 1: Eq. (3), Eq. (7), and not at all (a0 = 2).
WAYS = ("alpha_plain", "alpha_corrected", "alpha_without_ones")
_BINS = 25  # the distance is sought below a size of 1,000


def calculated_alphas(mean_log: float, p1: float, q: float) -> tuple[float, float, float]:
    """α from Eq. (6), in each of the `WAYS`."""
    return (
        calculated_alpha(mean_log),
        calculated_alpha(corrected_mean_log(mean_log, p1, q)),
        calculated_alpha(mean_log / (1 - p1), 2),
    )


def distance_between(law: bins.Distribution, other: bins.Distribution) -> float:
    """The KS distance of two laws, at the edges of the bins."""
    return bins.distance(bins.bin_probabilities(law, _BINS), bins.bin_probabilities(other, _BINS))


def errors_against(
    law: StationaryDistribution | BoundedDistribution,
    mean: float,
    q: float,
    bound: float = math.inf,
) -> dict[str, dict[str, float]]:
    """How far each variant of the method is from ``law``, when it is told that law's means."""
    measured = Measured(mean, law.mean_log, law.p1, q, bound)
    predicted = {reading.name: reading.law(measured) for reading in METHOD_VARIANTS}
    return {
        name: {"distance": distance_between(law, prediction)} | exact_ratios(prediction, law)
        for name, prediction in predicted.items()
    }


def describe_exact(law: StationaryDistribution, with_distance: bool = True) -> dict[str, float]:
    """The exact law's numbers, and the KS distance of Eq. (5) from it."""
    row = describe_distribution(law, law.process.mean)
    row |= {"tail_alpha": law.tail_alpha, "tail_beta": law.tail_beta, "square": law.mean_square}
    row |= zip(WAYS, calculated_alphas(law.mean_log, law.p1, law.process.q), strict=True)
    if with_distance:
        row["distance"] = distance_between(law, CutoffPowerLaw(row["alpha"], row["beta"]))
    return row
