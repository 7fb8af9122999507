"""The columns that describe an exact distribution, and the errors of the method against it.

The paper's method predicts the sizes n from their mean E and from C, the mean of ln n (Eq. 3). Its
result is Eq. (5), the power law with cutoff P(n) ∝ n^−(α+1)·e^(−βn). Eq. (7) corrects C for the
urns of size 1, by a term that depends on the growth probability q. KS stands for
Kolmogorov-Smirnov.
"""

import math

from stablesize.base import bins
from stablesize.inference.runs.tails import exact_ratios
from stablesize.theory.bounded import BoundedDistribution
from stablesize.theory.cutoff import CutoffPowerLaw, describe_distribution
from stablesize.theory.method_variants import METHOD_VARIANTS, Measured
from stablesize.theory.one_step import alpha_from_mean_log, corrected_mean_log
from stablesize.theory.stationary import StationaryDistribution

# The three ways to count urns of size 1: Eq. (3), Eq. (7), and not at all (a0 = 2).
CALCULATED_ALPHAS = ("alpha_plain", "alpha_corrected", "alpha_without_ones")
_BINS = 25  # the KS distance is taken below a size of 1,000


def calculated_alphas(mean_log: float, p1: float, q: float) -> tuple[float, float, float]:
    """Return α = 1/(C − ln a0) of Eq. (6), for each way to count urns of size 1.

    a0 is the minimum size. The order is that of `CALCULATED_ALPHAS`. ``mean_log`` is C, and ``p1``
    the share of size 1. Since ln 1 = 0, the mean of ln n over the sizes from 2 on is C/(1 − p1).
    """
    return (
        alpha_from_mean_log(mean_log),
        alpha_from_mean_log(corrected_mean_log(mean_log, p1, q)),
        alpha_from_mean_log(mean_log / (1 - p1), 2),
    )


def distance_between(one: bins.Distribution, other: bins.Distribution) -> float:
    """Return the KS distance between two distributions, at the edges of the bins."""
    return bins.distance(bins.bin_probabilities(one, _BINS), bins.bin_probabilities(other, _BINS))


def errors_against(
    reference: StationaryDistribution | BoundedDistribution,
    mean: float,
    q: float,
    bound: float = math.inf,
) -> dict[str, dict[str, float]]:
    """Return the errors of each variant of the method, when it is given the means of ``reference``.

    The result is keyed by the variant's name: plain, corrected or shortcut. The errors are the KS
    ``distance``, and the ratios of the predicted to the true tail, such as ``ratio_1e4`` for the
    share beyond the size that one member in 10⁴ reaches. ``bound`` is the largest possible size.
    """
    measured = Measured(mean, reference.mean_log, reference.p1, q, bound)
    errors = {}
    for variant in METHOD_VARIANTS:
        predicted = variant.solve(measured)
        distance = distance_between(reference, predicted)
        errors[variant.name] = {"distance": distance} | exact_ratios(predicted, reference)
    return errors


def describe_exact(exact: StationaryDistribution, with_distance: bool = True) -> dict[str, float]:
    """Return the columns that describe ``exact``, including the KS distance of Eq. (5) from it.

    ``alpha`` and ``beta`` are those of Eq. (5) with the same E and C, while ``tail_alpha`` and
    ``tail_beta`` describe the far tail of ``exact`` itself. ``square`` is the mean of n².
    """
    row = describe_distribution(exact, exact.process.mean)
    row |= {"tail_alpha": exact.tail_alpha, "tail_beta": exact.tail_beta}
    row["square"] = exact.mean_square
    alphas = calculated_alphas(exact.mean_log, exact.p1, exact.process.q)
    row |= zip(CALCULATED_ALPHAS, alphas, strict=True)
    if with_distance:
        row["distance"] = distance_between(exact, CutoffPowerLaw(row["alpha"], row["beta"]))
    return row
