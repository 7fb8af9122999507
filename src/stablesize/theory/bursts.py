"""How far one snapshot of finitely many urns strays from their time average.

When a large urn exits, the feedback hands its balls to all the others at once. These bursts are
white noise in the logarithm of every size. They move the whole distribution, however many urns
there are, so the sizes of one moment are no independent sample.

The distribution is described by its damped means φ(u), the means of 1 − (1−u)^n. One iteration
takes φ(u) to (1−κ)·φ(g(u)) + u·(1 − (1−κ)·φ(g(1))), where g(u) = m·u − p2·u².
"""

import numpy as np
from scipy.linalg import solve_discrete_lyapunov

from stablesize.base.arrays import Floats
from stablesize.theory.finite_urns import FiniteUrns

STEP = 0.25  # of the grid in ln u


def _weights(grid: Floats, u: Floats) -> Floats:
    """A row for each of ``u``, which interpolates a function that is known at e^grid."""
    return np.array([np.interp(np.log(u), grid, unit) for unit in np.eye(len(grid))]).T


def burst_covariance(law: FiniteUrns, u: Floats) -> Floats:
    """The covariance that bursts give to the damped means at ``u``, by linear response."""
    process = law.odds.process
    if not process.exit:
        return np.zeros((len(u), len(u)))
    grid = STEP * np.arange(np.floor((np.log(u.min()) - 4) / STEP), 1)
    points = np.exp(grid)
    onwards = _weights(grid, (1 + process.drift) * points - process.p2 * points**2)
    step = (1 - process.exit) * (onwards - np.outer(points, onwards[-1]))
    kick = (1 - points) * np.gradient(process.damped_means(points), grid)
    read = _weights(grid, u)
    return law.burst_variance * read @ solve_discrete_lyapunov(step, np.outer(kick, kick)) @ read.T
