"""Evidence that the process did not generate the data, in which case no turnover is printed.

The process is the paper's model of urns that grow, shrink and exit. The turnover is the share of
the lost balls that are lost by exit, and ``stablesize fit`` infers it from the shape of the data,
which is valid only under the process. The birth-death model is the stationary distribution of the
process in the limit of small steps. KS stands for Kolmogorov-Smirnov.
"""

import math

from stablesize.api.fit_results import REJECTION_LEVEL, GoodnessOfFit, rejects
from stablesize.api.turnover import TurnoverEstimate
from stablesize.base.errors import StablesizeError
from stablesize.base.quantiles import KOLMOGOROV_95
from stablesize.inference.fitting.bootstrap import Bootstrap
from stablesize.inference.fitting.estimate import Estimate
from stablesize.inference.fitting.estimator import Estimator
from stablesize.inference.fitting.families import family_named
from stablesize.inference.fitting.families.process import FAMILY as BIRTH_DEATH

_APPROXIMATION_ERROR = 0.01  # a KS distance that the finite-size approximations may cause
_FEW_RESAMPLES = 50  # enough for a test at `REJECTION_LEVEL`, of which no p-value is shown
MAX_DISTANCE_FROM_DEPENDENCE = 0.25  # no dependence between sizes explains a larger KS distance
_WEAK_EVIDENCE = " This is weak evidence if the observations come from one system."


def process_warning(
    estimate: Estimate, goodness: GoodnessOfFit | str, turnover: TurnoverEstimate, seed: int
) -> str | None:
    """Return the first reason to think that the process did not generate the data, or None.

    ``goodness`` is the bootstrap test of the fitted model, or the reason why it was not run.
    ``turnover.distance`` is the KS distance of the data from the process at the best turnover. It
    is None if the process does not apply, as to continuous sizes. ``turnover.interval`` is None if
    the data reject every turnover.
    """
    if turnover.distance is None:
        return turnover.message
    if turnover.interval is None:
        return "The process does not match the distribution of the sizes at any turnover."
    caveat = _WEAK_EVIDENCE if turnover.distance < MAX_DISTANCE_FROM_DEPENDENCE else ""
    critical_distance = KOLMOGOROV_95 / math.sqrt(estimate.sample.n)
    if turnover.distance > max(critical_distance, _APPROXIMATION_ERROR):
        return (
            f"The KS distance from the process, {turnover.distance:.2g}, is too large for "
            f"independent observations.{caveat}"
        )
    if estimate.sample.kind == "network":  # the birth-death model describes urns only
        return None
    if better := _better_model(estimate):
        return f"The {better} fits the sizes better than the birth-death model.{caveat}"
    # With turnover the process does not follow Eq. (5), the power law with cutoff, so only the
    # rejection of the birth-death model counts against it.
    is_birth_death = estimate.family is BIRTH_DEATH
    if rejects(goodness) and (is_birth_death or _is_birth_death_rejected(estimate, seed)):
        return f"The birth-death model is rejected for these sizes.{caveat}"
    return None


def _better_model(estimate: Estimate) -> str | None:
    """Return the name of the best model that fits significantly better than the birth-death model.

    The level has Bonferroni's correction for the number of alternatives. A special case of the
    birth-death model cannot fit better, and is not counted. A negative ``log_ratio`` favours the
    alternative. The result is None if there is no such model.
    """
    tests = estimate.alternatives.against(BIRTH_DEATH.key)
    candidates = [key for key in tests if key not in BIRTH_DEATH.special_cases]
    for key in sorted(candidates, key=lambda key: tests[key].log_ratio):
        if tests[key].log_ratio < 0 and tests[key].p_value < REJECTION_LEVEL / len(candidates):
            return family_named(key).name
    return None


def _is_birth_death_rejected(estimate: Estimate, seed: int) -> bool:
    """Return whether a short bootstrap rejects the birth-death model, or cannot be run."""
    estimator = Estimator(BIRTH_DEATH, estimate.distribution.xmin, estimate.distribution.xmax)
    try:
        bootstrap = Bootstrap(Estimate(estimate.sample, estimator), seed)
    except StablesizeError:
        return True
    for _ in range(_FEW_RESAMPLES):
        bootstrap.resample_model()
    return bootstrap.p_value() <= REJECTION_LEVEL
