"""The three variants of the paper's method, which predict a distribution from measured means.

The means are E, that of the size n, and C, that of ln n. Three equations of the paper use them:

- Eq. (5) is the power law with cutoff, P(n) ∝ n^-(α+1)·e^(−βn). It is the distribution of maximum
  entropy with given E and C.
- Eq. (6) is α = 1/C, which holds for continuous sizes from 1 on if β = 0.
- Eq. (7) is the corrected mean logarithm, C_corr = C + P(1)·r·ln 2. The factor r, about 0.6, is the
  entropy of Binomial(1, q) over that of Binomial(2, q), for the growth probability q.

The paper says that C needs that correction under turnover, that is, if whole urns exit and restart
at size 1. It does not say how Eqs. (5) and (7) are put together, so we try each way that its text
allows.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from stablesize.base.arrays import Floats
from stablesize.theory import maxent
from stablesize.theory.cutoff import CutoffPowerLaw, solve_cutoff
from stablesize.theory.one_step import alpha_from_mean_log, corrected_mean_log, entropy_at_one
from stablesize.theory.support import SizeRange


class Measured(NamedTuple):
    """The measurements of a system from which the method predicts.

    ``mean`` is E, ``mean_log`` is C, and ``p1`` is the share of size 1. ``q`` sets the factor in
    Eq. (7). No size exceeds ``bound``, which is the number of balls, or of other nodes.
    """

    mean: float
    mean_log: float
    p1: float
    q: float
    bound: float = math.inf

    @property
    def corrected_mean_log(self) -> float:
        """The corrected mean logarithm, C_corr of Eq. (7)."""
        return corrected_mean_log(self.mean_log, self.p1, self.q)


@dataclass(frozen=True)
class CorrectedDistribution(CutoffPowerLaw):
    """The distribution P(n) ∝ exp(−(α+1)·f(n) − βn), where f(n) = ln n but f(1) = ``at_one``.

    It is Eq. (5) with another weight at size 1. For Eq. (7), ``at_one`` is r·ln 2.
    """

    at_one: float = 0

    def _log_weight(self, n: Floats) -> Floats:
        return super()._log_weight(n) - (self.alpha + 1) * self.at_one * (n == 1)


def solve_plain(measured: Measured) -> CutoffPowerLaw:
    """Return Eq. (5) with the means E and C. As in the paper, the sizes are unbounded."""
    return solve_cutoff(measured.mean, measured.mean_log)


def solve_corrected(measured: Measured) -> CorrectedDistribution:
    """Return the maximum-entropy distribution with the means E and C_corr.

    C_corr is the mean of the f of `CorrectedDistribution`, so f takes the place of ln n as a
    constraint. If no β ≥ 0 reaches E, then β is 0, and only C_corr is met.
    """
    at_one = entropy_at_one(measured.q)

    def step_entropy(n: Floats) -> Floats:
        return np.where(n == 1, at_one, np.log(n))

    points, weights = SizeRange(1, measured.bound).support_for(measured.mean, measured.mean_log)
    constraints: dict[str, maxent.Constraint] = {
        "entropy": (step_entropy, measured.corrected_mean_log),
        "size": (np.asarray, measured.mean),
    }
    found = maxent.solve(points, constraints, weights=weights, cutoff="size").multipliers
    alpha = found["entropy"] - 1
    return CorrectedDistribution(alpha, found["size"], xmax=measured.bound, at_one=at_one)


def solve_shortcut(measured: Measured) -> CutoffPowerLaw:
    """Return Eq. (5) with α = 1/C_corr by Eq. (6), and with the β that then gives the mean E.

    If no β ≥ 0 reaches E, then β is 0, which is the case for which the paper derives Eq. (6).
    """
    alpha = alpha_from_mean_log(measured.corrected_mean_log)
    points, weights = SizeRange(1, measured.bound).support()
    power_law = weights * points ** -(alpha + 1)
    constraints: dict[str, maxent.Constraint] = {"size": (np.asarray, measured.mean)}
    found = maxent.solve(points, constraints, weights=power_law, cutoff="size").multipliers
    return CutoffPowerLaw(alpha, found["size"], xmax=measured.bound)


class MethodVariant(NamedTuple):
    """A variant of the method: its ``name`` in prose, its ``column`` in tables, and its solver."""

    name: str
    column: str
    solve: Callable[[Measured], CutoffPowerLaw]


PLAIN = MethodVariant("plain", "maxent", solve_plain)
CORRECTED = MethodVariant("corrected", "corrected", solve_corrected)
SHORTCUT = MethodVariant("shortcut", "shortcut", solve_shortcut)
METHOD_VARIANTS = (PLAIN, CORRECTED, SHORTCUT)
