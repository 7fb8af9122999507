"""An estimator: a family, and the rule that chooses the range of sizes to which it is fitted.

A *family* is a parametric model of sizes. The range runs from xmin to xmax, and the part of a
sample within it is the *tail*. A *scan* tries many values of xmin, and chooses the one whose fit
has the smallest Kolmogorov-Smirnov (KS) distance. If a sample has only the counts in size
*classes*, its ``sizes`` and ``upper_bounds`` are the first and the last size of each class.
"""

import contextlib
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from stablesize.base.arrays import Floats, Ints, tail_sums
from stablesize.base.errors import StablesizeError, in_range, integer_in_range
from stablesize.base.messages import spelled
from stablesize.inference import limits
from stablesize.inference.fitting.families import family_named
from stablesize.inference.fitting.family import Family
from stablesize.inference.samples.distance import ks_distance
from stablesize.inference.samples.sample import Sample
from stablesize.theory.size_distribution import SizeDistribution
from stablesize.theory.support import SizeRange

MIN_TAIL = 10  # observations that a scan leaves from xmin on
MAX_CANDIDATES = 300  # values of xmin that a scan tries, unless the family has a fast scan


def _checked_bound(option: str, value: Any, sample: Sample) -> float:
    """Return the ``value`` of xmin or xmax, or raise an error if it is not a valid size."""
    if sample.continuous:
        return float(in_range(option, value, *limits.CONTINUOUS_SIZE))
    return integer_in_range(option, value, 1, limits.SIZE)


def _check_withheld(sample: Sample, xmin: Any, xmax: float) -> None:
    """Raise an error if the range includes a class whose count is withheld.

    Such a class is listed in the data without a count. The message suggests the xmax that ends
    before such classes, or the xmin that starts after them.
    """
    min_size = 1 if xmin in (None, "auto") else xmin
    withheld = [
        (low, high, name) for low, high, name in sample.withheld if min_size <= high and low <= xmax
    ]
    if not withheld:
        return
    start, end = withheld[0][0], withheld[-1][1]
    remedies = {}
    if np.any((min_size <= sample.sizes) & (sample.sizes < start)):
        remedies["xmax"] = f"fit the sizes below it with {spelled('xmax', start - 1)}"
    if np.any((end < sample.sizes) & (sample.sizes <= xmax)):
        remedies["xmin"] = f"fit the larger sizes with {spelled('xmin', end + 1)}"
    raise StablesizeError(
        f"the class {withheld[0][2]} has no count, and a fit cannot include a withheld class; "
        + ", or ".join(["write 0 if it is empty", *remedies.values()]),
        "withheld_class",
        next(iter(remedies), None),
    )


def _check_classes(sample: Sample, xmin: Any, xmax: float) -> None:
    """Raise an error if xmin is not the start of a class, or if xmax splits a closed class."""
    assert sample.upper_bounds is not None
    if xmin not in (None, "auto") and xmin not in sample.sizes:
        starts = ", ".join(f"{size:.0f}" for size in sample.sizes[:12])
        message = f"{spelled('xmin')} must be the start of a class ({starts}), not {xmin}"
        raise StablesizeError(message, "bad_option", "xmin")
    cut = (sample.sizes <= xmax) & (xmax < sample.upper_bounds) & (sample.upper_bounds < np.inf)
    if cut.any():
        low = sample.sizes[cut][0]
        high = sample.upper_bounds[cut][0]
        raise StablesizeError(
            f"{spelled('xmax', xmax)} splits the class from {low:.0f} to {high:.0f}; it must be "
            "the end of a class, or lie in the open class at the top",
            "bad_option",
            "xmax",
        )


def _check_continuous_range(sample: Sample, xmin: Any, xmax: float) -> None:
    """Raise an error if the range spans too many orders of magnitude to be fitted."""
    min_size = sample.sizes[0] if xmin in (None, "auto") else xmin
    max_size = sample.sizes[-1] if xmax == np.inf else xmax
    if max_size / min_size > limits.CONTINUOUS_RANGE:
        message = f"the sizes span more than a factor of {limits.CONTINUOUS_RANGE:g}"
        raise StablesizeError(f"{message}; increase {spelled('xmin')}", "no_fit", "xmin")


@dataclass(frozen=True)
class Estimator:
    """A maximum-likelihood estimator of ``family`` for the sizes from ``xmin`` to ``xmax``.

    ``xmin`` is a size, "auto" to scan for it, or None for the data's minimum size or first class.
    The bootstrap applies the same estimator to each resample.
    """

    family: Family
    xmin: float | Literal["auto"] | None
    xmax: float

    @classmethod
    def checked(cls, sample: Sample, law: str, xmin: Any, xmax: Any) -> "Estimator":
        """Return the estimator for a user's arguments, or raise an error if one is invalid.

        ``law`` is the key of a family, such as "power". An ``xmin`` of None becomes 1 for exact
        discrete sizes, and an ``xmax`` of None becomes infinite.
        """
        for option, value in {"xmin": xmin, "xmax": xmax}.items():
            if np.ndim(value):
                message = f"{spelled(option)} must be one number, not a sequence"
                raise StablesizeError(message, "bad_option", option)
        xmax = np.inf if xmax is None or xmax == np.inf else _checked_bound("xmax", xmax, sample)
        if xmin is None and not sample.in_classes and not sample.continuous:
            xmin = 1
        if xmin not in (None, "auto"):
            xmin = _checked_bound("xmin", xmin, sample)
            if xmin >= xmax:
                message = f"{spelled('xmax', xmax)} must be larger than {spelled('xmin', xmin)}"
                raise StablesizeError(message, "bad_option", "xmax")
        if sample.in_classes:
            _check_withheld(sample, xmin, xmax)
            _check_classes(sample, xmin, xmax)
        if sample.continuous and len(sample.sizes):
            _check_continuous_range(sample, xmin, xmax)
        return cls(family_named(law), xmin, xmax)

    @property
    def scans(self) -> bool:
        """Whether xmin comes from a scan."""
        return self.xmin == "auto"

    def scans_slowly(self, sample: Sample) -> bool:
        """Return whether the scan for xmin needs a separate fit at each of many sizes."""
        if not self.scans or sample.in_classes:
            return False
        return self.family.fast_scan(sample, self.xmax) is None

    def apply(
        self, sample: Sample, near: SizeDistribution | None = None
    ) -> tuple[Sample, SizeDistribution]:
        """Return the part of ``sample`` from xmin to xmax, and the distribution fitted to it.

        ``near`` is a fit to similar data, from which the search may start.
        """
        sample = sample.up_to(self.xmax)
        return self._fit_from(sample, self._choose_xmin(sample), near)

    def _fit_from(
        self, sample: Sample, xmin: float, near: SizeDistribution | None
    ) -> tuple[Sample, SizeDistribution]:
        """Return the tail of ``sample`` from ``xmin`` on, and the distribution fitted to it."""
        tail = sample.tail(xmin)
        return tail, self.family.fit(tail, SizeRange(xmin, self.xmax, sample.continuous), near)

    def distance(self, tail: Sample, fitted: SizeDistribution) -> float:
        """Return the KS distance between the tail and the distribution that `apply` returned."""
        return self.family.scan_distance(fitted, tail) if self.scans else ks_distance(fitted, tail)

    def _choose_xmin(self, sample: Sample) -> float:
        """Return the given xmin, the result of the scan, or the minimum size of ``sample``."""
        if self.xmin is not None and self.xmin != "auto":
            return self.xmin
        if not len(sample.sizes):  # the fit then raises the error for an empty sample
            return 1
        index = self._scan(sample) if self.scans else 0
        xmin = sample.sizes[index]
        return float(xmin) if sample.continuous else int(xmin)

    def _count_candidates(self, sample: Sample) -> int:
        """Return how many of the smallest sizes or classes are candidates for xmin.

        Each must leave at least `MIN_TAIL` observations, and more distinct sizes or classes than
        the model could match exactly.
        """
        with_enough_data = int(np.count_nonzero(tail_sums(sample.counts) >= MIN_TAIL))
        filled = np.flatnonzero(sample.counts)
        min_filled = len(self.family.free_parameters) + 2
        if len(filled) < min_filled:
            return 0
        return min(with_enough_data, int(filled[-min_filled]) + 1)

    def _scan(self, sample: Sample) -> int:
        """Return the index of the xmin of minimum KS distance (Clauset, Shalizi and Newman)."""
        candidates = self._count_candidates(sample)
        if candidates <= 1:
            return 0
        fast_scan = self.family.fast_scan(sample, self.xmax)
        if fast_scan:
            return fast_scan(sample.sizes, sample.counts, candidates)
        distances = {0: np.inf}  # the first size is the fallback if no tail can be fitted
        fitted = None  # each fit starts from the last
        for index in _thin_candidates(tail_sums(sample.counts)[:candidates], sample.continuous):
            with contextlib.suppress(StablesizeError):  # skip a tail that is too narrow to fit
                tail, fitted = self._fit_from(sample, sample.sizes[index], fitted)
                distances[int(index)] = ks_distance(fitted, tail)
        return min(distances, key=distances.__getitem__)


def _thin_candidates(tail_counts: Floats, continuous: bool) -> Ints:
    """Return the indices of at most `MAX_CANDIDATES` of the candidates for xmin.

    ``tail_counts`` has the number of observations from each candidate on. For discrete sizes the
    indices are spaced geometrically, and for continuous sizes those numbers are.
    """
    count = len(tail_counts)
    if count <= MAX_CANDIDATES:
        return np.arange(count)
    if continuous:
        wanted_counts = np.geomspace(tail_counts[0], tail_counts[-1], MAX_CANDIDATES)
        return np.unique(np.minimum(np.searchsorted(-tail_counts, -wanted_counts), count - 1))
    return np.unique(np.geomspace(1, count, MAX_CANDIDATES).round().astype(int)) - 1
