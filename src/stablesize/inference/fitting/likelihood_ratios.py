"""Likelihood-ratio tests between models that are fitted to the same sizes.

A model is a `Family`, and is named by a *key* such as "power" or "lognormal". One is *nested* in
another if it is a special case or a limit of it. The *tail* is the part of the sample that was
fitted.
"""

import contextlib
import math
from dataclasses import dataclass

import numpy as np

from stablesize.base.arrays import Floats
from stablesize.base.display import LabelledRows, Tabular, format_p_value
from stablesize.base.errors import StablesizeError
from stablesize.inference.fitting.families import FAMILY_KEYS, family_named
from stablesize.inference.fitting.family import Family
from stablesize.inference.samples.sample import Sample
from stablesize.theory.size_distribution import SizeDistribution

COMPARISON_LEVEL = 0.05  # the significance level at which one model is better than another
_SAME_FIT = 1e-8  # two fits whose ln P differ by less at every size are the same distribution
_MIN_LOG_RATIO = 1e-6  # of nested models; a smaller one is within the tolerance of the optimisers
_COMMON_LIMIT = "power"  # the family to which several others reduce on their boundary


@dataclass(frozen=True, repr=False)
class Comparison(Tabular):
    """A likelihood-ratio test of the fitted model against an alternative.

    ``log_ratio`` is the difference of their log-likelihoods, and is positive if the fitted model is
    better. A small ``p_value`` means that it is significant. ``test`` is "nested" or "Vuong".
    """

    log_ratio: float
    p_value: float
    test: str

    def _rows(self) -> LabelledRows:
        yield "log-likelihood ratio", f"{self.log_ratio:+,.1f}"
        yield f"p-value ({self.test} test)", format_p_value(self.p_value)
        yield "favours", favoured_model(self, "the alternative")


def favoured_model(comparison: Comparison, alternative: str) -> str:
    """Return "the fitted model" or ``alternative`` if it is significantly better, or "neither"."""
    if comparison.p_value < COMPARISON_LEVEL:
        return "the fitted model" if comparison.log_ratio > 0 else alternative
    return "neither"


def _nested_factor(key: str, other_key: str) -> float | None:
    """Return the factor on the χ² p-value if one family is nested in the other, or else None.

    The factor is ½ if the larger family lists the nested one among its ``boundary_cases``, and 1
    otherwise. On such a boundary, the statistic is 0 in about half of the samples from the nested
    model.
    """
    for larger, nested in ((key, other_key), (other_key, key)):
        if nested in family_named(larger).special_cases:
            return 0.5 if nested in family_named(larger).boundary_cases else 1.0
    return None


def _vuong_p_value(differences: Floats, counts: Floats) -> float:
    """Return the two-sided p-value of Vuong's test for non-nested models.

    ``differences`` has the difference d of the two ln P at each size. The log ratio is the sum of d
    over independent observations, so it is Gaussian with the variance Σ (d − mean d)². The caller
    has ruled out identical fits, so a variance of 0 means that every observation favours the same
    model.
    """
    log_ratio = differences @ counts
    variance = (differences - log_ratio / counts.sum()) ** 2 @ counts
    if variance == 0:
        return 0.0
    return math.erfc(abs(log_ratio) / math.sqrt(2 * variance))


class Alternatives:
    """The fits to ``tail`` of all families that have one. That of ``family`` is ``fitted``."""

    def __init__(self, tail: Sample, family: Family, fitted: SizeDistribution) -> None:
        observed = tail.counts > 0
        self._counts = tail.counts[observed]
        self._log_p: dict[str, Floats] = {}  # by key, ln P of each observed size or class
        for key in FAMILY_KEYS:
            alternative = family_named(key)
            with contextlib.suppress(StablesizeError):
                best = fitted if key == family.key else alternative.fit(tail, fitted.size_range)
                self._log_p[key] = alternative.log_probabilities(best, tail)[observed]

    def _are_same(self, key: str, other_key: str) -> bool:
        """Return whether both families have a fit, and it is the same distribution."""
        if key not in self._log_p or other_key not in self._log_p:
            return False
        return np.abs(self._log_p[key] - self._log_p[other_key]).max() < _SAME_FIT

    def _compare(self, key: str, other_key: str) -> Comparison:
        """Return the test of ``key`` against ``other_key``: Wilks's if nested, or else Vuong's.

        If the other family's best fit is just the pure power law, the test also counts as nested
        when the pure power law is nested in ``key``.
        """
        factor = _nested_factor(key, other_key)
        if self._are_same(other_key, _COMMON_LIMIT):  # as for a log-normal with infinite σ
            factor = factor or _nested_factor(key, _COMMON_LIMIT)
            other_key = _COMMON_LIMIT
        test = "nested" if factor else "Vuong"
        differences = self._log_p[key] - self._log_p[other_key]
        log_ratio = float(differences @ self._counts)
        if self._are_same(key, other_key) or (factor and abs(log_ratio) < _MIN_LOG_RATIO):
            return Comparison(0.0, 1.0, test)
        if factor:  # Wilks's test, in which 2·|log_ratio| is χ² with one degree of freedom
            return Comparison(log_ratio, factor * math.erfc(math.sqrt(abs(log_ratio))), test)
        return Comparison(log_ratio, _vuong_p_value(differences, self._counts), test)

    def against(self, key: str) -> dict[str, Comparison]:
        """Return the test of the family ``key`` against each other one; {} if it has no fit."""
        if key not in self._log_p:
            return {}
        return {other: self._compare(key, other) for other in self._log_p if other != key}

    def best(self, preferred: str) -> str:
        """Return the key of the family with the highest likelihood.

        Among identical fits, the family with the fewest parameters wins, and then ``preferred``.
        """
        most_likely = max(self._log_p, key=lambda key: self._log_p[key] @ self._counts)
        same = [key for key in self._log_p if self._are_same(key, most_likely)]
        return min(same, key=lambda key: (len(family_named(key).free_parameters), key != preferred))
