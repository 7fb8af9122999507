"""Whether a fit gives reason to doubt the process, in which case its text gives no turnover."""

import math

from stablesize.api.fit import Fit
from stablesize.api.fit_tests import LEVEL, GoodnessOfFit
from stablesize.api.turnover import TurnoverEstimate
from stablesize.base.errors import StablesizeError
from stablesize.inference.fitting.bootstrap import Bootstrap
from stablesize.inference.fitting.likelihood_ratios import LAW_NAMES
from stablesize.inference.fitting.procedure import Procedure

_KOLMOGOROV = 1.36  # √n times the KS distance that chance exceeds once in twenty samples
_LAW_ERROR = 0.01  # a smaller distance may be the error of the laws of finite systems
_RESAMPLES = 50  # enough for a test at `LEVEL`, of which no p-value is shown


def process_doubt(
    result: Fit, goodness: GoodnessOfFit | str, turnover: TurnoverEstimate, seed: int
) -> str | None:
    """The first reason to think that the process did not make the data, or None."""
    if turnover.distance is None:
        return turnover.message[0].lower() + turnover.message[1:].rstrip(".")
    if turnover.interval is None:
        return "at no turnover does the process give the sizes their shape"
    if turnover.distance > max(_KOLMOGOROV / math.sqrt(result._sample.n), _LAW_ERROR):
        return (
            "the sizes lie further from the process than chance explains "
            f"(KS distance {turnover.distance:.2g})"
        )
    if result._sample.kind == "network":  # the law that can be fitted is that of urns
        return None
    ratios = result._rivals.against("process")
    for law, ratio in sorted(ratios.items(), key=lambda pair: pair[1].log_ratio):
        if ratio.log_ratio < 0 and ratio.p_value < LEVEL / len(ratios):
            return f"the {LAW_NAMES[law]} clearly beats the law of the process"
    # Under turnover the process does not follow Eq. (5), so only its own law can count against it.
    is_rejected = isinstance(goodness, GoodnessOfFit) and goodness.p_value <= LEVEL
    if is_rejected and (result.law == "process" or _own_law_is_rejected(result, seed)):
        return "the law of the process is rejected"
    return None


def _own_law_is_rejected(result: Fit, seed: int) -> bool:
    procedure = Procedure("process", result.xmin, result._procedure.xmax)
    try:
        bootstrap = Bootstrap(result._sample, procedure.apply(result._sample)[1], procedure, seed)
    except StablesizeError:
        return True
    for _ in range(_RESAMPLES):
        bootstrap.resample_law()
    return bootstrap.p_value() <= LEVEL
