"""The interface of every model in `families`.

A model is fitted to a *tail*, which is the part of a sample from a minimum size xmin to a maximum
size xmax. The sample has exact sizes, or only the counts in size *classes*. A *scan* tries many
values of xmin, and chooses the one whose fit has the smallest Kolmogorov-Smirnov (KS) distance. The
*boundary* of a family is where a parameter reaches the end of its range, as when a power law with
cutoff has no cutoff.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Generic, TypeVar

import numpy as np

from stablesize.base.arrays import Floats
from stablesize.base.errors import StablesizeError
from stablesize.base.messages import spelled
from stablesize.inference.fitting.intervals import Interval
from stablesize.inference.samples.distance import ks_distance
from stablesize.inference.samples.sample import Sample
from stablesize.theory.size_distribution import SizeDistribution
from stablesize.theory.support import SizeRange

Fitted = TypeVar("Fitted", bound=SizeDistribution)
# A scan takes the distinct sizes, their counts and the number of candidates for xmin. It returns
# the index of the best candidate.
Scan = Callable[[Floats, Floats, int], int]


class Family(ABC, Generic[Fitted]):
    """A parametric family of size distributions, which users know as a model.

    Attributes
    ----------
    name, formula
        The model in words and in symbols, as a user sees it.
    free_parameters
        The names of the parameters that are estimated.
    special_cases, boundary_cases
        The keys of the families that are nested in this one, and of those among them whose
        likelihood-ratio test halves the χ² p-value because they lie on the boundary.
    why_not_continuous
        Why the model cannot be fitted to continuous sizes, or None if it can.
    """

    name: str
    formula: str
    free_parameters: tuple[str, ...]
    special_cases: tuple[str, ...] = ()
    boundary_cases: tuple[str, ...] = ()
    why_not_continuous: str | None = None

    @property
    def key(self) -> str:
        """The value of ``--law`` that selects this family, which is the name of its module."""
        return type(self).__module__.rpartition(".")[2]

    def fit(self, tail: Sample, size_range: SizeRange, near: Fitted | None = None) -> Fitted:
        """Return the maximum-likelihood distribution for ``tail``, which lies in ``size_range``.

        ``near`` is a fit to similar data, from which the search may start.
        """
        if size_range.continuous and self.why_not_continuous:
            raise StablesizeError(self.why_not_continuous, "bad_option", "law")
        self._check_that_a_fit_exists(tail, size_range)
        return self._maximise(tail, size_range, near)

    @abstractmethod
    def _maximise(self, tail: Sample, size_range: SizeRange, near: Fitted | None) -> Fitted:
        """Return the result of `fit`, for data that have passed its checks."""

    @abstractmethod
    def parameters(self, fitted: Fitted) -> dict[str, float]:
        """Return the values of the `free_parameters` and of any derived parameters, by name."""

    @abstractmethod
    def log_probabilities(self, fitted: Fitted, tail: Sample) -> Floats:
        """Return ln P of each size or class of ``tail``. For continuous sizes, P is the density."""

    @abstractmethod
    def standard_errors(self, fitted: Fitted, tail: Sample) -> dict[str, float]:
        """Return each parameter's standard error from the Fisher information, or NaN if none."""

    @abstractmethod
    def intervals(self, fitted: Fitted, tail: Sample) -> dict[str, Interval]:
        """Return the 95% profile-likelihood interval of each of the `parameters`."""

    @abstractmethod
    def boundary(self, fitted: Fitted) -> str | None:
        """Return a description of ``fitted`` if it is on the family's boundary, or else None."""

    def remarks(self, fitted: Fitted, tail: Sample) -> dict[str, str]:
        """Return extra text for the table of a fit, by the label of its row.

        A remark under the name of a parameter follows its value. Any other gets a row of its own.
        """
        return {}

    def fast_scan(self, sample: Sample, xmax: float) -> Scan | None:
        """Return a scan of ``sample`` that is faster than a fit at each xmin, if there is one."""
        return None

    def scan_distance(self, fitted: Fitted, tail: Sample) -> float:
        """Return the KS distance between ``tail`` and its fit, where a scan chose xmin."""
        return ks_distance(fitted, tail)

    def _check_that_a_fit_exists(self, tail: Sample, size_range: SizeRange) -> None:
        """Raise an error if ``tail`` has too few sizes or classes to determine the parameters.

        The probabilities sum to 1, so k parameters need at least k + 1 non-empty classes, or a
        range of at least k + 1 discrete sizes.
        """
        sizes = tail.sizes[tail.counts > 0]
        where = describe_range(size_range)
        needed = len(self.free_parameters) + 1
        if not len(sizes):
            raise StablesizeError(f"there are no sizes{where or ' above zero'} to fit", "no_fit")
        if tail.in_classes and len(sizes) < needed:
            message = (
                f"the model needs at least {needed} non-empty classes, "
                f"but the sizes{where} fill only {len(sizes)}"
            )
            if len(sizes) == 2:
                message += f"; two are enough for the pure power law ({spelled('law', 'power')})"
                raise StablesizeError(message, "no_fit", "law")
            raise StablesizeError(message, "no_fit")
        if len(sizes) == 1:
            message = f"all sizes{where} are {sizes[0]:.15g}, and no fit exists for constant data"
            raise StablesizeError(message, "no_fit")
        if not size_range.continuous and size_range.xmax - size_range.xmin + 1 < needed:
            raise StablesizeError(f"the two sizes{where} cannot determine the model", "no_fit")


def describe_range(size_range: SizeRange) -> str:
    """Return the range as words to follow "sizes", such as " of 5 or more"; "" for all sizes."""
    if size_range.xmax < np.inf:
        return f" from {size_range.xmin:.15g} to {size_range.xmax:.15g}"
    return f" of {size_range.xmin:.15g} or more" if size_range.xmin != 1 else ""
