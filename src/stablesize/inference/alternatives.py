"""Likelihood ratios of the fitted law against other laws on the same sizes."""

import math
from dataclasses import dataclass

import numpy as np

from stablesize.arrays import Floats
from stablesize.errors import StablesizeError
from stablesize.inference.estimators import likeliest
from stablesize.inference.sample import Sample
from stablesize.theory.cutoff import CutoffLaw, support_for
from stablesize.theory.maxent import maximum_entropy

# Pairs of which one law is a special case of the other, and the share of the χ² p-value that
# counts. A special case on the boundary halves it, but only if the scores have a variance: under a
# pure power law the size may have none.
_NESTED = {
    frozenset({"cutoff", "power"}): 1.0,
    frozenset({"lognormal", "power"}): 0.5,
    frozenset({"cutoff", "exponential"}): 1.0,
}


@dataclass(frozen=True)
class Comparison:
    """A ``log_ratio`` above 0 favours the fitted law; a small ``p_value`` says that it is no fluke.

    ``test`` is "nested" or "Vuong".
    """

    log_ratio: float
    p_value: float
    test: str


def _lognormal_logpmf(tail: Sample, xmin: int) -> Floats:
    """The log-normal density on the integers: the maximum-entropy law for ln n and its square."""
    mean_log = tail.mean(np.log(tail.sizes))
    points, weights = support_for(tail.mean(tail.sizes), mean_log, xmin)
    logs = np.log(tail.sizes) - mean_log
    constraints = {
        "log": (lambda n: np.log(n) - mean_log, 0.0),
        "square": (lambda n: (np.log(n) - mean_log) ** 2, tail.mean(logs**2)),
    }
    law = maximum_entropy(points, constraints, weights=weights, cutoff="square")
    if law.multipliers["square"] == 0:  # the limit of infinite σ
        return likeliest(tail, xmin, "power").logpmf(tail.sizes)
    exponent = law.multipliers["log"] * logs + law.multipliers["square"] * logs**2
    return -exponent - law.log_normaliser


def _logpmf(tail: Sample, xmin: int, law: str) -> Floats:
    if law == "lognormal":
        return _lognormal_logpmf(tail, xmin)
    if law == "exponential":
        rate = math.log1p(1 / tail.mean(tail.sizes - xmin))
        return CutoffLaw(-1.0, rate, xmin).logpmf(tail.sizes)
    return likeliest(tail, xmin, law).logpmf(tail.sizes)


def compare(tail: Sample, fitted: CutoffLaw, law: str) -> dict[str, Comparison]:
    """Set ``fitted``, a member of ``law``, against each other law that can be fitted."""
    comparisons = {}
    for other in ("cutoff", "power", "exponential", "lognormal"):
        if other == law:
            continue
        try:
            gains = fitted.logpmf(tail.sizes) - _logpmf(tail, fitted.xmin, other)
        except StablesizeError:
            continue
        ratio, share = float(gains @ tail.counts), _NESTED.get(frozenset({law, other}))
        test = "nested" if share else "Vuong"
        if np.abs(gains).max() < 1e-8:  # both fits are the same law
            comparisons[other] = Comparison(0.0, 1.0, test)
        elif share:
            comparisons[other] = Comparison(ratio, share * math.erfc(math.sqrt(abs(ratio))), test)
        else:
            spread = math.sqrt(2 * (gains - tail.mean(gains)) ** 2 @ tail.counts) or math.ulp(0)
            comparisons[other] = Comparison(ratio, math.erfc(abs(ratio) / spread), test)
    return comparisons
