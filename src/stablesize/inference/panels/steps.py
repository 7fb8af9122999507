"""How the turnover that steady rates would explain differs from that of the process's steps."""

import math

from scipy.special import ndtr

Q = 0.01  # the growth probability of one step. The steady rates are the limit of small ones.
# Steps have less variance than steady rates, above all the large one after a giant has exited.
# That raises the estimate: by 1% to 2% with 5,000 urns, and by 3% to 4% with 500.
_STEP_BIAS = 0.04


def allowing_for_steps(interval: tuple[float, float], balls: float) -> tuple[float, float]:
    """The turnovers of a system of so many ``balls`` that can look like those in ``interval``.

    The feedback varies the rate of death from step to step, by the noise of the births. It cannot
    fall below 0, so a small rate is raised on average, and the turnover looks lower than it is.
    """
    low, high = interval
    noise = 1 / math.sqrt(Q * balls)  # as a share of all losses
    z = (1 - high) / noise
    added = noise * (math.exp(-z * z / 2) / math.sqrt(2 * math.pi) - z * float(ndtr(-z)))
    return low * (1 - _STEP_BIAS), min(high * (1 + added), 1.0)
