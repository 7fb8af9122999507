"""The fluctuations of one snapshot of finitely many urns around their time average.

A snapshot is the size n, or number of balls, of every urn at one time. In each iteration an urn
exits with probability κ, and restarts with one ball. The growth probability is adjusted to hold the
total, so when a large urn exits, all the others make up for its balls at once. These *bursts* are
white noise in the logarithm of every size. They move the whole distribution, however many urns
there are, so the sizes of one snapshot are not an independent sample.

The distribution is described by its *damped means* φ(u), the means of 1 − (1−u)^n. In terms of the
probability generating function G, φ(u) = 1 − G(1−u). One iteration takes φ(u) to

    (1−κ)·φ(g(u)) + u·(1 − (1−κ)·φ(g(1))),   where g(u) = m·u − p2·u².

Here m is the mean number of balls that one ball leaves after growth and shrinking, and p2 is the
probability that it leaves two.
"""

import numpy as np
from scipy.linalg import solve_discrete_lyapunov

from stablesize.base.arrays import Floats
from stablesize.theory.finite_urns import FiniteUrns

LOG_U_STEP = 0.25  # the spacing of the grid in ln u
_LOG_U_MARGIN = 4  # how far the grid reaches below the smallest ln u that is asked for


def burst_covariance(urns: FiniteUrns, u: Floats) -> Floats:
    """Return the covariance matrix of the damped means at ``u`` that is due to bursts.

    The method is linear response. Let x hold the deviations of φ from its time average, on a grid
    in ln u that ends at u = 1. To first order, one iteration takes x to A·x + ε·r. The matrix A is
    the linear part of the map above, ε is the size of that iteration's burst, and r is the response
    of φ to a burst. The stationary covariance of x then solves the Lyapunov equation X = A·X·Aᵀ +
    Var(ε)·r·rᵀ.

    The rates are those of ``urns.odds.process``, the infinite system with raised growth that stands
    in for the finite one. Its ``drift`` is m − 1. Var(ε) is ``urns.burst_variance``. Without exit
    there are no bursts, and the result is 0.
    """
    process = urns.odds.process
    if not process.exit:
        return np.zeros((len(u), len(u)))
    lowest_index = np.floor((np.log(u.min()) - _LOG_U_MARGIN) / LOG_U_STEP)
    log_grid = LOG_U_STEP * np.arange(lowest_index, 1)
    grid = np.exp(log_grid)

    g = (1 + process.drift) * grid - process.p2 * grid**2
    at_g = _interpolation_matrix(log_grid, g)
    at_g_of_one = at_g[-1]
    transition = (1 - process.exit) * (at_g - np.outer(grid, at_g_of_one))

    # If each ball doubles with a small probability ε, then φ changes by ε·(1−u)·dφ/d(ln u).
    response = (1 - grid) * np.gradient(process.damped_means(grid), log_grid)
    for_unit_variance = solve_discrete_lyapunov(transition, np.outer(response, response))
    at_u = _interpolation_matrix(log_grid, u)
    return urns.burst_variance * at_u @ for_unit_variance @ at_u.T


def _interpolation_matrix(log_grid: Floats, u: Floats) -> Floats:
    """Return the matrix that interpolates values on the grid at ``u``, linearly in ln u."""
    log_u = np.log(u)
    columns = [np.interp(log_u, log_grid, unit_vector) for unit_vector in np.eye(len(log_grid))]
    return np.array(columns).T
