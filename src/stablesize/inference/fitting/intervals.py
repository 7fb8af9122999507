"""95% profile-likelihood intervals, for a family with one or two coordinates.

A value of a parameter is in its interval if some distribution with that value has a log-likelihood
within χ²/2 of the maximum. So the interval is the range of the parameter over the region of all
such distributions, and its ends lie on the contour of that region.

The contour is traced slice by slice. A slice holds the *outer* coordinate fixed, and the likelihood
has one maximum along its *inner* coordinate. The outer one is 0 on the boundary of the family, and
positive elsewhere. For a power law with cutoff, for example, the outer coordinate sets the rate of
the cutoff, and the inner one sets the exponent.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import NamedTuple, Protocol

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from stablesize.base.quantiles import CHI_SQUARE_95

_MAX_OBSERVATIONS = 1e9  # with more, the drop in log-likelihood would be lost in rounding
_ROOT = 4  # the outer coordinate can span decades and include 0, so it is searched in this root
_ANGLES = 16  # points around the contour, between which each end is then refined
_ANGLE_TOLERANCE = 0.03  # which misses an end by 0.05% of the half-width of an ellipse
_TOLERANCE = 1e-4  # of a point's distance from the maximum


class Interval(NamedTuple):
    """A range of real numbers. An open end is infinite."""

    low: float
    high: float


class LikelihoodSlice(Protocol):
    """The likelihood as a function of the inner coordinate, at one value of the outer one.

    ``best`` is the inner coordinate of maximum likelihood, and ``bounds`` is its allowed range.
    """

    @property
    def best(self) -> float: ...
    @property
    def bounds(self) -> Interval: ...

    def log_likelihood(self, inner: float) -> float:
        """Return the mean log-likelihood per observation."""

    def parameters(self, inner: float) -> dict[str, float]:
        """Return the values of the parameters whose intervals are wanted, by name."""


def _find_drop(
    function: Callable[[float], float], drop: float, start: float, step: float, bound: float
) -> float:
    """Return the point towards ``bound`` where ``function`` is ``drop`` below its maximum.

    The maximum is at ``start``. Growing steps, of which the first is ``step``, bracket that point,
    and Brent's method finds it. It works on the square root of the drop, which is nearly linear. If
    the function never drops so far, the result is ``bound``.
    """
    maximum = function(start)
    direction = math.copysign(1, bound - start)
    max_distance = abs(bound - start)

    @cache
    def excess(distance: float) -> float:
        dropped = maximum - function(start + direction * distance) if distance else 0
        return math.sqrt(max(dropped, 0)) - math.sqrt(drop)

    inside = 0.0
    outside = min(step, max_distance)
    while excess(outside) < 0:
        if outside == max_distance:
            return bound
        inside = outside
        outside = min(3 * outside, max_distance)
    distance = brentq(excess, inside, outside, xtol=1e-12 * step, rtol=_TOLERANCE)
    return start + direction * distance


def _min_on_contour(value_at: Callable[[float], float]) -> float:
    """Return the minimum of a function of the angle, from a grid and then Brent's method."""
    spacing = 2 * np.pi / _ANGLES
    on_grid = [value_at(spacing * i) for i in range(_ANGLES)]
    grid_min = min(on_grid)
    if not math.isfinite(grid_min) or grid_min == max(on_grid):
        return grid_min
    angle = spacing * on_grid.index(grid_min)
    with np.errstate(invalid="ignore", over="ignore"):  # a neighbour may be infinite
        refined = minimize_scalar(
            value_at, bounds=(angle - spacing, angle + spacing), options={"xatol": _ANGLE_TOLERANCE}
        )
    return min(grid_min, refined.fun)


def profile_intervals(
    slice_at: Callable[[float], LikelihoodSlice],
    outer: float,
    max_outer: float,
    n_observations: int,
    chi_square: float = CHI_SQUARE_95,
) -> dict[str, Interval]:
    """Return the profile-likelihood interval of each parameter, by name.

    ``slice_at`` returns the slice at an outer coordinate from 0 to ``max_outer``, and the
    likelihood has its maximum at ``outer``. The contour lies ``chi_square``/2 below that maximum.

    There are three stages:

        1. The best likelihood of each slice is followed down and up from ``outer``, until it falls
           to the contour or the range ends. That gives the region's lowest and highest slice.
        2. Each slice between them meets the contour twice, once on either side of its own maximum.
           `on_contour` labels all those points by an angle, as on a circle.
        3. Each parameter is minimised and maximised over that angle.

    Slices are identified by ``root``, the fourth root of the outer coordinate. The log-likelihoods
    are means per observation, so the allowed drop is divided by their number.
    """
    allowed_drop = chi_square / 2 / min(n_observations, _MAX_OBSERVATIONS)
    rough_error = math.sqrt(allowed_drop)  # of a coordinate that is of order 1

    @cache
    def slice_at_root(root: float) -> LikelihoodSlice:
        return slice_at(max(root, 0) ** _ROOT)

    @cache
    def profile(root: float) -> float:
        return slice_at_root(root).log_likelihood(slice_at_root(root).best)

    best_root = outer ** (1 / _ROOT)
    contour_level = profile(best_root) - allowed_drop
    step = rough_error * (best_root or rough_error)
    lowest = _find_drop(profile, allowed_drop, best_root, step, 0)
    highest = _find_drop(profile, allowed_drop, best_root, step, max_outer ** (1 / _ROOT))

    @cache
    def on_contour(angle: float) -> dict[str, float]:
        """Return the parameters at a point of the contour.

        The cosine of ``angle`` selects the slice: the highest at 0, and the lowest at ±π. The sign
        of its sine selects the side: above the slice's best inner coordinate from 0 to π, and below
        it from π to 2π. The cosine is rounded so that both sides share a cached slice. A slice that
        only touches the contour does so at its maximum.
        """
        root = lowest + (highest - lowest) * round((1 + math.cos(angle)) / 2, 12)
        here = slice_at_root(root)
        drop = profile(root) - contour_level
        if drop <= 0:
            return here.parameters(here.best)
        bound = here.bounds.high if math.sin(angle) >= 0 else here.bounds.low
        return here.parameters(_find_drop(here.log_likelihood, drop, here.best, rough_error, bound))

    def interval(name: str) -> Interval:
        # Where the range of the outer coordinate cuts the region off, the last slice has a corner
        # on either side, and the contour jumps between them. They are at the angles π and −π in the
        # lowest slice, and at 0 (which is on the grid) and just below 0 in the highest.
        corners = [on_contour(angle)[name] for angle in (np.pi, -np.pi, -1e-9)]
        low = _min_on_contour(lambda angle: on_contour(angle)[name])
        high = -_min_on_contour(lambda angle: -on_contour(angle)[name])
        return Interval(float(min(low, *corners)), float(max(high, *corners)))

    return {name: interval(name) for name in on_contour(0.0)}
