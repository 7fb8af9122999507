"""The result of fitting a family to a sample. Costly quantities are computed on first use.

A *family* is a parametric model of sizes. It is fitted to the sizes from a minimum xmin to a
maximum xmax, which the `Estimator` either fixes or chooses from the data.
"""

from functools import cached_property

import numpy as np

from stablesize.base.arrays import Floats
from stablesize.inference.fitting.estimator import Estimator
from stablesize.inference.fitting.intervals import Interval
from stablesize.inference.fitting.likelihood_ratios import Alternatives
from stablesize.inference.samples.distance import ks_distance
from stablesize.inference.samples.sample import REASONS, Sample


class Estimate:
    """The result of applying ``estimator`` to ``sample``.

    ``tail`` is the part of the sample from xmin to xmax, and ``distribution`` is the member of
    ``family`` that was fitted to it.
    """

    def __init__(self, sample: Sample, estimator: Estimator) -> None:
        self.sample = sample
        self.estimator = estimator
        self.family = estimator.family
        self.tail, self.distribution = estimator.apply(sample)
        self.parameters = self.family.parameters(self.distribution)

    @cached_property
    def log_probabilities(self) -> Floats:
        """The fitted ln P of each size or class of the tail."""
        return self.family.log_probabilities(self.distribution, self.tail)

    @property
    def log_likelihood(self) -> float:
        """The log-likelihood of the tail under the fitted distribution."""
        return float(self.log_probabilities @ self.tail.counts)

    @cached_property
    def left_out(self) -> dict[str, int]:
        """The number of observations that were not fitted, for each of the `REASONS`.

        The reasons are those from reading the data, such as "zeros" and "missing", together with
        "below_xmin" and "above_xmax".
        """
        up_to_xmax = self.sample.up_to(self.estimator.xmax).n
        outside = {"below_xmin": up_to_xmax - self.tail.n, "above_xmax": self.sample.n - up_to_xmax}
        return dict.fromkeys(REASONS, 0) | self.sample.left_out | outside

    @property
    def classes(self) -> int | None:
        """The number of the data's size classes that were fitted, or None for exact sizes.

        The empty class that `Sample.up_to` may append to the tail is not counted.
        """
        if not self.tail.in_classes:
            return None
        return int(np.isin(self.tail.sizes, self.sample.sizes).sum())

    @cached_property
    def distance(self) -> float:
        """The Kolmogorov-Smirnov distance between the tail and the fitted distribution."""
        return ks_distance(self.distribution, self.tail)

    @cached_property
    def errors(self) -> dict[str, float]:
        """The standard error of each parameter."""
        return self.family.standard_errors(self.distribution, self.tail)

    @cached_property
    def intervals(self) -> dict[str, Interval]:
        """The 95% interval of each parameter, widened if rounding left the estimate outside it."""
        found = self.family.intervals(self.distribution, self.tail)
        return {
            name: Interval(min(found[name].low, value), max(found[name].high, value))
            for name, value in self.parameters.items()
        }

    @cached_property
    def alternatives(self) -> Alternatives:
        """The fits of all families to the same tail, for likelihood-ratio tests."""
        return Alternatives(self.tail, self.family, self.distribution)
