"""Eq. (5), the power law with a cutoff, on the integers."""

from functools import lru_cache
from typing import Any, Protocol

import numpy as np

from stablesize.theory.maxent import solve_for_sizes
from stablesize.theory.paper_law import PaperLaw
from stablesize.theory.support import SizeRange


class CutoffLaw(PaperLaw):
    """The law of whole sizes."""

    continuous = False


def cutoff_law(
    mean: float,
    mean_log: float,
    xmin: float = 1,
    xmax: float = np.inf,
    near: PaperLaw | None = None,
) -> CutoffLaw:
    """The maximum-entropy law with this mean and mean logarithm; also the maximum-likelihood fit.

    β is 0 when the pure power law with that mean logarithm has no more than that mean.
    The search starts from ``near``, if that is given.
    """
    start = (near.alpha, near.beta) if near else None
    return _solved(mean, mean_log, xmin, xmax, start)


@lru_cache(maxsize=16, typed=True)  # the columns of one run ask for the same law several times
def _solved(
    mean: float, mean_log: float, xmin: float, xmax: float, start: tuple[float, float] | None
) -> CutoffLaw:
    support = SizeRange(xmin, xmax).support_for(mean, mean_log)
    alpha, beta, _ = solve_for_sizes(*support, mean, mean_log, start)
    return CutoffLaw(alpha, beta, xmin, xmax)


class SolvedLaw(Protocol):
    """A stationary law of the process, whether exact or that of a finite system."""

    @property
    def mean_log(self) -> float: ...
    @property
    def p1(self) -> float: ...


def describe_law(law: SolvedLaw, mean: float) -> dict[str, Any]:
    """The law's C and share of size 1, and the α and β that its ``mean`` and C give."""
    summary = cutoff_law(mean, law.mean_log)
    return {"C": law.mean_log, "p1": law.p1, "alpha": summary.alpha, "beta": summary.beta}
