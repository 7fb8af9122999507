"""Likelihood ratios between the laws that are fitted to the same sizes."""

import contextlib
import math
from typing import NamedTuple

import numpy as np

from stablesize.base.arrays import Floats
from stablesize.base.errors import StablesizeError
from stablesize.inference.fitting.families import FAMILY_KEYS, family_named
from stablesize.inference.fitting.family import Family
from stablesize.inference.samples.sample import Sample
from stablesize.theory.size_distribution import SizeDistribution

_SAME_LAW = 1e-8  # two fits whose ln P differ by less at every size are one law
_NO_GAIN = 1e-6  # a log ratio of nested models that lies within the tolerance of their searches
_COMMON_LIMIT = "power"  # what several laws become on their boundary


class LikelihoodRatio(NamedTuple):
    """One law's log-likelihood less another's, and the test of that: "nested" or "Vuong"."""

    log_ratio: float
    p_value: float
    test: str


def _nested_share(key: str, other_key: str) -> float | None:
    """The share of the χ² p-value that counts, if either law is a special case of the other."""
    contains = family_named(key).special_cases.get(other_key)
    return contains or family_named(other_key).special_cases.get(key)


def _nested_p_value(log_ratio: float, share: float) -> float:
    """Wilks's test: twice the log ratio is χ² with one degree of freedom."""
    return share * math.erfc(math.sqrt(abs(log_ratio)))


def _vuong_p_value(gains: Floats, counts: Floats) -> float:
    """Vuong's test: the log ratio is a sum of independent gains, and so is Gaussian.

    Its variance is the sum over the items of (gain − mean gain)².
    """
    log_ratio = gains @ counts
    variance = (gains - log_ratio / counts.sum()) ** 2 @ counts
    if variance == 0:
        return 0.0
    return math.erfc(abs(log_ratio) / math.sqrt(2 * variance))


class Alternatives:
    """The fit to ``tail`` of every law that has one. ``fitted`` is that of ``law``."""

    def __init__(self, tail: Sample, law: Family, fitted: SizeDistribution) -> None:
        seen = tail.counts > 0
        self._counts = tail.counts[seen]
        self._logs: dict[str, Floats] = {}  # by law, ln P of each size or class that was seen
        for key in FAMILY_KEYS:
            rival = family_named(key)
            with contextlib.suppress(StablesizeError):
                best = fitted if key == law.key else rival.fit(tail, fitted.size_range)
                self._logs[key] = rival.log_probabilities(best, tail)[seen]

    def _are_same(self, key: str, other_key: str) -> bool:
        if key not in self._logs or other_key not in self._logs:
            return False
        return np.abs(self._logs[key] - self._logs[other_key]).max() < _SAME_LAW

    def _ratio(self, key: str, other_key: str) -> LikelihoodRatio:
        share = _nested_share(key, other_key)
        if self._are_same(other_key, _COMMON_LIMIT):  # then it is tested as that law is
            share = share or _nested_share(key, _COMMON_LIMIT)
            other_key = _COMMON_LIMIT
        test = "nested" if share else "Vuong"
        if self._are_same(key, other_key):
            return LikelihoodRatio(0.0, 1.0, test)
        gains = self._logs[key] - self._logs[other_key]
        log_ratio = float(gains @ self._counts)
        if share and abs(log_ratio) < _NO_GAIN:
            return LikelihoodRatio(0.0, 1.0, test)
        if share:
            return LikelihoodRatio(log_ratio, _nested_p_value(log_ratio, share), test)
        return LikelihoodRatio(log_ratio, _vuong_p_value(gains, self._counts), test)

    def against(self, key: str) -> dict[str, LikelihoodRatio]:
        """The law ``key`` set against each other one. There are none if it could not be fitted."""
        if key not in self._logs:
            return {}
        return {other: self._ratio(key, other) for other in self._logs if other != key}

    def best(self, preferred: str) -> str:
        """The key of the likeliest law.

        Of laws whose fits are the same, the simplest has the credit, and then the ``preferred``.
        """
        likeliest = max(self._logs, key=lambda key: self._logs[key] @ self._counts)
        same = [key for key in self._logs if self._are_same(key, likeliest)]
        return min(same, key=lambda key: (len(family_named(key).free_parameters), key != preferred))
