"""Whether a fit gives reason to doubt the process, in which case its text gives no turnover."""

import math

from stablesize.api.fit_results import REJECTION_LEVEL, GoodnessOfFit, rejects
from stablesize.api.turnover import TurnoverEstimate
from stablesize.base.errors import StablesizeError
from stablesize.base.quantiles import KOLMOGOROV_95
from stablesize.inference.fitting.bootstrap import Bootstrap
from stablesize.inference.fitting.estimate import Estimate
from stablesize.inference.fitting.families import family_named
from stablesize.inference.fitting.families.process import FAMILY as PROCESS
from stablesize.inference.fitting.procedure import Procedure

_FINITE_LAW_DISTANCE = 0.01  # a smaller distance may be the error of the laws of finite systems
_FEW_RESAMPLES = 50  # enough for a test at `REJECTION_LEVEL`, of which no p-value is shown
WITHIN_BURSTS = 0.25  # a KS distance beyond which a misfit is gross, whatever the dependence
_WEAK = ", which is weak evidence if they are the members of one system"


def process_warning(
    estimate: Estimate, goodness: GoodnessOfFit | str, turnover: TurnoverEstimate, seed: int
) -> str | None:
    """The first reason to think that the process did not make the data, or None."""
    if turnover.distance is None:
        return turnover.message[0].lower() + turnover.message[1:].rstrip(".")
    if turnover.interval is None:
        return "at no turnover does the process give the sizes their shape"
    weak = _WEAK if turnover.distance < WITHIN_BURSTS else ""
    by_chance = KOLMOGOROV_95 / math.sqrt(estimate.sample.n)
    if turnover.distance > max(by_chance, _FINITE_LAW_DISTANCE):
        return (
            "the sizes lie further from the process than independent ones would "
            f"(KS distance {turnover.distance:.2g}){weak}"
        )
    if estimate.sample.kind == "network":  # the law that can be fitted is that of urns
        return None
    winner = _law_that_beats_the_process(estimate)
    if winner:
        return f"the {winner} fits the sizes better than the law of the process{weak}"
    # Under turnover the process does not follow Eq. (5), so only its own law can count against it.
    if rejects(goodness) and (estimate.law is PROCESS or _own_law_is_rejected(estimate, seed)):
        return f"the law of the process is rejected for these sizes{weak}"
    return None


def _law_that_beats_the_process(estimate: Estimate) -> str | None:
    """The name of the best model that does, with Bonferroni's correction for their number.

    A special case of the process cannot beat it, and so does not count.
    """
    against_all = estimate.rivals.against(PROCESS.key)
    ratios = {key: each for key, each in against_all.items() if key not in PROCESS.special_cases}
    for key in sorted(ratios, key=lambda key: ratios[key].log_ratio):
        if ratios[key].log_ratio < 0 and ratios[key].p_value < REJECTION_LEVEL / len(ratios):
            return family_named(key).name
    return None


def _own_law_is_rejected(estimate: Estimate, seed: int) -> bool:
    procedure = Procedure(PROCESS, estimate.distribution.xmin, estimate.distribution.xmax)
    try:
        bootstrap = Bootstrap(Estimate(estimate.sample, procedure), seed)
    except StablesizeError:
        return True
    for _ in range(_FEW_RESAMPLES):
        bootstrap.resample_law()
    return bootstrap.p_value() <= REJECTION_LEVEL
