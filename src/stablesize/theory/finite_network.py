"""An approximate law for the degrees of a finite network; docs/finite-systems.md derives it.

In units of the time in which a link end is lost, a node of degree k exits at rate μ, loses a link
at rate (1−μ)k, and gains one at rate b·k·S(k). S(k) is the share of all link ends that belong to
nodes it is not yet linked to. The law depends on S and S on the law, so they are found in turns.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy.optimize import brentq
from scipy.special import hyp1f1

from stablesize.base.arrays import Floats
from stablesize.base.errors import StablesizeError
from stablesize.base.jit import jit
from stablesize.theory.bounded import LOG_ZERO, BoundedLaw, between_nodes

_CELLS = 64  # to an octave of degrees, within which the rates are taken as constant
_POINTS = 120  # at which S is computed
_ROUNDS, _TOLERANCE = 3000, 1e-7


def _cells(nodes: int) -> Floats:
    """The first degree of each cell, and then ``nodes``, which no degree reaches."""
    octaves = [np.arange(_CELLS, 2 * _CELLS) * 2**i for i in range(nodes.bit_length())]
    edges = np.concatenate([np.arange(1.0, _CELLS), *octaves])
    return np.append(edges[edges < nodes], nodes)


@jit
def _balance(edges: Floats, gain: Floats, turnover: float) -> tuple[Floats, Floats]:
    """ln P(degree ≥ k) and P(k) / P(degree ≥ k) at each edge, when no degree has a net flux.

    With T the share of larger degrees, gain·k·P(k) = (1−μ)(k+1)·P(k+1) + μ·T. That maps (P, T)
    one degree down by a matrix of positive numbers, and a cell is a power of it.
    """
    cells = len(edges) - 1
    log_tail, hazard = np.zeros(cells), np.zeros(cells)
    ratio, log_total = 1.0, 0.0
    for i in range(cells - 1, -1, -1):
        k, steps = (edges[i] + edges[i + 1] - 1) / 2, int(edges[i + 1] - edges[i])
        a, b = (1 - turnover) * (k + 1) / (gain[i] * k), turnover / (gain[i] * k)
        c, d, log_scale = a, 1 + b, 0.0
        while steps:
            if steps & 1:
                total = c * ratio + d
                ratio, log_total = (a * ratio + b) / total, log_total + np.log(total) + log_scale
            a, b, c, d = a * a + b * c, b * (a + d), c * (a + d), d * d + b * c
            norm = c + d
            a, b, c, d = a / norm, b / norm, c / norm, d / norm
            log_scale, steps = 2 * log_scale + np.log(norm), steps >> 1
        log_tail[i], hazard[i] = log_total, ratio
    return log_tail - log_total, hazard


def _linking(turnover: float) -> Callable[[Floats], Floats]:
    """From ln θθ' to the probability that two nodes are linked.

    Their link forms at a rate that grows with their degrees, like e^(2μt), and rewiring breaks it
    at the rate 2(1−2μ). The probability is θθ'/(1 + θθ') at μ = 0, and 1 − e^(−θθ') at μ = 1/2.
    """
    logs = np.linspace(-12, 16, 701)
    x, s = np.exp(logs), (1 - 2 * turnover) / max(turnover, 1e-3)
    apart = hyp1f1(1, 1 + s, -(1 + s) * x) if s > 1e-6 else np.exp(-x)
    log_linked = np.log1p(-apart)
    return lambda at: np.exp(np.interp(at, logs, log_linked) + np.minimum(at - logs[0], 0))


class FiniteNetwork(BoundedLaw):
    """The degrees of ``nodes`` nodes, as they are at the end of an iteration."""

    def __init__(self, nodes: int, mean: float, turnover: float, q: float) -> None:
        self.members, self.bound = nodes, nodes - 1
        self._mean, self._turnover, self._q = mean, turnover, q
        self._edges = _cells(nodes)
        self._degrees = (self._edges[:-1] + self._edges[1:] - 1) / 2
        self._log_tail = self._solve()

    def cells(self) -> tuple[Floats, Floats]:
        """Degrees, and the share of nodes that each one stands for."""
        return self._degrees, self._shares(self._log_tail)

    @property
    def mean_log(self) -> float:
        degrees, shares = self.cells()
        return float(shares @ np.log(degrees))

    @staticmethod
    def _shares(log_tail: Floats) -> Floats:
        return np.abs(np.diff(np.exp(log_tail), append=0))

    def _observed(self, growth: float, free: Floats) -> Floats:
        """ln P(degree ≥ k), with the order of an iteration's steps allowed for to first order in q.

        The links that restore the total come last, so the degrees are seen half a step of that
        growth ahead. A node that rewiring isolates waits half a step before it can grow again.
        """
        log_tail, hazard = _balance(self._edges, growth * free, self._turnover)
        turnover, q, p1 = self._turnover, self._q, hazard[0]
        entering = turnover + (1 - turnover) * p1
        restoring = max(2 * q * (turnover - entering / self._mean), 0)
        rewiring = (1 - 2 * turnover) * q
        # The flux up into each edge k equals the flux down from it; here over P(degree ≥ k).
        flux = (1 - turnover) * self._edges[1:-1] * hazard[1:] + turnover
        log_tail[1:] += np.log1p(restoring / 2 * flux / growth) - np.log1p(rewiring / 2 * p1)
        return np.minimum.accumulate(log_tail)

    def _with_mean(self, free: Floats, log_growth: float) -> tuple[float, Floats]:
        """ln b for which the mean degree is right, sought near ``log_growth``; and that law."""

        def excess(log_b: float) -> float:
            shares = self._shares(self._observed(math.exp(log_b), free))
            return math.log(shares @ self._degrees / self._mean)

        step = -1e-3 if excess(log_growth) > 0 else 1e-3
        while excess(log_growth + step) * step < 0:
            log_growth, step = log_growth + step, 4 * step
        found = brentq(excess, *sorted((log_growth, log_growth + step)), xtol=1e-13)
        return found, self._observed(math.exp(found), free)

    def _solve(self) -> Floats:
        """Each degree k has a weight θ, at which a node can expect k links."""
        nodes, degrees = self.members, self._degrees
        points = np.unique(np.round(np.geomspace(1, nodes - 1, _POINTS)))
        place = np.interp(degrees, points, np.arange(len(points)))
        below = np.minimum(place.astype(int), len(points) - 2)
        linking = _linking(self._turnover)
        log_theta = np.log(points / (1 - points / nodes) / math.sqrt(nodes * self._mean))
        log_free, log_growth = np.log(1 - points / nodes), 0.0
        for _ in range(_ROUNDS):
            free = np.exp(np.interp(degrees, points, log_free))
            log_growth, log_tail = self._with_mean(free, log_growth)
            shares = self._shares(log_tail)
            upper = shares * (place - below)
            mass = np.bincount(below, shares - upper, len(points)) + np.bincount(below + 1, upper)
            for _ in range(3):
                linked = linking(log_theta[:, None] + log_theta)
                log_theta += np.log(points / nodes / (linked @ mass)) / 2
            change = np.log((1 - linked) @ (mass * points) / self._mean + 1e-12) - log_free
            log_free += change / 2
            if np.abs(change) @ (mass * points) < _TOLERANCE * self._mean:
                return log_tail
        raise StablesizeError("the law of this network did not converge; simulate it instead")

    def _survival(self, k: Floats) -> Floats:
        logs = np.maximum(np.append(self._log_tail, LOG_ZERO), LOG_ZERO)
        return between_nodes(self._edges - 1, logs, k)
