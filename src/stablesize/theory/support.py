"""Quadrature rules, which represent large or infinite sets of outcomes by points and weights.

A sum over a range of integers, or an integral over an interval, becomes ``weights @ f(points)``.
That holds to about twelve digits for powers of the size n times e^(-βn), wherever the cutoff 1/β
lies. The method is Gauss-Legendre quadrature, on pieces that are short enough for f to be smooth on
each. The *edges* are the ends of the pieces, and an *offset* is a distance from the first size of
the range. The *head* of a range of integers is its first few, which are added one by one.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import erfc

from stablesize.base.arrays import Floats
from stablesize.base.errors import StablesizeError

FAR = 1e60  # where infinity is taken to be
_GAUSS_NODES, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(12)  # for one piece, from −1 to 1

# Towards an end of a range, each piece is about half as long as the one before.
_LOG_PIECE_RATIO = 0.7
_LOG_DEPTH = 17  # they shrink by a factor of e^17 in all

_HEAD_LENGTH = 60  # integers that are added one by one, before an integral can replace the sum
_TAPER_WIDTH = 2.5  # of the error function by which the sum gives way to the integral
_TAPER_REACH = 16.0  # this far from its middle, that function is within rounding of 0 or 1
_TAPER_PIECE = 4.0  # the length of the pieces that resolve it
_SHORTEST_MIDDLE = 40  # between two heads; it leaves room for both to taper

_FEW_SIZES = 10  # a peak no wider than this is not smooth enough for an integral either
_PEAK_WIDTHS = 40  # on either side of a peak; nothing is left beyond them

# These two variances are relative to the square of the mean.
_MIN_RELATIVE_VARIANCE = 1e-8  # the sizes then differ by 0.01%
_NARROW_VARIANCE = 0.25  # a narrower distribution needs pieces of its own around its peak


class Peak(NamedTuple):
    """A peak that is narrow relative to its distance from 0. ``offset`` is from the first size."""

    offset: float
    width: float


class Support(NamedTuple):
    """A quadrature rule: ``weights @ f(points)`` is the sum or integral of f over a set."""

    points: Floats
    weights: Floats


def between(lows: Floats, highs: Floats) -> Support:
    """Return a Gauss-Legendre rule for each interval from ``lows`` to ``highs``, on a new axis."""
    half_length = (highs - lows)[..., None] / 2
    points = lows[..., None] + half_length * (1 + _GAUSS_NODES)
    return Support(points, half_length * _GAUSS_WEIGHTS)


def piecewise(edges: Floats) -> Support:
    """Return the composite Gauss-Legendre rule between consecutive ``edges``, as flat arrays."""
    points, weights = between(edges[:-1], edges[1:])
    return Support(points.ravel(), weights.ravel())


def interval(low: float, high: float = FAR, extra_edges: Floats | None = None) -> Support:
    """Return a rule for the integral from ``low`` > 0 to ``high``, by quadrature in ln x.

    The weights include the factor x of dx = x·d(ln x). No piece spans more than a factor of e.
    Pieces are also cut at ``extra_edges``.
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
    """Return offsets that cut ``peak`` into pieces of its own width."""
    if peak is None:
        return np.zeros(0)
    return peak.offset + peak.width * np.arange(-_PEAK_WIDTHS, _PEAK_WIDTHS + 1.0)


def head_length(peak: Peak | None) -> int:
    """Return how many integers to add one by one, including ``peak`` if it spans only a few."""
    if peak is None or peak.width > _FEW_SIZES:
        return _HEAD_LENGTH
    return max(_HEAD_LENGTH, int(peak.offset + _PEAK_WIDTHS * peak.width))


def top_edges(length: float) -> Floats:
    """Return offsets that crowd towards the end of a range, where a rising weight is largest.

    They are length·(1 − e^−depth), for evenly spaced depths. An infinite range has none.
    """
    if length == np.inf:
        return np.zeros(0)
    depths = np.arange(_LOG_PIECE_RATIO, _LOG_DEPTH, _LOG_PIECE_RATIO)
    return length * -np.expm1(-depths)


def continuous_edges(first: float, last: float, peak: Peak | None) -> Floats:
    """Return the edges of pieces that resolve ``peak`` and both ends of a continuous range.

    The result holds sizes in increasing order.
    """
    length = min(last - first, first * FAR)
    log_ratios = np.arange(-_LOG_DEPTH, np.log(length / first), _LOG_PIECE_RATIO)
    from_bottom = first * np.exp(log_ratios)
    groups = [np.array([0, length]), from_bottom, top_edges(last - first), peak_edges(peak)]
    offsets = np.clip(np.concatenate(groups), 0, length)
    edges = np.minimum(first + offsets, last)  # the sum can be rounded up beyond the end
    return np.unique(edges)


def integers(first: float, peak: Peak | None = None, last: float = np.inf) -> Support:
    """Return a rule for the sum over the integers from ``first`` to ``last``.

    Those near an end are taken one by one, and the sum over the rest is taken as an integral.
    """
    head = head_length(peak)
    length = last - first
    if length == np.inf:
        offsets = _non_negative_integers(head, peak)
        return Support(first + offsets.points, offsets.weights)
    if length < 2 * head + _SHORTEST_MIDDLE:
        points = first + np.arange(length + 1.0)
        return Support(points, np.ones(len(points)))

    # Count upwards from the first size and downwards from the last, to meet in the middle.
    peak_from_last = None if peak is None else Peak(length - peak.offset, peak.width)
    upwards = _non_negative_integers(head, peak, length / 2)
    downwards = _non_negative_integers(_HEAD_LENGTH, peak_from_last, length / 2)
    points = np.append(first + upwards.points, last - downwards.points)
    return Support(points, np.append(upwards.weights, downwards.weights))


@lru_cache(maxsize=2)
def _non_negative_integers(head: int, peak: Peak | None, end: float = FAR) -> Support:
    """Return a rule for the sum over 0, 1, …, ``end``, which becomes an integral near ``head``.

    With the taper h(x) = erfc((x − head)/width)/2, which falls from 1 to 0,

        Σ f(n) = Σ h(n)·f(n) + ∫ (1 − h(x))·f(x) dx.

    That follows from Poisson's summation formula, by which a function as smooth as (1 − h)·f has
    the same sum as integral. The integral stops at ``end`` itself, and not at end + ½, so that two
    rules can meet there.
    """
    summed = np.arange(head + _TAPER_REACH)
    sum_weights = erfc((summed - head) / _TAPER_WIDTH) / 2

    taper_edges = head + np.arange(_TAPER_PIECE - _TAPER_REACH, _TAPER_REACH + 1, _TAPER_PIECE)
    integrated = interval(head - _TAPER_REACH, end, np.append(taper_edges, peak_edges(peak)))
    integral_weights = integrated.weights * erfc((head - integrated.points) / _TAPER_WIDTH) / 2
    return Support(np.append(summed, integrated.points), np.append(sum_weights, integral_weights))


class SizeRange(NamedTuple):
    """The discrete or continuous sizes from ``xmin`` to ``xmax``, with both ends included."""

    xmin: float
    xmax: float = np.inf
    continuous: bool = False

    def support(self, peak: Peak | None = None) -> Support:
        """Return a quadrature rule for these sizes that is fine enough for ``peak``."""
        if self.continuous:
            return piecewise(continuous_edges(self.xmin, self.xmax, peak))
        return integers(self.xmin, peak, self.xmax)

    def support_for(self, mean: float, mean_log: float) -> Support:
        """Return a quadrature rule that is fine enough for a distribution with these two means.

        For a narrow distribution, ln(mean) − mean_log is half the variance over the square of the
        mean. That gives the width of the peak which the rule must resolve.
        """
        relative_variance = 2 * (np.log(mean) - mean_log)
        if not relative_variance > _MIN_RELATIVE_VARIANCE:
            message = "the sizes differ from each other by less than 0.01%, too little for a fit"
            raise StablesizeError(message, "no_fit")
        if relative_variance >= _NARROW_VARIANCE:
            return self.support()
        peak = Peak(offset=mean - self.xmin, width=mean * np.sqrt(relative_variance))
        return self.support(peak)
