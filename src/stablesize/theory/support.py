"""Large or infinite sets of outcomes as short lists of points and weights.

A sum over a range of integers, or an integral over one of reals, becomes ``weights @ f(points)``.
That holds to about twelve digits for powers of n times e^(-βn), wherever the cutoff lies.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import erfc

from stablesize.base.arrays import Floats
from stablesize.base.errors import StablesizeError

FAR = 1e60  # where infinity is taken to be
_HEAD = 60  # integers that are taken one by one, before a sum is smooth enough to be an integral
_FEW_SIZES = 10  # a peak no wider than this is not smooth either
_PEAK_WIDTHS = 40  # on either side of a peak; nothing is left beyond them
_LEAST_VARIANCE, _NARROW_VARIANCE = 1e-8, 0.25  # relative to the square of the mean
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(12)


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
    half = (highs - lows)[..., None] / 2
    return Support(lows[..., None] + half * (1 + _NODES), half * _WEIGHTS)


def piecewise(edges: Floats) -> Support:
    """The same between consecutive ``edges``, as one list."""
    return Support(*map(np.ravel, between(edges[:-1], edges[1:])))


def interval(low: float, high: float = FAR, extra_edges: Floats | None = None) -> Support:
    """The real numbers from ``low`` > 0 to ``high``, resolved evenly in the logarithm."""
    edges = np.linspace(np.log(low), np.log(high), int(np.log(high / low)) + 2)
    if extra_edges is not None:
        edges = np.union1d(edges, np.log(extra_edges[(extra_edges > low) & (extra_edges < high)]))
    logs, weights = piecewise(edges)
    return Support(np.exp(logs), weights * np.exp(logs))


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
    """Offsets that crowd towards the end of a range, where a rising law has its weight."""
    return length * -np.expm1(-np.arange(0.7, 17, 0.7)) if length < np.inf else np.zeros(0)


def real_edges(first: float, last: float, peak: Peak | None, extra: Floats | None = None) -> Floats:
    """The edges of pieces that resolve both ends of a range of real numbers, and ``peak``."""
    length = min(last - first, first * FAR)
    offsets = [first * np.exp(np.arange(-17, np.log(length / first), 0.7)), [0, length]]
    offsets += [top_edges(last - first), peak_edges(peak), [] if extra is None else extra]
    return np.unique(np.minimum(first + np.clip(np.concatenate(offsets), 0, length), last))


def integers(first: float, peak: Peak | None = None, last: float = np.inf) -> Support:
    """The integers from ``first`` to ``last``."""
    seam, length = head_length(peak), last - first
    if length == np.inf:
        offsets = _offsets(seam, peak)
        return Support(first + offsets.points, offsets.weights)
    if length < 2 * seam + 40:
        return Support(first + np.arange(length + 1.0), np.ones(int(length) + 1))
    lower = _offsets(seam, peak, length / 2)
    mirrored = None if peak is None else Peak(length - peak.offset, peak.width)
    upper = _offsets(_HEAD, mirrored, length / 2)
    points = np.append(first + lower.points, last - upper.points)
    return Support(points, np.append(lower.weights, upper.weights))


@lru_cache(maxsize=2)
def _offsets(seam: int, peak: Peak | None, end: float = FAR) -> Support:
    """0, 1, 2, … as a sum that fades smoothly into an integral around ``seam``.

    By Poisson's summation formula a function this smooth has the same sum as integral.
    """
    head = np.arange(seam + 16.0)
    edges = np.append(seam + np.arange(-12.0, 17.0, 4.0), peak_edges(peak))
    tail = interval(seam - 16.0, end, edges)
    fading = [erfc((head - seam) / 2.5) / 2, tail.weights * erfc((seam - tail.points) / 2.5) / 2]
    return Support(np.concatenate([head, tail.points]), np.concatenate(fading))


class SizeRange(NamedTuple):
    """The sizes that a law allows: whole numbers, or else all reals, with both ends included."""

    xmin: float
    xmax: float = np.inf
    continuous: bool = False

    def support(self, peak: Peak | None = None) -> Support:
        """These sizes, resolved finely enough for ``peak``."""
        if self.continuous:
            return piecewise(real_edges(self.xmin, self.xmax, peak))
        return integers(self.xmin, peak, self.xmax)

    def support_for(self, mean: float, mean_log: float) -> Support:
        """These sizes, resolved finely enough for a law with these two means."""
        relative_variance = 2 * (np.log(mean) - mean_log)
        if not relative_variance > _LEAST_VARIANCE:
            raise StablesizeError(
                "the sizes differ from each other by less than 0.01%, which is too little for a fit"
            )
        if relative_variance >= _NARROW_VARIANCE:
            return self.support()
        return self.support(Peak(mean - self.xmin, mean * np.sqrt(relative_variance)))
