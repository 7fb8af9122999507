"""The maximum-entropy method, which finds a distribution and its multipliers from given means.

Among the distributions with given means of the functions f_k, the one of largest entropy is

    P(x) = weight(x)·exp(−Σ λ_k·f_k(x)) / Z.

The λ_k are the Lagrange *multipliers*, and Z is the normalising constant. The weight of a point x
is 1, unless the points are those of a quadrature rule, in which each stands for many outcomes.

The solvers work with the *excess* f_k(x) − mean_k, in an array with a row for each constraint and
a column for each point. With the excess in place of f_k, ln Z is a convex function of λ. Its
gradient is minus the mean of the excess, which is called the *residual*, and its Hessian is the
covariance of the excess. So the constraints hold at its minimum, which Newton's method finds.
"""

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from stablesize.base.arrays import Floats
from stablesize.base.errors import StablesizeError

Constraint = tuple[Callable[[Floats], ArrayLike], float]  # a function, and the mean it must have

# Residuals are measured in standard deviations of their own function.
_RESIDUAL_TOLERANCE = 1e-12
_ONE_STEP_AWAY = 1e-8  # a residual this small is removed by one more Newton step
_SPREAD_OFFSET = 1e-150  # added to a standard deviation, so that one can divide by it

# The Newton decrement is the fall of ln Z that its slope promises for a full Newton step.
_MAX_DECREMENT = 10  # a step that promises more is shortened before the line search
_UNCHECKABLE_DECREMENT = 1e-8  # rounding hides a smaller fall from the line search
_NEGLIGIBLE_DECREMENT = 1e-18  # this one would not change ln Z at all
_MAX_NEWTON_STEPS = 300
_MAX_HALVINGS = 60  # of the step, in one line search

_CUTOFF_STEPS = 200
_LOG_BETA_TOLERANCE = 10 * _RESIDUAL_TOLERANCE
_LOG_BETA_STEP_RANGE = (-8, 2)

_REFINING_STEPS = 9
_MAX_BETA_FALL = 30  # the factor by which β may fall in those steps
_NEGLIGIBLE_DECAY = 50  # sizes are left out once the cutoff has cost them a factor of e^50

_NO_SOLUTION = "no distribution on these outcomes has the means that the constraints ask for"


class Solution(NamedTuple):
    """The ``multipliers`` by name, the ``probabilities`` of the points, and ln Z.

    The probabilities sum to 1, and include the weight of each point.
    """

    multipliers: dict[str, float]
    probabilities: Floats
    log_normaliser: float


class _Iterate(NamedTuple):
    """Multipliers, with the probability of each point and the ln Z that they give."""

    multipliers: Floats
    probabilities: Floats
    log_z: float


def solve(
    points: ArrayLike,
    constraints: Mapping[str, Constraint],
    *,
    weights: ArrayLike | None = None,
    cutoff: str | None = None,
) -> Solution:
    """Return the maximum-entropy distribution on ``points``, with optional quadrature weights.

    ``constraints`` maps a name to a function and its required mean, as in ``{"log": (np.log,
    1.2)}``. The multiplier of the constraint named ``cutoff`` is kept from being negative. If it
    would have to be, it is 0, and the mean of that function stays below the required one.
    """
    x = np.asarray(points, dtype=float)
    measure = np.ones(len(x)) if weights is None else np.asarray(weights, dtype=float)
    if cutoff is not None and cutoff not in constraints:
        raise StablesizeError(f"cutoff={cutoff!r} is not a constraint", "bad_option", "cutoff")
    if not len(x) or measure.shape != (len(x),) or not np.all((measure > 0) & (measure < np.inf)):
        message = "there must be points, and one positive weight for each"
        raise StablesizeError(message, "bad_option", "weights" if len(x) else "points")
    excess = _checked_excess(x, constraints)
    means = {name: mean for name, (_, mean) in constraints.items()}

    names = [name for name in constraints if name != cutoff]
    free_excess = np.array([excess[name] for name in names]).reshape(len(names), len(x))
    if cutoff is None:
        found = _newton(free_excess, np.log(measure), start=np.zeros(len(names)))
    else:
        # The search needs a function that is never negative. Adding a constant changes nothing.
        target = max(means[cutoff], -excess[cutoff].min())
        found = _search_cutoff(free_excess, np.log(measure), excess[cutoff], target)
        names.append(cutoff)

    multipliers = {name: float(found.multipliers[names.index(name)]) for name in constraints}
    # The solvers normalise with the excess, and the caller with the functions themselves.
    log_z = found.log_z - sum(multipliers[name] * means[name] for name in constraints)
    return Solution(multipliers, found.probabilities, float(log_z))


def solve_for_sizes(
    points: Floats,
    weights: Floats | None,
    mean: float,
    mean_log: float,
    near: tuple[float, float] | None = None,
) -> tuple[float, float, Floats]:
    """Return α, β and the probabilities of ``points`` under the paper's two constraints.

    These are the ``mean`` of the size n and the mean of ln n, ``mean_log``. The distribution is the
    power law with cutoff, P(n) ∝ n^-(α+1)·e^(−βn) with β ≥ 0, so the multiplier of ln n is α + 1.
    An α and β that are ``near`` the answer save time, as in a bootstrap.
    """
    if near and weights is not None:
        refined = _refine(points, weights, mean, mean_log, *near)
        if refined is not None:
            return refined
    constraints: dict[str, Constraint] = {"log": (np.log, mean_log), "size": (np.asarray, mean)}
    found = solve(points, constraints, weights=weights, cutoff="size")
    return found.multipliers["log"] - 1, found.multipliers["size"], found.probabilities


def _checked_excess(points: Floats, constraints: Mapping[str, Constraint]) -> dict[str, Floats]:
    """Return f(points) − mean for each constraint, or raise an error if it has only one sign."""
    excess = {}
    for name, (function, mean) in constraints.items():
        values = np.asarray(function(points), dtype=float) - mean
        if not (np.all(np.isfinite(values)) and values.min() < 0 < values.max()):
            message = f"the mean of {name!r} must lie between its finite extremes"
            raise StablesizeError(message, "infeasible_mean")
        excess[name] = values
    return excess


def _normalise(log_weights: Floats) -> tuple[Floats, float]:
    """Return the weights over their sum Z, and ln Z, by the log-sum-exp method."""
    largest = log_weights.max()
    weights = np.exp(log_weights - largest)
    total = weights.sum()
    return weights / total, largest + np.log(total)


def _evaluate(excess: Floats, log_weights: Floats, multipliers: Floats) -> _Iterate:
    """Return the distribution that is proportional to weight·exp(−Σ λ_k·excess_k)."""
    probabilities, log_z = _normalise(log_weights - multipliers @ excess)
    return _Iterate(multipliers, probabilities, log_z)


def _newton(excess: Floats, log_weights: Floats, start: Floats) -> _Iterate:
    """Minimise ln Z by Newton's method with a line search, from the multipliers ``start``.

    Each step solves covariance·step = residual. At the end each row of ``excess`` has mean zero.
    """
    current = _evaluate(excess, log_weights, start)
    for _ in range(_MAX_NEWTON_STEPS):
        residual = excess @ current.probabilities
        centred = excess - residual[:, None]
        covariance = (centred * current.probabilities) @ centred.T
        spread = np.sqrt(covariance.diagonal()) + _SPREAD_OFFSET
        scaled_residual = residual / spread
        largest_residual = np.abs(scaled_residual).max(initial=0)
        if largest_residual <= _RESIDUAL_TOLERANCE:
            return current

        # The functions can differ greatly in scale, so each is taken in units of its spread.
        # Least squares is needed because constraints may repeat each other.
        correlation = covariance / np.outer(spread, spread)
        scaled_step, *_ = np.linalg.lstsq(correlation, scaled_residual, rcond=1e-14)
        step = scaled_step / spread
        decrement = float(step @ residual)
        if decrement < _NEGLIGIBLE_DECREMENT and largest_residual <= _ONE_STEP_AWAY:
            return _evaluate(excess, log_weights, current.multipliers + step)
        if not decrement > 0:
            break
        current = _line_search(excess, log_weights, current, step, decrement)
    raise StablesizeError(_NO_SOLUTION, "no_fit")


def _line_search(
    excess: Floats, log_weights: Floats, current: _Iterate, step: Floats, decrement: float
) -> _Iterate:
    """Halve the Newton ``step`` from ``current`` until it lowers ln Z (backtracking).

    ``decrement`` is the fall of ln Z that its slope promises for the full step. If no halving
    lowers ln Z, the last trial is returned.
    """
    step = step / max(1.0, decrement / _MAX_DECREMENT)
    for _ in range(_MAX_HALVINGS):
        trial = _evaluate(excess, log_weights, current.multipliers + step)
        if trial.log_z < current.log_z or decrement < _UNCHECKABLE_DECREMENT:
            break
        step /= 2
    return trial


def _search_cutoff(
    free_excess: Floats, log_weights: Floats, cutoff_excess: Floats, target: float
) -> _Iterate:
    """Return the solution in which one multiplier, β, may not be negative. β comes last in it.

    β belongs to the function whose excess is ``cutoff_excess`` and whose mean must be ``target``.
    For each β, `_newton` finds the free multipliers. The mean then falls as β rises, at the rate of
    the variance that the free functions leave unexplained. So β is 0 if the mean is already low
    enough there, to within rounding. If not, Newton's method solves ln(mean/target) = 0 for ln β,
    with bisection whenever a step leaves the bracket.

    Working in logarithms matters: β = 1e-30 changes the likelihood by less than rounding does, and
    still decides the mean.
    """
    found = _newton(free_excess, log_weights, start=np.zeros(len(free_excess)))
    if cutoff_excess @ found.probabilities <= _RESIDUAL_TOLERANCE * target:
        return found._replace(multipliers=np.append(found.multipliers, 0.0))

    low = -np.inf  # the bracket of ln β
    high = np.inf
    log_beta = -np.log(target)
    start = found.multipliers
    for _ in range(_CUTOFF_STEPS):
        beta = np.exp(log_beta)
        found = _newton(free_excess, log_weights - beta * cutoff_excess, start)
        residual = cutoff_excess @ found.probabilities
        slopes, unexplained = _regress(cutoff_excess, free_excess, found.probabilities)
        step = np.log1p(residual / target) * (target + residual) / (beta * unexplained)
        if abs(step) < _LOG_BETA_TOLERANCE or high - low < _LOG_BETA_TOLERANCE:
            return found._replace(multipliers=np.append(found.multipliers, beta))

        if residual > 0:
            low = log_beta
        else:
            high = log_beta
        log_beta += np.clip(step, *_LOG_BETA_STEP_RANGE)
        if not low < log_beta < high:
            log_beta = (low + high) / 2
        if not np.isfinite(log_beta):
            break
        # To first order, the free multipliers fall by their slopes for each unit that β rises.
        start = found.multipliers - slopes * (np.exp(log_beta) - beta)
    raise StablesizeError(_NO_SOLUTION, "no_fit")


def _regress(values: Floats, regressors: Floats, probabilities: Floats) -> tuple[Floats, float]:
    """Return the weighted least-squares slopes of ``values``, and their unexplained variance.

    Each row of ``regressors`` must have the mean 0 under ``probabilities``.
    """
    weighted = regressors * probabilities
    slopes, *_ = np.linalg.lstsq(weighted @ regressors.T, weighted @ values, rcond=None)
    errors = values - values @ probabilities - slopes @ regressors
    return slopes.astype(float), float(errors**2 @ probabilities)


def _refine(
    points: Floats, weights: Floats, mean: float, mean_log: float, alpha: float, beta: float
) -> tuple[float, float, Floats] | None:
    """Return `solve_for_sizes` by a few full Newton steps from α and β, or None if they fail.

    A bootstrap calls this for every resample. So it skips the sizes far beyond the cutoff, makes no
    line search, and solves covariance·step = residual by Cramer's rule in plain floats.
    """
    if beta == 0:
        return None
    min_beta = beta / _MAX_BETA_FALL
    # A negative α lets P(n) rise, up to a size of about −α/β, before the cutoff sets in.
    kept = points < mean + (max(-alpha, 0) + _NEGLIGIBLE_DECAY) / min_beta
    sizes = points[kept]
    excess = np.array([np.log(sizes) - mean_log, sizes - mean])
    log_weights = np.log(weights[kept])

    for _ in range(_REFINING_STEPS):
        p, _ = _normalise(log_weights - np.array([alpha + 1, beta]) @ excess)
        log_residual, size_residual = (excess @ p).tolist()
        second_moments = (excess * p) @ excess.T
        log_square, product, _, size_square = second_moments.ravel().tolist()
        log_variance = log_square - log_residual**2
        size_variance = size_square - size_residual**2
        covariance = product - log_residual * size_residual
        determinant = log_variance * size_variance - covariance**2
        if not determinant > 0:
            return None
        if (
            log_residual**2 <= _RESIDUAL_TOLERANCE**2 * log_variance
            and size_residual**2 <= _RESIDUAL_TOLERANCE**2 * size_variance
        ):
            probabilities = np.zeros(len(points))
            probabilities[kept] = p
            return alpha, beta, probabilities

        alpha += (size_variance * log_residual - covariance * size_residual) / determinant
        beta_step = (log_variance * size_residual - covariance * log_residual) / determinant
        if beta_step > 0:
            beta += beta_step
        else:  # a step down is taken in ln β, so that β stays positive
            beta *= math.exp(beta_step / beta)
        if beta < min_beta:
            return None
    return None
