"""Likelihood ratios between the laws that are fitted to the same sizes."""

import contextlib
import math
from typing import NamedTuple

import numpy as np

from stablesize.base.arrays import Floats
from stablesize.base.errors import StablesizeError
from stablesize.inference.fitting.estimates import PARAMETERS, log_probabilities, maximum_likelihood
from stablesize.inference.fitting.profile_likelihood import fit_family
from stablesize.inference.samples.sample import Sample
from stablesize.theory.size_law import SizeLaw
from stablesize.theory.support import SizeRange

LAW_NAMES = {
    "cutoff": "power law with cutoff",
    "power": "pure power law",
    "exponential": "exponential",
    "lognormal": "log-normal",
    "stretched_exponential": "stretched exponential",
    "process": "law of the process",
}
# Pairs of which one law is a special case of the other, and the share of the χ² p-value that
# counts. A special case on the boundary halves it, but only if the scores have a variance: under a
# pure power law the size may have none.
_NESTED = {
    frozenset({"cutoff", "power"}): 1.0,
    frozenset({"lognormal", "power"}): 0.5,
    frozenset({"stretched_exponential", "power"}): 0.5,
    frozenset({"cutoff", "exponential"}): 1.0,
}
_SAME_LAW = 1e-8  # two fits whose ln P differ by less at every size are one law


class LikelihoodRatio(NamedTuple):
    """One law's log-likelihood less another's, and the test of that: "nested" or "Vuong"."""

    log_ratio: float
    p_value: float
    test: str


class Rivals:
    """The best member of each of `LAW_NAMES` that can be fitted. ``fitted`` is that of ``law``."""

    def __init__(self, tail: Sample, fitted: SizeLaw, law: str) -> None:
        seen = tail.counts > 0
        self._counts, self._logs = tail.counts[seen], {law: log_probabilities(fitted, tail)[seen]}
        for other in LAW_NAMES:
            if other != law:
                with contextlib.suppress(StablesizeError):
                    logs = best_log_probabilities(tail, fitted.size_range, other)
                    self._logs[other] = logs[seen]

    def against(self, law: str) -> dict[str, LikelihoodRatio]:
        """``law`` set against each of the others. There are none if it could not be fitted."""
        if law not in self._logs:
            return {}
        return {
            other: _test(self._logs[law] - logs, self._counts, self._nested_share(law, other))
            for other, logs in self._logs.items()
            if other != law
        }

    def _nested_share(self, law: str, other: str) -> float | None:
        """A law whose best member is the pure power law is tested as that one is."""
        power = self._logs.get("power")
        if power is not None and law == "cutoff" and np.array_equal(self._logs[other], power):
            other = "power"
        return _NESTED.get(frozenset({law, other}))


def best_log_probabilities(tail: Sample, size_range: SizeRange, law: str) -> Floats:
    """ln P of each size or class, under the maximum-likelihood fit of one of `LAW_NAMES`."""
    if law in PARAMETERS:
        return log_probabilities(maximum_likelihood(tail, size_range, law), tail)
    fitted = fit_family(law, tail, size_range)
    if fitted.shape == 0 and law != "exponential":
        return best_log_probabilities(tail, size_range, "power")
    return fitted.log_probabilities


def _test(gains: Floats, counts: Floats, nested_share: float | None) -> LikelihoodRatio:
    """``gains`` is one law's ln P less the other's, at sizes that occur ``counts`` times."""
    test = "nested" if nested_share else "Vuong"
    if np.abs(gains).max() < _SAME_LAW:
        return LikelihoodRatio(0.0, 1.0, test)
    log_ratio = float(gains @ counts)
    if nested_share:  # twice the ratio is χ² with one degree of freedom
        p_value = nested_share * math.erfc(math.sqrt(abs(log_ratio)))
    else:  # the ratio is Gaussian, with the variance of the gains
        spread = math.sqrt(2 * (gains - log_ratio / counts.sum()) ** 2 @ counts)
        p_value = math.erfc(abs(log_ratio) / max(spread, math.ulp(0)))
    return LikelihoodRatio(log_ratio, p_value, test)
