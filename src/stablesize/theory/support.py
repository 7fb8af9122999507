"""Large or infinite sets of outcomes as short lists of points and weights.

A sum over a range of integers, or an integral over one of reals, becomes ``weights @ f(points)``.
That holds to about twelve digits for powers of n times e^(-βn), wherever the cutoff lies. The
method is Gauss-Legendre quadrature, on pieces that are short enough for f to be smooth on each. An
*offset* is a distance from the first size of the range.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import erfc

from stablesize.base.arrays import Floats
from stablesize.base.errors import StablesizeError

FAR = 1e60  # where infinity is taken to be
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(12)  # for one piece, from −1 to 1

# Towards an end of a range, each piece is about half as long as the one before.
_LOG_PIECE_RATIO = 0.7
_LOG_DEPTH = 17  # they shrink by a factor of e^17 in all

_HEAD = 60  # integers that are taken one by one, before a sum is smooth enough to be an integral
_FADE_WIDTH = 2.5  # of the error function by which the sum gives way to the integral
_FADE_REACH = 16.0  # this far from its middle, that function is within rounding of 0 or 1
_FADE_PIECE = 4.0  # the length of the pieces that resolve it
_SHORTEST_MIDDLE = 40  # between two heads; it leaves room for both to fade

_FEW_SIZES = 10  # a peak no wider than this is not smooth enough for an integral either
_PEAK_WIDTHS = 40  # on either side of a peak; nothing is left beyond them

# These two variances are relative to the square of the mean.
_MIN_VARIANCE = 1e-8  # the sizes then differ by 0.01%
_NARROW_VARIANCE = 0.25  # a narrower law needs pieces of its own around its peak


class Peak(NamedTuple):
    """A hump that is narrow beside its distance from zero. ``offset`` is from the first size."""

    offset: float
    width: float


class Support(NamedTuple):
    """Outcomes, and how much of the set each one stands for."""

    points: Floats
    weights: Floats


def between(lows: Floats, highs: Floats) -> Support:
    """Gauss-Legendre quadrature from each of ``lows`` to its high, along a new last axis."""
    half_length = (highs - lows)[..., None] / 2
    points = lows[..., None] + half_length * (1 + _NODES)
    return Support(points, half_length * _WEIGHTS)


def piecewise(edges: Floats) -> Support:
    """Gauss-Legendre quadrature between consecutive ``edges``, as one flat list."""
    points, weights = between(edges[:-1], edges[1:])
    return Support(points.ravel(), weights.ravel())


def interval(low: float, high: float = FAR, extra_edges: Floats | None = None) -> Support:
    """The real numbers from ``low`` > 0 to ``high``, by quadrature in ln x, where dx = x·d(ln x).

    No piece spans more than a factor of e. Pieces are also cut at ``extra_edges``.
    """
    pieces = int(np.log(high / low)) + 1
    log_edges = np.linspace(np.log(low), np.log(high), pieces + 1)
    if extra_edges is not None:
        inside = (extra_edges > low) & (extra_edges < high)
        log_edges = np.union1d(log_edges, np.log(extra_edges[inside]))
    log_points, weights = piecewise(log_edges)
    points = np.exp(log_points)
    return Support(points, weights * points)


def peak_edges(peak: Peak | None) -> Floats:
    """Offsets that cut ``peak`` into slices of its own width."""
    if peak is None:
        return np.zeros(0)
    return peak.offset + peak.width * np.arange(-_PEAK_WIDTHS, _PEAK_WIDTHS + 1.0)


def head_length(peak: Peak | None) -> int:
    """How many integers to take one by one: all of ``peak`` if it is only a few sizes wide."""
    if peak is None or peak.width > _FEW_SIZES:
        return _HEAD
    return max(_HEAD, int(peak.offset + _PEAK_WIDTHS * peak.width))


def top_edges(length: float) -> Floats:
    """Offsets that crowd towards the end of a range, where a rising law has its weight.

    They are length·(1 − e^−depth), for evenly spaced depths. An infinite range has none.
    """
    if length == np.inf:
        return np.zeros(0)
    depths = np.arange(_LOG_PIECE_RATIO, _LOG_DEPTH, _LOG_PIECE_RATIO)
    return length * -np.expm1(-depths)


def continuous_edges(
    first: float, last: float, peak: Peak | None, extra: Floats | None = None
) -> Floats:
    """The edges of pieces that resolve both ends of a range of real numbers, and ``peak``.

    The result holds sizes in rising order. ``extra`` holds further offsets at which to cut.
    """
    length = min(last - first, first * FAR)
    log_ratios = np.arange(-_LOG_DEPTH, np.log(length / first), _LOG_PIECE_RATIO)
    from_bottom = first * np.exp(log_ratios)
    groups = [np.array([0, length]), from_bottom, top_edges(last - first), peak_edges(peak)]
    if extra is not None:
        groups.append(extra)
    offsets = np.clip(np.concatenate(groups), 0, length)
    edges = np.minimum(first + offsets, last)  # the sum can be rounded up beyond the end
    return np.unique(edges)


def integers(first: float, peak: Peak | None = None, last: float = np.inf) -> Support:
    """The integers from ``first`` to ``last``.

    Those near an end are taken one by one, and the sum over the rest is taken as an integral.
    """
    head = head_length(peak)
    length = last - first
    if length == np.inf:
        offsets = _counting_numbers(head, peak)
        return Support(first + offsets.points, offsets.weights)
    if length < 2 * head + _SHORTEST_MIDDLE:
        points = first + np.arange(length + 1.0)
        return Support(points, np.ones(len(points)))

    # Count upwards from the first size and downwards from the last, to meet in the middle.
    peak_from_last = None if peak is None else Peak(length - peak.offset, peak.width)
    upwards = _counting_numbers(head, peak, length / 2)
    downwards = _counting_numbers(_HEAD, peak_from_last, length / 2)
    points = np.append(first + upwards.points, last - downwards.points)
    return Support(points, np.append(upwards.weights, downwards.weights))


@lru_cache(maxsize=2)
def _counting_numbers(head: int, peak: Peak | None, end: float = FAR) -> Support:
    """0, 1, 2, … up to ``end``, as a sum that fades smoothly into an integral around ``head``.

    With the fade h(x) = erfc((x − head)/width)/2, which falls from 1 to 0,

        Σ f(n) = Σ h(n)·f(n) + ∫ (1 − h(x))·f(x) dx.

    That follows from Poisson's summation formula, by which a function as smooth as (1 − h)·f has
    the same sum as integral.
    """
    summed = np.arange(head + _FADE_REACH)
    sum_weights = erfc((summed - head) / _FADE_WIDTH) / 2

    fade_edges = head + np.arange(_FADE_PIECE - _FADE_REACH, _FADE_REACH + 1, _FADE_PIECE)
    integrated = interval(head - _FADE_REACH, end, np.append(fade_edges, peak_edges(peak)))
    integral_weights = integrated.weights * erfc((head - integrated.points) / _FADE_WIDTH) / 2
    return Support(np.append(summed, integrated.points), np.append(sum_weights, integral_weights))


class SizeRange(NamedTuple):
    """The sizes that a law allows: whole numbers, or else all reals, with both ends included."""

    xmin: float
    xmax: float = np.inf
    continuous: bool = False

    def support(self, peak: Peak | None = None) -> Support:
        """These sizes, resolved finely enough for ``peak``."""
        if self.continuous:
            return piecewise(continuous_edges(self.xmin, self.xmax, peak))
        return integers(self.xmin, peak, self.xmax)

    def support_for(self, mean: float, mean_log: float) -> Support:
        """These sizes, resolved finely enough for a law with these two means.

        For a narrow law, ln(mean) − mean_log is half the variance over the square of the mean.
        """
        relative_variance = 2 * (np.log(mean) - mean_log)
        if not relative_variance > _MIN_VARIANCE:
            raise StablesizeError(
                "the sizes differ from each other by less than 0.01%, too little for a fit",
                "no_fit",
            )
        if relative_variance >= _NARROW_VARIANCE:
            return self.support()
        peak = Peak(offset=mean - self.xmin, width=mean * np.sqrt(relative_variance))
        return self.support(peak)
