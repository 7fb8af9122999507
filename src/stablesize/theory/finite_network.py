"""The approximate degree distribution of a finite network; docs/finite-systems.md outlines it.

The network has a fixed number of nodes and links, and each link has two *ends*. In one iteration
the share q of the ends is lost, by rewiring or by the exit of a node, and new links replace them.
The *turnover* μ, at most 1/2, is the share of the lost ends whose own node exits. A node that
exits, or loses its last link, returns with degree 1.

In units of the time in which a link end is lost, a node of degree k exits at rate μ, loses a link
at rate (1−μ)k, and gains one at rate b·k·S(k). The *growth* b is fixed by the mean degree. The
*free share* S(k) is the share of all link ends that belong to nodes it is not yet linked to. The
distribution and S depend on each other, so they are found by fixed-point iteration.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize import brentq
from scipy.special import hyp1f1

from stablesize.base.arrays import Floats
from stablesize.base.errors import StablesizeError
from stablesize.theory.bounded import LOG_ZERO, BoundedDistribution, interpolate_survival
from stablesize.theory.degree_balance import balance, cell_edges

_GRID_DEGREES = 120  # the degrees at which S is computed, spread evenly in the logarithm
_FIXED_POINT_ROUNDS = 3000
_FREE_SHARE_TOLERANCE = 1e-7  # for the change of ln S in a round, averaged over link ends
_WEIGHT_UPDATES = 3  # updates of θ in each round
_MIN_FREE_SHARE = 1e-12  # added to S, so that it has a logarithm
_FIRST_BRACKET = 1e-3  # the first step in ln b of the search for a bracket

_LOG_PRODUCTS = np.linspace(-12, 16, 701)  # the values of ln θθ' at which linking is tabulated
_MIN_TURNOVER = 1e-3  # keeps s = (1−2μ)/μ finite
_MIN_REWIRING = 1e-6  # a smaller s counts as 0


def _link_probability(turnover: float) -> Callable[[Floats], Floats]:
    """Return a function from ln θθ' to the probability p that nodes of these weights are linked.

    Their link forms at a rate that grows with their degrees, like e^(2μt), and rewiring breaks it
    at the rate 2(1−2μ). With s = (1−2μ)/μ, and Kummer's function ₁F₁, that gives

        p = 1 − ₁F₁(1; 1+s; −(1+s)·θθ').

    It is θθ'/(1 + θθ') at μ = 0, and 1 − e^(−θθ') at μ = 1/2. The result interpolates in a table.
    """
    products = np.exp(_LOG_PRODUCTS)
    s = (1 - 2 * turnover) / max(turnover, _MIN_TURNOVER)
    unlinked = hyp1f1(1, 1 + s, -(1 + s) * products) if s > _MIN_REWIRING else np.exp(-products)
    table = np.log1p(-unlinked)

    def probability(log_product: Floats) -> Floats:
        below_table = np.minimum(log_product - _LOG_PRODUCTS[0], 0)  # there p ∝ θθ'
        return np.exp(np.interp(log_product, _LOG_PRODUCTS, table) + below_table)

    return probability


def _cell_shares(log_tail: Floats) -> Floats:
    """Return the share of nodes in each cell, from ln P(degree ≥ k) at its first degree k."""
    return np.abs(np.diff(np.exp(log_tail), append=0))


def _onto_grid(shares: Floats, degrees: Floats, grid: Floats) -> Floats:
    """Divide the share at each degree between the two nearest grid points, keeping its mean.

    The result is the total share at each point of ``grid``.
    """
    position = np.interp(degrees, grid, np.arange(len(grid)))
    below = np.minimum(position.astype(int), len(grid) - 2)
    to_above = shares * (position - below)
    to_below = shares - to_above
    on_lower_points: Any = np.bincount(below, to_below, minlength=len(grid))
    return on_lower_points + np.bincount(below + 1, to_above, minlength=len(grid))


class FiniteNetwork(BoundedDistribution):
    """The degree distribution of a network of ``nodes`` nodes, at the end of an iteration.

    The degrees are grouped into cells. The distribution is kept as its *log tail*, which holds ln
    P(degree ≥ k) at the first degree k of each cell. ``mean`` is the mean degree.
    """

    def __init__(self, nodes: int, mean: float, turnover: float, q: float) -> None:
        self.members = nodes
        self.bound = nodes - 1
        self._mean = mean
        self._turnover = turnover
        self._q = q
        self._edges = cell_edges(nodes)
        self._degrees = (self._edges[:-1] + self._edges[1:] - 1) / 2  # the middle of each cell
        self._log_tail = self._solve()

    def cells(self) -> tuple[Floats, Floats]:
        """Return the middle degree of each cell, and the share of nodes in each."""
        return self._degrees, _cell_shares(self._log_tail)

    @property
    def mean_log(self) -> float:
        """C, the mean logarithm of the degree."""
        degrees, shares = self.cells()
        return float(shares @ np.log(degrees))

    def _survival(self, k: Floats) -> Floats:
        """Return P(degree > k), interpolated between the edges of the cells."""
        # No degree reaches the last edge, and P(degree ≥ edge) is P(degree > edge − 1).
        log_tail = np.append(self._log_tail, LOG_ZERO)
        return interpolate_survival(self._edges - 1, np.maximum(log_tail, LOG_ZERO), k)

    def _solve(self) -> Floats:
        """Return the log tail, by a damped fixed-point iteration on it, the weights θ and S.

        Each degree k has a weight θ, which gives the probability p(k, j) of a link to a node of
        degree j. For M nodes of mean degree E, the weights and the free share must obey

            k = M·Σ_j P(j)·p(k, j)   and   S(k) = Σ_j P(j)·j·(1 − p(k, j)) / E.

        Both are kept as logarithms on a coarse grid of degrees. Each update goes half of the way.
        """
        nodes = self.members
        grid = np.unique(np.round(np.geomspace(1, nodes - 1, _GRID_DEGREES)))
        link_probability = _link_probability(self._turnover)
        # Start as if a node's partners had the mean degree, and p were k·j/(M·E) at small degrees.
        log_free = np.log(1 - grid / nodes)
        log_theta = np.log(grid / (1 - grid / nodes) / math.sqrt(nodes * self._mean))
        log_growth = 0.0

        for _ in range(_FIXED_POINT_ROUNDS):
            free = np.exp(np.interp(self._degrees, grid, log_free))
            log_growth = self._match_mean(free, start=log_growth)
            log_tail = self._observed_log_tail(math.exp(log_growth), free)
            shares = _onto_grid(_cell_shares(log_tail), self._degrees, grid)

            for _ in range(_WEIGHT_UPDATES):
                linked = link_probability(log_theta[:, None] + log_theta)  # p(k, j)
                linked_share = linked @ shares
                log_theta += np.log(grid / nodes / linked_share) / 2

            link_ends = shares * grid
            new_free = (1 - linked) @ link_ends / self._mean
            change = np.log(new_free + _MIN_FREE_SHARE) - log_free
            log_free += change / 2
            if np.abs(change) @ link_ends < _FREE_SHARE_TOLERANCE * self._mean:
                return log_tail
        raise StablesizeError("the approximation did not converge; simulate the network", "no_fit")

    def _match_mean(self, free: Floats, start: float) -> float:
        """Return the ln b that gives the required mean degree, if ``free`` holds S for each cell.

        The mean rises with b. Ever longer steps from ``start`` find a bracket for Brent's method.
        """

        def log_excess(log_growth: float) -> float:
            shares = _cell_shares(self._observed_log_tail(math.exp(log_growth), free))
            return math.log(shares @ self._degrees / self._mean)

        step = -_FIRST_BRACKET if log_excess(start) > 0 else _FIRST_BRACKET
        while log_excess(start + step) * step < 0:  # the root lies further on
            start += step
            step *= 4
        low, high = sorted((start, start + step))
        return brentq(log_excess, low, high, xtol=1e-13)

    def _observed_log_tail(self, growth: float, free: Floats) -> Floats:
        """Return the log tail at the end of an iteration, for b = ``growth`` and S = ``free``.

        `balance` gives the distribution in continuous time. The order of an iteration's steps adds
        two corrections of first order in q. The links that restore the total come last, so the
        degrees are seen half a step of that growth ahead. And a node that rewiring isolates waits
        half a step before it can grow again.

        The ``hazard`` is P(degree = k) / P(degree ≥ k) at the first degree k of each cell, so its
        first entry is the share of degree 1.
        """
        turnover = self._turnover
        log_tail, hazard = balance(self._edges, growth * free, turnover)
        p1 = hazard[0]

        # A broken link loses two ends, and the link of a node that enters brings two back. Each
        # link end gains this many more in the last step of an iteration.
        entry_rate = turnover + (1 - turnover) * p1
        restored = max(2 * self._q * (turnover - entry_rate / self._mean), 0)
        # The flux up into each edge k equals the flux down from it; here over P(degree ≥ k).
        flux = (1 - turnover) * self._edges[1:-1] * hazard[1:] + turnover
        seen_ahead = np.log1p(restored / 2 * flux / growth)

        rewired = (1 - 2 * turnover) * self._q  # the share of link ends that move in an iteration
        waiting = np.log1p(rewired / 2 * p1)

        log_tail[1:] += seen_ahead - waiting
        return np.minimum.accumulate(log_tail)  # a tail cannot rise
