"""What every law in `laws` provides. A law is a family of distributions, with free parameters."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import ClassVar, Generic, NamedTuple, TypeVar

import numpy as np

from stablesize.base.arrays import Floats
from stablesize.base.errors import StablesizeError
from stablesize.base.messages import spelled
from stablesize.inference.fitting.intervals import Interval
from stablesize.inference.samples.sample import Sample
from stablesize.theory.size_distribution import SizeDistribution
from stablesize.theory.support import SizeRange

Fitted = TypeVar("Fitted", bound=SizeDistribution)


class QuickScan(NamedTuple):
    """A law's own way to scan for xmin.

    ``best_start`` takes the sizes, their counts and the number of candidates, and gives the index
    of the best. ``distance`` is the KS distance of a fitted distribution from its tail.
    """

    best_start: Callable[[Floats, Floats, int], int]
    distance: Callable[..., float]


class Family(ABC, Generic[Fitted]):
    """A law that can be fitted. Its fit is a `SizeDistribution`, which has its probabilities and its draws.

    Attributes
    ----------
    name, formula
        The law in words and in symbols, as a user sees it.
    free_parameters
        The names of the parameters that a fit chooses.
    special_cases
        The keys of the laws that this one contains. Each has the share of the χ² p-value that
        counts in their comparison. That is a half for a special case on the boundary.
    why_not_continuous
        Why the law cannot be fitted to real sizes, or None if it can.
    """

    name: ClassVar[str]
    formula: ClassVar[str]
    free_parameters: ClassVar[tuple[str, ...]]
    special_cases: ClassVar[Mapping[str, float]] = {}
    why_not_continuous: ClassVar[str | None] = None

    @property
    def key(self) -> str:
        """What ``--law`` calls it, which is the name of its module."""
        return type(self).__module__.rpartition(".")[2]

    def fit(self, tail: Sample, size_range: SizeRange, near: Fitted | None = None) -> Fitted:
        """The distribution of largest likelihood for ``tail``, all of which lies in ``size_range``.

        ``near`` is the fit to similar data, from which the search may start.
        """
        if size_range.continuous and self.why_not_continuous:
            raise StablesizeError(self.why_not_continuous, "bad_option", "law")
        self._check_that_a_fit_exists(tail, size_range)
        return self._maximise(tail, size_range, near)

    @abstractmethod
    def _maximise(self, tail: Sample, size_range: SizeRange, near: Fitted | None) -> Fitted:
        """`fit`, for data that have one."""

    @abstractmethod
    def parameters(self, fitted: Fitted) -> dict[str, float]:
        """What a fit reports, by name: the `free_parameters`, and any that follow from them."""

    @abstractmethod
    def log_probabilities(self, fitted: Fitted, tail: Sample) -> Floats:
        """ln P of each size or class of ``tail``. For real sizes, P is the density."""

    @abstractmethod
    def standard_errors(self, fitted: Fitted, tail: Sample) -> dict[str, float]:
        """The error of each of the `parameters`, from the Fisher information, or else NaN."""

    @abstractmethod
    def intervals(self, fitted: Fitted, tail: Sample) -> dict[str, Interval]:
        """The 95% interval of each of the `parameters`, from the profile likelihood."""

    @abstractmethod
    def boundary(self, fitted: Fitted) -> str | None:
        """What ``fitted`` is, in words, if it lies on the boundary of the family."""

    def remarks(self, fitted: Fitted, tail: Sample) -> dict[str, str]:
        """Words for a fit's table, by the name of their row. They follow a parameter's value."""
        return {}

    def quick_scan(self, sample: Sample, xmax: float) -> QuickScan | None:
        """A way to scan ``sample`` that is quicker than a fit at each xmin, if there is one."""
        return None

    def _check_that_a_fit_exists(self, tail: Sample, size_range: SizeRange) -> None:
        """Refuse data that do not determine the parameters."""
        sizes = tail.sizes[tail.counts > 0]
        where = range_in_words(size_range)
        needed = len(self.free_parameters) + 1
        if not len(sizes):
            raise StablesizeError(f"there are no sizes{where or ' above zero'} to fit", "no_fit")
        if tail.in_classes and len(sizes) < needed:
            option = "law" if len(sizes) == 2 else None
            hint = (
                f"; two are enough for the pure power law ({spelled('law', 'power')})"
                if option
                else ""
            )
            raise StablesizeError(
                f"there are too few classes to determine the law: it needs {needed} that "
                f"have members, and the sizes{where} fill only {len(sizes)}{hint}",
                "no_fit",
                option,
            )
        if len(sizes) == 1:
            raise StablesizeError(
                f"all sizes{where} are {sizes[0]:.15g}, and no fit exists for constant data",
                "no_fit",
            )
        if not size_range.continuous and size_range.xmax - size_range.xmin + 1 < needed:
            raise StablesizeError(
                f"the two sizes{where} are too few to determine the law", "no_fit"
            )


def range_in_words(size_range: SizeRange) -> str:
    """What follows the word "sizes" in a message; nothing if all sizes count."""
    if size_range.xmax < np.inf:
        return f" from {size_range.xmin:.15g} to {size_range.xmax:.15g}"
    return f" of {size_range.xmin:.15g} or more" if size_range.xmin != 1 else ""
