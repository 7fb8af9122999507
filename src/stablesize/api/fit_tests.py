"""What `Fit.goodness_of_fit` and `Fit.compare` return."""

import math
from dataclasses import dataclass

from stablesize.base.display import LabelledRows, Tabular, p_in_words
from stablesize.inference.fitting.likelihood_ratios import LAW_NAMES

LEVEL = 0.1  # the p-value at which either test decides


@dataclass(frozen=True, repr=False)
class GoodnessOfFit(Tabular):
    """``p_value`` is the chance that data from the law lie as far from their own fit.

    ``resamples`` counts the synthetic samples that could be fitted. The errors are the
    scatter of fits to samples drawn from the data themselves, with replacement. They do not assume
    the law, and after a scan they include the uncertainty of xmin. Only the law of the process has
    a shape and a growth.
    """

    p_value: float
    resamples: int
    alpha_se: float = math.nan
    beta_se: float = math.nan
    xmin_se: float = math.nan
    shape_se: float = math.nan
    growth_se: float = math.nan

    def _rows(self) -> LabelledRows:
        verdict = f"rejected at the {LEVEL:.0%} level" if self.p_value <= LEVEL else "not rejected"
        test = f"{bootstrap_p(self)} from {self.resamples} resamples: the law is {verdict}"
        yield "goodness of fit", test
        names = ("shape", "growth", "alpha", "beta", "xmin")
        errors = {name: getattr(self, f"{name}_se") for name in names}
        if shown := [f"{name} ± {error:.2g}" for name, error in errors.items() if error > 0]:
            yield "bootstrap errors", ", ".join(shown)


def bootstrap_p(test: GoodnessOfFit) -> str:
    """The p-value in words. If no resample lay as far out as the data, it is only a bound."""
    is_least = test.p_value * (test.resamples + 1) < 1.5
    return p_in_words(test.p_value).replace("=", "≤" if is_least else "=")


@dataclass(frozen=True, repr=False)
class Comparison(Tabular):
    """A ``log_ratio`` above 0 favours the fitted law; a small ``p_value`` says that it is no fluke.

    ``test`` is "nested" or "Vuong".
    """

    log_ratio: float
    p_value: float
    test: str

    def _rows(self) -> LabelledRows:
        yield f"{self.test} test", _in_words(self, "other law")


class Comparisons(Tabular, dict[str, Comparison]):
    """A `Comparison` under the name of each other law."""

    def _rows(self) -> LabelledRows:
        for key, comparison in self.items():
            yield f"against {LAW_NAMES[key]}", _in_words(comparison, LAW_NAMES[key])


def _in_words(comparison: Comparison, other: str) -> str:
    side = "the fitted law" if comparison.log_ratio > 0 else f"the {other}"
    verdict = f"favours {side}" if comparison.p_value < LEVEL else "no clear preference"
    return f"log ratio {comparison.log_ratio:+,.1f}, {p_in_words(comparison.p_value)}: {verdict}"
