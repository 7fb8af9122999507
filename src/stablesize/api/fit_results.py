"""The results that the methods of `Fit` return."""

import math
from dataclasses import dataclass, field

from stablesize.base.display import TableRows, TableSections, Tabular, format_p_value, with_interval
from stablesize.inference.fitting.families import family_named
from stablesize.inference.fitting.likelihood_ratios import Comparison, favoured_model

REJECTION_LEVEL = 0.1  # of the goodness-of-fit test, as Clauset, Shalizi and Newman advise


@dataclass(frozen=True, repr=False)
class GoodnessOfFit(Tabular):
    """The result of the bootstrap: a goodness-of-fit test, and standard errors.

    Attributes
    ----------
    p_value
        The probability that independent observations from the fitted model have at least the
        data's Kolmogorov-Smirnov distance from their own fit.
    resamples
        The number of synthetic samples that could be fitted.
    errors
        The standard deviation of each parameter, and of xmin, among fits to samples drawn from the
        data with replacement. These errors do not assume the model, and after a scan they include
        the uncertainty of xmin.
    alpha_se, beta_se, xmin_se, shape_se, growth_se
        The same errors as attributes. Each is NaN if the model lacks that parameter.
    """

    p_value: float
    resamples: int
    alpha_se: float = math.nan
    beta_se: float = math.nan
    xmin_se: float = math.nan
    shape_se: float = math.nan
    growth_se: float = math.nan
    errors: dict[str, float] = field(default_factory=dict, compare=False)

    def _sections(self) -> TableSections:
        outcome = "rejected" if rejects(self) else "not rejected"
        test = f"{bootstrap_p(self)} from {self.resamples} resamples: {outcome}"
        errors = [f"{name} ± {error:.2g}" for name, error in self.errors.items() if error > 0]
        return {
            "Goodness of fit": [("bootstrap test", f"{test} at the {REJECTION_LEVEL:.0%} level")],
            "Estimates": [("bootstrap errors", ", ".join(errors))] if errors else [],
        }


def rejects(test: GoodnessOfFit | str) -> bool:
    """Return whether the test rejected the model. A string is the reason why no test was run."""
    return isinstance(test, GoodnessOfFit) and test.p_value <= REJECTION_LEVEL


def bootstrap_p(test: GoodnessOfFit) -> str:
    """Return the p-value as "p = 0.23", or as "p ≤ 0.005" if no resample was as extreme.

    The p-value is (k + 1)/(resamples + 1), where k resamples were at least as far from their fit
    as the data are from theirs.
    """
    is_bound = round(test.p_value * (test.resamples + 1)) <= 1
    return f"p {'≤' if is_bound else '='} {test.p_value:.2g}"


class Comparisons(Tabular, dict[str, Comparison]):
    """A `Comparison` with each alternative model, under that model's key for ``law=``."""

    def _rows(self) -> TableRows:
        yield "alternative", "log-likelihood ratio", "p-value", "favours"
        for key, test in self.items():
            name = family_named(key).name
            favoured = favoured_model(test, f"the {name}")
            yield name, f"{test.log_ratio:+,.1f}", format_p_value(test.p_value), favoured


@dataclass(frozen=True, repr=False)
class ProcessFit(Tabular):
    """The two parameters of the birth-death model, from the rates of birth b, death d and exit κ.

    In this model each unit of size adds another at the rate b and is lost at the rate d, and each
    member exits with all its units at the rate κ.

    ``shape`` is κ/(κ+d). It describes the shape of the distribution, and is not a measured
    turnover. ``growth`` is b/(κ+d). Their intervals are joint 95% intervals from the profile
    likelihood. Their standard errors can be far too small. ``mean`` is that of the distribution
    from xmin to xmax, and may be infinite. ``edge`` is "log-series" at shape 0, "Yule-Simon" at
    shape 1, or None.
    """

    shape: float
    shape_se: float
    shape_interval: tuple[float, float]
    growth: float
    growth_se: float
    growth_interval: tuple[float, float]
    mean: float
    edge: str | None

    def _rows(self) -> TableRows:
        yield "shape", with_interval(self.shape, self.shape_interval)
        yield "growth", with_interval(self.growth, self.growth_interval)
        yield "mean", f"{self.mean:.3g}"
        if self.edge:
            yield "edge", self.edge
