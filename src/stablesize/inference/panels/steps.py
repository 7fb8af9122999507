"""How the turnover that steady rates would explain differs from that of the process's steps."""

import math

from scipy.special import ndtr

Q = 0.01  # the growth probability of one step. The steady rates are the limit of small ones.
# Steps have less variance than steady rates, above all the large one after a giant has exited.
# That raises the estimate: by 1% to 2% with 5,000 urns, and by 3% to 4% with 500.
_STEP_BIAS = 0.04


def allowing_for_steps(interval: tuple[float, float], balls: float) -> tuple[float, float]:
    """The turnovers of a system of so many ``balls`` that can look like those in ``interval``.

    The lower end is lowered by the bias of steps. The upper end is raised for the feedback, which
    varies the rate of death from step to step by the noise of the births. As a share of all losses,
    that rate has the mean 1 − μ and the spread 1 / √(Q balls). It cannot fall below 0, so a small
    rate is raised on average, and the turnover looks lower than it is.
    """
    low, high = interval
    noise = 1 / math.sqrt(Q * balls)
    added_deaths = _mean_shortfall(mean=1 - high, spread=noise)
    return low * (1 - _STEP_BIAS), min(high * (1 + added_deaths), 1.0)


def _mean_shortfall(mean: float, spread: float) -> float:
    """E[max(−X, 0)] for a Gaussian X. It is σ (φ(z) − z Φ(−z)), with z = mean / σ."""
    z = mean / spread
    density = math.exp(-z * z / 2) / math.sqrt(2 * math.pi)
    return spread * (density - z * float(ndtr(-z)))
