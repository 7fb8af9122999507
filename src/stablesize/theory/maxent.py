"""The maximum-entropy method: constraints in, distribution and multipliers out.

Among the distributions with given means of the functions f_k, the one of largest entropy is
P(x) = exp(−Σ λ_k f_k(x)) / Z. The multipliers λ minimise the convex function ln Z + Σ λ_k·mean_k.
"""

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from stablesize.base.arrays import Floats
from stablesize.base.errors import StablesizeError

Constraint = tuple[Callable[[Floats], ArrayLike], float]
_TOLERANCE = 1e-12  # of each mean, in standard deviations
_NEARLY = 1e-8  # a residual this small is removed by one more Newton step
_ROUNDING_GAIN = 1e-8  # a smaller expected fall of ln Z cannot be checked, for rounding
_NO_GAIN = 1e-18  # and this one would not change it at all
_REFINEMENTS = 9  # Newton steps from a near solution
_REFINED_REACH = 30  # the factor by which β may fall in them
_NO_SOLUTION = "no distribution on these outcomes has the means that the constraints ask for"


class Solution(NamedTuple):
    """``probabilities`` sum to 1, and include the weight of each point."""

    multipliers: dict[str, float]
    probabilities: Floats
    log_normaliser: float


def solve(
    points: ArrayLike,
    constraints: Mapping[str, Constraint],
    *,
    weights: ArrayLike | None = None,
    cutoff: str | None = None,
) -> Solution:
    """The distribution of largest entropy on ``points``, each of which stands for its weight.

    The multiplier of the constraint named ``cutoff`` is kept from being negative.
    """
    x = np.asarray(points, dtype=float)
    measure = np.ones(len(x)) if weights is None else np.asarray(weights, dtype=float)
    if cutoff is not None and cutoff not in constraints:
        raise StablesizeError(f"cutoff names {cutoff!r}, which is not among the constraints")
    if not len(x) or measure.shape != (len(x),) or not np.all(measure > 0):
        raise StablesizeError("there must be points, and one positive weight for each")
    excess = {name: np.asarray(f(x), dtype=float) - mean for name, (f, mean) in constraints.items()}
    for name, values in excess.items():
        if not (np.all(np.isfinite(values)) and values.min() < 0 < values.max()):
            raise StablesizeError(f"the mean of {name!r} must lie between its finite extremes")

    names = [name for name in constraints if name != cutoff]
    free = np.array([excess[name] for name in names]).reshape(len(names), len(x))
    if cutoff is None:
        found, p, log_z = _newton(free, np.log(measure), np.zeros(len(names)))
    else:
        target = constraints[cutoff][1]
        beta, found, p, log_z = _search_cutoff(free, np.log(measure), excess[cutoff], target)
        names, found = [*names, cutoff], np.append(found, beta)
    multipliers = {name: float(found[names.index(name)]) for name in constraints}
    log_z -= sum(multipliers[name] * mean for name, (_, mean) in constraints.items())
    return Solution(multipliers, p, float(log_z))


def solve_for_sizes(
    points: Floats,
    weights: Floats | None,
    mean: float,
    mean_log: float,
    near: tuple[float, float] | None = None,
) -> tuple[float, float, Floats]:
    """α, β and the probabilities under the paper's two constraints, E and C.

    An α and β that are ``near`` the answer save time, as in a bootstrap.
    """
    if near and weights is not None and (found := _refine(points, weights, mean, mean_log, *near)):
        return found
    constraints: dict[str, Constraint] = {"log": (np.log, mean_log), "size": (np.asarray, mean)}
    law = solve(points, constraints, weights=weights, cutoff="size")
    return law.multipliers["log"] - 1, law.multipliers["size"], law.probabilities


def _refine(
    points: Floats, weights: Floats, mean: float, mean_log: float, alpha: float, beta: float
) -> tuple[float, float, Floats] | None:
    """Plain Newton steps in α and ln β. None if a few of them do not find the solution."""
    if beta == 0:
        return None
    matters = points < mean + _REFINED_REACH * (max(-alpha, 0) + 50) / beta
    excess = np.array([np.log(points[matters]) - mean_log, points[matters] - mean])
    base, least_beta = np.log(weights[matters]), beta / _REFINED_REACH
    for _ in range(_REFINEMENTS):
        p, _ = _normalise(base - np.array([alpha + 1, beta]) @ excess)
        of_log, of_size = (excess @ p).tolist()
        (logs, both), (_, sizes) = ((excess * p) @ excess.T).tolist()
        logs, both, sizes = logs - of_log**2, both - of_log * of_size, sizes - of_size**2
        if not (determinant := logs * sizes - both**2) > 0:
            return None
        if of_log**2 <= _TOLERANCE**2 * logs and of_size**2 <= _TOLERANCE**2 * sizes:
            probabilities = np.zeros(len(points))
            probabilities[matters] = p
            return alpha, beta, probabilities
        log_step = (logs * of_size - both * of_log) / determinant / beta
        alpha += (sizes * of_log - both * of_size) / determinant
        beta *= 1 + log_step if log_step > 0 else math.exp(log_step)
        if beta < least_beta:
            return None
    return None


def _normalise(log_weights: Floats) -> tuple[Floats, float]:
    top = log_weights.max()
    p = np.exp(log_weights - top)
    total = p.sum()
    return p / total, top + np.log(total)


def _newton(excess: Floats, base: Floats, start: Floats) -> tuple[Floats, Floats, float]:
    """Damped Newton steps to the multipliers at which each row of ``excess`` has mean zero."""
    multipliers = start
    p, log_z = _normalise(base - multipliers @ excess)
    for _ in range(300):
        residual = excess @ p
        centred = excess - residual[:, None]
        covariance = (centred * p) @ centred.T
        scale = np.sqrt(np.diag(covariance)) + 1e-150
        if np.all(np.abs(residual) <= _TOLERANCE * scale):
            return multipliers, p, log_z
        # Least squares, because constraints may repeat each other.
        correlation = covariance / np.outer(scale, scale)
        step = np.linalg.lstsq(correlation, residual / scale, rcond=1e-14)[0] / scale
        gain = float(step @ residual)
        if gain < _NO_GAIN and np.all(np.abs(residual) <= _NEARLY * scale):
            multipliers = multipliers + step
            return multipliers, *_normalise(base - multipliers @ excess)
        if not gain > 0:
            break
        step /= max(1.0, gain / 10)
        for _ in range(60):
            trial_p, trial_log_z = _normalise(base - (multipliers + step) @ excess)
            if trial_log_z < log_z or gain < _ROUNDING_GAIN:
                break
            step /= 2
        multipliers, p, log_z = multipliers + step, trial_p, trial_log_z
    raise StablesizeError(_NO_SOLUTION)


def _search_cutoff(
    free: Floats, base: Floats, excess: Floats, target: float
) -> tuple[float, Floats, Floats, float]:
    """Bracketed Newton steps in ln β, with the other multipliers solved at each one.

    The mean of the cutoff's function falls as β rises. Working in logarithms matters: β = 1e-30
    changes the likelihood by less than rounding does, and still decides the mean.
    """
    others, p, log_z = _newton(free, base, np.zeros(len(free)))
    if excess @ p <= 0:
        return 0.0, others, p, log_z
    low, high, log_beta = -np.inf, np.inf, -np.log(target)
    for _ in range(200):
        beta = np.exp(log_beta)
        others, p, log_z = _newton(free, base - beta * excess, others)
        residual = excess @ p
        weighted = free * p
        drift = np.linalg.lstsq(weighted @ free.T, weighted @ excess, rcond=None)[0]
        unexplained = (excess - residual - drift @ free) ** 2 @ p
        step = np.log1p(residual / target) * (target + residual) / (beta * unexplained)
        if abs(step) < 10 * _TOLERANCE or high - low < 10 * _TOLERANCE:
            return beta, others, p, log_z
        low, high = (log_beta, high) if residual > 0 else (low, log_beta)
        log_beta += np.clip(step, -8, 2)
        if not low < log_beta < high:
            log_beta = (low + high) / 2
        if not np.isfinite(log_beta):
            break
        others = others - drift * (np.exp(log_beta) - beta)
    raise StablesizeError(_NO_SOLUTION)
