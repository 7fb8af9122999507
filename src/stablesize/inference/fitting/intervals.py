"""95% intervals from the profile likelihood, for a law with up to two coordinates.

A value of a parameter is in its interval if some distribution with that value has a log-likelihood
within χ²/2 of the best. So the interval is the range of the parameter over the region of all such
distributions, and its ends lie on the contour of that region.

The contour is traced section by section. A section holds the *outer* coordinate fixed, and the
likelihood has one maximum along its *inner* coordinate. The outer one starts at 0, the boundary.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import NamedTuple, Protocol

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from stablesize.base.quantiles import CHI_SQUARE_95

_MOST_ITEMS = 1e9  # with more, the fall of the likelihood would be lost in its rounding
_ROOT = 4  # the outer coordinate can span decades and include 0, so it is searched in this root
_ANGLES = 16  # points around the contour, between which each end is then refined
_ANGLE_TOLERANCE = 0.03  # which misses an end by 0.05% of the half-width of an ellipse
_TOLERANCE = 1e-4  # of a point's distance from the maximum


class Interval(NamedTuple):
    """An open end is infinite."""

    low: float
    high: float


class Section(Protocol):
    """The distributions with one value of the outer coordinate.

    ``best`` is the inner coordinate of the likeliest one, and ``bounds`` is its allowed range.
    """

    @property
    def best(self) -> float: ...
    @property
    def bounds(self) -> Interval: ...

    def log_likelihood(self, inner: float) -> float:
        """For each item."""

    def parameters(self, inner: float) -> dict[str, float]:
        """Those of which intervals are wanted."""


def _fall_by(
    function: Callable[[float], float], fall: float, start: float, step: float, bound: float
) -> float:
    """Where ``function`` has fallen by ``fall`` between its maximum at ``start`` and ``bound``.

    Growing steps, of which the first is ``step``, bracket that point, and Brent's method finds it.
    It works on the square root of the fall, which is nearly linear. If the function never falls
    so far, the result is ``bound``.
    """
    top = function(start)
    direction = math.copysign(1, bound - start)
    room = abs(bound - start)

    @cache
    def excess(distance: float) -> float:
        fallen = top - function(start + direction * distance) if distance else 0
        return math.sqrt(max(fallen, 0)) - math.sqrt(fall)

    inside = 0.0
    outside = min(step, room)
    while excess(outside) < 0:
        if outside == room:
            return bound
        inside = outside
        outside = min(3 * outside, room)
    distance = brentq(excess, inside, outside, xtol=1e-12 * step, rtol=_TOLERANCE)
    return start + direction * distance


def _least_on_contour(value_at: Callable[[float], float]) -> float:
    """The minimum of a function of the angle: on a grid, and then by Brent's method around it."""
    spacing = 2 * np.pi / _ANGLES
    on_grid = [value_at(spacing * i) for i in range(_ANGLES)]
    least = min(on_grid)
    if not math.isfinite(least) or least == max(on_grid):
        return least
    angle = spacing * on_grid.index(least)
    with np.errstate(invalid="ignore", over="ignore"):  # a neighbour may be infinite
        refined = minimize_scalar(
            value_at, bounds=(angle - spacing, angle + spacing), options={"xatol": _ANGLE_TOLERANCE}
        )
    return min(least, refined.fun)


def profile_intervals(
    section_at: Callable[[float], Section],
    outer: float,
    largest_outer: float,
    items: int,
    chi_square: float = CHI_SQUARE_95,
) -> dict[str, Interval]:
    """The interval of each parameter. The likelihood of ``items`` has its maximum at ``outer``."""
    allowed_fall = chi_square / 2 / min(items, _MOST_ITEMS)
    rough_error = math.sqrt(allowed_fall)  # of a coordinate that is of order 1

    @cache
    def section(root: float) -> Section:
        return section_at(max(root, 0) ** _ROOT)

    @cache
    def profile(root: float) -> float:
        return section(root).log_likelihood(section(root).best)

    best_root = outer ** (1 / _ROOT)
    floor = profile(best_root) - allowed_fall
    step = rough_error * (best_root or rough_error)
    lowest = _fall_by(profile, allowed_fall, best_root, step, 0)
    highest = _fall_by(profile, allowed_fall, best_root, step, largest_outer ** (1 / _ROOT))

    @cache
    def on_contour(angle: float) -> dict[str, float]:
        """The cosine of ``angle`` chooses the section, and its sine the side of that."""
        root = lowest + (highest - lowest) * round((1 + math.cos(angle)) / 2, 12)
        here = section(root)
        fall = profile(root) - floor
        if fall <= 0:
            return here.parameters(here.best)
        bound = here.bounds.high if math.sin(angle) >= 0 else here.bounds.low
        return here.parameters(_fall_by(here.log_likelihood, fall, here.best, rough_error, bound))

    def interval(name: str) -> Interval:
        # Where the region meets the boundary, its contour has a corner on either side.
        corners = [on_contour(angle)[name] for angle in (np.pi, -np.pi, -1e-9)]
        low = _least_on_contour(lambda angle: on_contour(angle)[name])
        high = -_least_on_contour(lambda angle: -on_contour(angle)[name])
        return Interval(float(min(low, *corners)), float(max(high, *corners)))

    return {name: interval(name) for name in on_contour(0.0)}
