"""A correction for fitting continuous-time rates to a process that moves in discrete steps.

The process has members (*urns*) whose sizes are numbers of *balls*. In a step, each ball adds
another with a probability of about `Q`. Then single balls *die*, and whole urns *exit*. The
*turnover* μ is the share of all lost balls that are lost by exit. A *feedback* adjusts the
probabilities of birth and death in each step, to keep the total number of balls near its target.
"""

import math

from scipy.special import ndtr

Q = 0.01  # the growth probability of one step. Continuous time is the limit of small Q.
# Steps have less variance than continuous time, above all the step after a very large urn exits.
# That raises the estimate: by 1% to 2% with 5,000 urns, and by 3% to 4% with 500.
_STEP_BIAS = 0.04


def widened_for_steps(interval: tuple[float, float], balls: float) -> tuple[float, float]:
    """Widen an ``interval`` of the turnover for the discrete steps of a system of ``balls``.

    The lower end is lowered by the bias of steps. The upper end is raised for the feedback, which
    varies the rate of death from step to step by the noise of the births. As a share of all losses,
    that rate has the mean 1 − μ and the standard deviation 1 / √(Q balls). It cannot fall below 0,
    so a small rate is raised on average, and the turnover looks lower than it is. The upper end is
    therefore multiplied by 1 plus that average rise.
    """
    low, high = interval
    noise = 1 / math.sqrt(Q * balls)
    added_deaths = _mean_shortfall(mean=1 - high, sigma=noise)
    return low * (1 - _STEP_BIAS), min(high * (1 + added_deaths), 1.0)


def _mean_shortfall(mean: float, sigma: float) -> float:
    """Return E[max(−X, 0)] for a Gaussian X, which is σ (φ(z) − z Φ(−z)) with z = mean / σ."""
    z = mean / sigma
    density = math.exp(-z * z / 2) / math.sqrt(2 * math.pi)
    return sigma * (density - z * float(ndtr(-z)))
