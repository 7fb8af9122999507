"""The processes that the config can name. Each function returns arguments of `stablesize.solve`.

``step`` gives the distribution of the next size, as a function of the size n or as a transition
matrix. ``drift`` and ``variance`` give a Gaussian step instead. ``exit_rate`` is the probability
per step that a member is replaced by a new one of the size ``entry``, which is 1 by default.
``conserved`` is the function whose mean is the second constraint of the paper's method, by default
n itself.
"""

import math
from typing import Any

import numpy as np
from scipy import stats

from stablesize.base.arrays import Floats
from stablesize.theory.closed_forms import YuleSimon
from stablesize.theory.process import calibrate

Arguments = dict[str, Any]
# In the gas, a velocity is the size minus `_AT_REST`, and its spread is the thermal speed.
_AT_REST, _THERMAL_SPEED, _ANGLE = 100, 12, 0.5
_YULE_GROWTH = 0.01  # in one step; it is small because Yule's process adds its balls singly
_MAX_BALLS = 1500  # in one urn


def _urns(turnover: float) -> Arguments:
    """Return the process of one urn among infinitely many, at E = 5 and q = 0.1.

    E is the mean size, q the growth probability, and ``turnover`` the share of the lost balls that
    leave because their whole urn exits.

    Each ball leaves 0, 1 or 2 balls, so the row of n + 1 balls in the transition matrix is that of
    n balls convolved with the distribution for one ball. That makes the row two entries longer, and
    so its last three are merged.
    """
    process = calibrate(5, turnover, 0.1)
    one_ball = [process.p0, 1 - process.p0 - process.p2, process.p2]
    matrix = np.zeros((_MAX_BALLS + 1, _MAX_BALLS + 2))  # the last column holds all larger sizes
    matrix[0, 0] = 1
    for n in range(_MAX_BALLS):
        row = np.convolve(matrix[n], one_ball)
        matrix[n + 1] = np.append(row[:-3], row[-3:].sum())
    return {"step": matrix, "exit_rate": process.exit}


def urns_without_turnover() -> Arguments:
    """Return the paper's urns in case I, in which they shrink but never exit."""
    return _urns(turnover=0)


def urns_with_turnover() -> Arguments:
    """Return the paper's urns at a turnover of 0.1."""
    return _urns(turnover=0.1)


def urns_entering_at_three() -> Arguments:
    """Return the urns at a turnover of 0.1, but with three balls in each new urn."""
    return _urns(turnover=0.1) | {"entry": 3}


def gas() -> Arguments:
    """Return one particle of Kac's gas, where a collision turns v into v·cos θ + w·sin θ.

    The other particle's velocity w has the thermal distribution.
    """
    return {
        "drift": lambda n: (math.cos(_ANGLE) - 1) * (n - _AT_REST),
        "variance": (_THERMAL_SPEED * math.sin(_ANGLE)) ** 2,
        "entry": _AT_REST,
        "largest": 2 * _AT_REST,
        "conserved": lambda n: (n - _AT_REST) ** 2,  # the paper's constraint for it, the energy
    }


def yule() -> Arguments:
    """Return Yule's process, with one ball added for each new urn.

    New urns dilute the old ones, which acts as an exit. The number of urns grows as the square of
    an old urn's size.
    """
    return {
        "step": lambda n: stats.binom(n, _YULE_GROWTH, loc=n),
        "exit_rate": 1 - (1 + _YULE_GROWTH) ** -2,
        "conserved": np.ones_like,  # the paper has no second constraint for a growing system
    }


def sublinear_growth() -> Arguments:
    """Return a process in which the mean gain is proportional to √n."""
    return {"step": lambda n: stats.poisson(0.3 * np.sqrt(n), loc=n), "exit_rate": 0.05}


def logistic_growth() -> Arguments:
    """Return a process in which the growth rate falls with size, and is 0 at size 100."""
    return {"step": lambda n: stats.poisson(1.1 * n / (1 + n / 1000)), "exit_rate": 0.02}


def exit_falls_with_size() -> Arguments:
    """Return a shrinking process whose exit rate is proportional to 1/√n."""
    return {"step": lambda n: stats.poisson(0.97 * n), "exit_rate": lambda n: 0.2 / np.sqrt(n)}


def multiplicative_noise() -> Arguments:
    """Return the process n → γn + 1 of the experiment `noise`, with a log-normal γ of mean 1."""
    sigma = 0.5
    return {
        "step": lambda n: stats.lognorm(sigma, loc=1, scale=n * math.exp(-(sigma**2) / 2)),
        "exit_rate": 0.2,
    }


def _maxwell_boltzmann(k: Floats) -> Floats:
    """Return P(n > k) of the gas in equilibrium, where the velocities are Gaussian."""
    return stats.norm.sf(k + 0.5, _AT_REST, _THERMAL_SPEED)


# P(n > k) of the processes whose stationary distribution is known from the literature.
KNOWN = {"gas": _maxwell_boltzmann, "yule": YuleSimon(added=1).sf}
