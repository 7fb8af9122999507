"""A law that was fitted to a sample, with all that follows from that. Each part is found once."""

from functools import cached_property

import numpy as np

from stablesize.base.arrays import Floats
from stablesize.inference.fitting.intervals import Interval
from stablesize.inference.fitting.likelihood_ratios import Alternatives
from stablesize.inference.fitting.procedure import Procedure
from stablesize.inference.samples.distance import ks_distance
from stablesize.inference.samples.sample import REASONS, Sample


class Estimate:
    """``procedure`` applied to ``sample``.

    ``tail`` is the part of the sample that was fitted, and ``distribution`` the fit of ``law``.
    """

    def __init__(self, sample: Sample, procedure: Procedure) -> None:
        self.sample = sample
        self.procedure = procedure
        self.law = procedure.law
        self.tail, self.distribution = procedure.apply(sample)
        self.parameters = self.law.parameters(self.distribution)

    @cached_property
    def log_probabilities(self) -> Floats:
        """ln P of each size or class of the tail."""
        return self.law.log_probabilities(self.distribution, self.tail)

    @property
    def log_likelihood(self) -> float:
        """Of the tail."""
        return float(self.log_probabilities @ self.tail.counts)

    @cached_property
    def left_out(self) -> dict[str, int]:
        """How many items were not fitted, for each of the `REASONS`."""
        up_to_xmax = self.sample.up_to(self.procedure.xmax).n
        outside = {"below_xmin": up_to_xmax - self.tail.n, "above_xmax": self.sample.n - up_to_xmax}
        return dict.fromkeys(REASONS, 0) | self.sample.left_out | outside

    @property
    def classes(self) -> int | None:
        """How many of the data's size classes were fitted. The tail may end in an added one."""
        if not self.tail.in_classes:
            return None
        return int(np.isin(self.tail.sizes, self.sample.sizes).sum())

    @cached_property
    def distance(self) -> float:
        """The Kolmogorov-Smirnov distance between the tail and its distribution."""
        return ks_distance(self.distribution, self.tail)

    @cached_property
    def errors(self) -> dict[str, float]:
        """The standard error of each parameter."""
        return self.law.standard_errors(self.distribution, self.tail)

    @cached_property
    def intervals(self) -> dict[str, Interval]:
        """The 95% interval of each parameter. Rounding never leaves the estimate outside it."""
        found = self.law.intervals(self.distribution, self.tail)
        return {
            name: Interval(min(found[name].low, value), max(found[name].high, value))
            for name, value in self.parameters.items()
        }

    @cached_property
    def rivals(self) -> Alternatives:
        """The other laws, fitted to the same tail."""
        return Alternatives(self.tail, self.law, self.distribution)
