"""Likelihood ratios of the fitted law against other laws on the same sizes."""

import math
from dataclasses import dataclass

import numpy as np

from stablesize.arrays import Floats
from stablesize.display import Rows, Tabular
from stablesize.errors import StablesizeError
from stablesize.inference.estimators import PARAMETERS, likeliest, log_chances
from stablesize.inference.families import likeliest_member
from stablesize.inference.sample import Sample
from stablesize.theory.size_law import SizeLaw
from stablesize.theory.support import Span

LAW_NAMES = {
    "cutoff": "power law with cutoff",
    "power": "pure power law",
    "exponential": "exponential",
    "lognormal": "log-normal",
    "stretched_exponential": "stretched exponential",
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


@dataclass(frozen=True, repr=False)
class Comparison(Tabular):
    """A ``log_ratio`` above 0 favours the fitted law; a small ``p_value`` says that it is no fluke.

    ``test`` is "nested" or "Vuong".
    """

    log_ratio: float
    p_value: float
    test: str

    def _in_words(self, other: str) -> str:
        side = "the fitted law" if self.log_ratio > 0 else f"the {other}"
        verdict = f"favours {side}" if self.p_value < 0.1 else "no clear preference"
        return f"log ratio {self.log_ratio:+.2f}, p = {self.p_value:.2g}: {verdict}"

    def _rows(self) -> Rows:
        return [(f"{self.test} test", self._in_words("other law"))]


class Comparisons(Tabular, dict[str, Comparison]):
    """A `Comparison` under the name of each other law."""

    def _rows(self) -> Rows:
        for key, comparison in self.items():
            yield f"against {LAW_NAMES[key]}", comparison._in_words(LAW_NAMES[key])


def best_log_chances(tail: Sample, span: Span, law: str) -> Floats:
    """ln P of each size or class, under the likeliest member of one of `LAW_NAMES`."""
    if law in PARAMETERS:
        return log_chances(likeliest(tail, span, law), tail)
    member = likeliest_member(law, tail, span)
    if member.shape == 0 and law != "exponential":
        return best_log_chances(tail, span, "power")
    return member.log_chances


def compare(tail: Sample, fitted: SizeLaw, law: str) -> Comparisons:
    """Set ``fitted``, a member of ``law``, against each other law that can be fitted."""
    comparisons, seen = Comparisons(), tail.counts > 0
    own, counts = log_chances(fitted, tail)[seen], tail.counts[seen]
    for other in LAW_NAMES:
        if other == law:
            continue
        try:
            gains = own - best_log_chances(tail, fitted.span, other)[seen]
        except StablesizeError:
            continue
        ratio, share = float(gains @ counts), _NESTED.get(frozenset({law, other}))
        test = "nested" if share else "Vuong"
        if np.abs(gains).max() < 1e-8:  # both fits are the same law
            comparisons[other] = Comparison(0.0, 1.0, test)
        elif share:
            comparisons[other] = Comparison(ratio, share * math.erfc(math.sqrt(abs(ratio))), test)
        else:
            spread = math.sqrt(2 * (gains - ratio / tail.n) ** 2 @ counts) or math.ulp(0)
            comparisons[other] = Comparison(ratio, math.erfc(abs(ratio) / spread), test)
    return comparisons
