"""Infinite sets of outcomes as finite lists of points and weights.

A sum over all the integers, or an integral over a half-line, becomes ``weights @ f(points)``. That
holds to about twelve digits for powers of n times e^(-βn), wherever the cutoff lies.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import erfc

from stablesize.arrays import Floats

FAR = 1e60  # where infinity is taken to be
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(12)

# A hump that is narrow beside its distance from zero: its offset from the first size, its width.
Peak = tuple[float, float]


class Support(NamedTuple):
    """Outcomes, and how much of the set each one stands for."""

    points: Floats
    weights: Floats


def panels(edges: Floats) -> Support:
    """Gauss-Legendre quadrature between consecutive ``edges``."""
    half = np.diff(edges)[:, None] / 2
    return Support((edges[:-1, None] + half * (1 + _NODES)).ravel(), (half * _WEIGHTS).ravel())


def interval(low: float, high: float = FAR, extra_edges: Floats | None = None) -> Support:
    """The real numbers from ``low`` > 0 to ``high``, resolved evenly in the logarithm."""
    edges = np.linspace(np.log(low), np.log(high), int(np.log(high / low)) + 2)
    if extra_edges is not None:
        edges = np.union1d(edges, np.log(extra_edges[(extra_edges > low) & (extra_edges < high)]))
    logs, weights = panels(edges)
    return Support(np.exp(logs), weights * np.exp(logs))


def peak_edges(peak: Peak | None) -> Floats:
    """Offsets that cut ``peak`` into slices of its own width."""
    return np.zeros(0) if peak is None else peak[0] + peak[1] * np.arange(-40.0, 41.0)


def head_length(peak: Peak | None) -> int:
    """How many integers to take one by one: all of ``peak`` if it is only a few sizes wide."""
    return 60 if peak is None or peak[1] > 10 else max(60, int(peak[0] + 40 * peak[1]))


def integers(first: int, peak: Peak | None = None) -> Support:
    """The integers from ``first`` upwards."""
    offsets = _offsets(head_length(peak), peak)
    return Support(first + offsets.points, offsets.weights)


@lru_cache(maxsize=2)
def _offsets(seam: int, peak: Peak | None) -> Support:
    """0, 1, 2, … as a sum that fades smoothly into an integral around ``seam``.

    By Poisson's summation formula a function this smooth has the same sum as integral.
    """
    head = np.arange(seam + 16.0)
    edges = np.append(seam + np.arange(-12.0, 17.0, 4.0), peak_edges(peak))
    tail = interval(seam - 16.0, extra_edges=edges)
    fading = [erfc((head - seam) / 2.5) / 2, tail.weights * erfc((seam - tail.points) / 2.5) / 2]
    return Support(np.concatenate([head, tail.points]), np.concatenate(fading))
