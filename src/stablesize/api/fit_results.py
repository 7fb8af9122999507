"""The smaller results around a `Fit`: its test, its comparisons, and the law of the process."""

import math
from dataclasses import dataclass, field

from stablesize.base.display import LabelledRows, Tabular, p_in_words, with_interval
from stablesize.inference.fitting.families import family_named

REJECTION_LEVEL = 0.1  # of the test of fit, as Clauset, Shalizi and Newman advise
COMPARISON_LEVEL = 0.05  # at which one law counts as better than another


@dataclass(frozen=True, repr=False)
class GoodnessOfFit(Tabular):
    """``p_value`` is the chance that independent items from the law lie as far from their own fit.

    ``resamples`` counts the synthetic samples that could be fitted. ``errors`` has the scatter of
    each parameter, and of xmin, among fits to samples drawn from the data with replacement. These
    errors do not assume the law, and after a scan they include the uncertainty of xmin. The
    attributes such as ``alpha_se`` repeat them, and are NaN where a law lacks the parameter.
    """

    p_value: float
    resamples: int
    alpha_se: float = math.nan
    beta_se: float = math.nan
    xmin_se: float = math.nan
    shape_se: float = math.nan
    growth_se: float = math.nan
    errors: dict[str, float] = field(default_factory=dict, compare=False)

    def _rows(self) -> LabelledRows:
        verdict = f"rejected at the {REJECTION_LEVEL:.0%} level"
        if not rejects(self):
            verdict = "not rejected"
        test = f"{bootstrap_p(self)} from {self.resamples} resamples: the law is {verdict}"
        yield "goodness of fit", test
        shown = [f"{name} ± {error:.2g}" for name, error in self.errors.items() if error > 0]
        if shown:
            yield "bootstrap errors", ", ".join(shown)


def rejects(test: GoodnessOfFit | str) -> bool:
    """Whether the test ran, and rejected its law. A text says why it did not run."""
    return isinstance(test, GoodnessOfFit) and test.p_value <= REJECTION_LEVEL


def bootstrap_p(test: GoodnessOfFit) -> str:
    """The p-value in words. If no resample lay as far out as the data, it is only a bound."""
    is_least = round(test.p_value * (test.resamples + 1)) <= 1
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
    """A `Comparison` under the key of each other law."""

    def _rows(self) -> LabelledRows:
        for key, comparison in self.items():
            name = family_named(key).name
            yield f"against {name}", _in_words(comparison, name)


def _in_words(comparison: Comparison, other: str) -> str:
    side = "the fitted law" if comparison.log_ratio > 0 else f"the {other}"
    verdict = f"favours {side}" if comparison.p_value < COMPARISON_LEVEL else "no clear preference"
    return f"log ratio {comparison.log_ratio:+,.1f}, {p_in_words(comparison.p_value)}: {verdict}"


@dataclass(frozen=True, repr=False)
class ProcessFit(Tabular):
    """The two parameters of the law of the process, from the rates of birth b, death d and exit κ.

    ``shape`` is κ/(κ+d). It describes the shape of the law, and is no measured turnover.
    ``growth`` is b/(κ+d). Their intervals come from the profile likelihood, and hold together at
    95%. Their standard errors can be far too small. ``mean`` is that of the law from xmin to xmax,
    and may be infinite. ``edge`` is "log-series" at shape 0, "Yule-Simon" at shape 1, or None.
    """

    shape: float
    shape_se: float
    shape_interval: tuple[float, float]
    growth: float
    growth_se: float
    growth_interval: tuple[float, float]
    mean: float
    edge: str | None

    def _rows(self) -> LabelledRows:
        yield "shape", with_interval(self.shape, self.shape_interval)
        yield "growth", with_interval(self.growth, self.growth_interval)
        yield "mean", f"{self.mean:.3g}"
        if self.edge:
            yield "edge", self.edge
