"""How a fit was asked for: the law, and the rule for its range. Resamples are treated alike."""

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

SMALLEST_TAIL = 10  # items that a scan leaves above xmin
MOST_CANDIDATES = 300  # values of xmin that a scan tries, unless the law has a quick one


def _size(option: str, value: Any, sample: Sample) -> float:
    if sample.continuous:
        return float(in_range(option, value, *limits.CONTINUOUS_SIZE))
    return integer_in_range(option, value, 1, limits.SIZE)


def _check_withheld(sample: Sample, xmin: Any, xmax: float) -> None:
    """The range cannot take in a class whose count is unknown."""
    least = 1 if xmin in (None, "auto") else xmin
    inside = [
        (low, high, name) for low, high, name in sample.withheld if least <= high and low <= xmax
    ]
    if not inside:
        return
    start, end = inside[0][0], inside[-1][1]
    ways = {}
    if np.any((least <= sample.sizes) & (sample.sizes < start)):
        ways["xmax"] = f"fit the sizes below it with {spelled('xmax', start - 1)}"
    if np.any((end < sample.sizes) & (sample.sizes <= xmax)):
        ways["xmin"] = f"fit the larger sizes with {spelled('xmin', end + 1)}"
    raise StablesizeError(
        f"the class {inside[0][2]} has no count, and no law can be fitted across a withheld class; "
        + ", or ".join(["write 0 if it is empty", *ways.values()]),
        "withheld_class",
        next(iter(ways), None),
    )


def _check_classes(sample: Sample, xmin: Any, xmax: float) -> None:
    """The range cannot cut a class in two, nor take in sizes below the table's first class."""
    assert sample.upper_bounds is not None
    if xmin not in (None, "auto") and xmin not in sample.sizes:
        starts = ", ".join(f"{size:.0f}" for size in sample.sizes[:12])
        raise StablesizeError(
            f"{spelled('xmin')} must be the start of a class ({starts}), not {xmin}",
            "bad_option",
            "xmin",
        )
    cut = (sample.sizes <= xmax) & (xmax < sample.upper_bounds) & (sample.upper_bounds < np.inf)
    if cut.any():
        low = sample.sizes[cut][0]
        high = sample.upper_bounds[cut][0]
        raise StablesizeError(
            f"{spelled('xmax', xmax)} cuts the class from {low:.0f} to {high:.0f}; it must be the "
            "end of a class, or lie in the open class at the top",
            "bad_option",
            "xmax",
        )


def _check_real_range(sample: Sample, xmin: Any, xmax: float) -> None:
    least = sample.sizes[0] if xmin in (None, "auto") else xmin
    largest = sample.sizes[-1] if xmax == np.inf else xmax
    if largest / least > limits.CONTINUOUS_RANGE:
        raise StablesizeError(
            f"the sizes span more than a factor of {limits.CONTINUOUS_RANGE:g}; raise {spelled('xmin')}",
            "no_fit",
            "xmin",
        )


@dataclass(frozen=True)
class Procedure:
    """``xmin`` is a size, "auto" for a scan, or None for the least size or class of the data."""

    law: Family
    xmin: float | Literal["auto"] | None
    xmax: float

    @classmethod
    def checked(cls, sample: Sample, law: str, xmin: Any, xmax: Any) -> "Procedure":
        """From a user's arguments."""
        for option, value in {"xmin": xmin, "xmax": xmax}.items():
            if np.ndim(value):
                message = f"{spelled(option)} must be one number, and not a sequence"
                raise StablesizeError(message, "bad_option", option)
        xmax = np.inf if xmax is None or xmax == np.inf else _size("xmax", xmax, sample)
        if xmin is None and not sample.in_classes and not sample.continuous:
            xmin = 1
        if xmin not in (None, "auto"):
            xmin = _size("xmin", xmin, sample)
            if xmin >= xmax:
                raise StablesizeError(
                    f"{spelled('xmax')} must be above {spelled('xmin', xmin)}, not {xmax:.15g}",
                    "bad_option",
                    "xmax",
                )
        if sample.in_classes:
            _check_withheld(sample, xmin, xmax)
            _check_classes(sample, xmin, xmax)
        if sample.continuous and len(sample.sizes):
            _check_real_range(sample, xmin, xmax)
        return cls(family_named(law), xmin, xmax)

    @property
    def scans(self) -> bool:
        """Whether xmin comes from a scan."""
        return self.xmin == "auto"

    def scans_slowly(self, sample: Sample) -> bool:
        """Whether xmin comes from a scan that fits the law at each of many sizes."""
        if not self.scans or sample.in_classes:
            return False
        return self.law.quick_scan(sample, self.xmax) is None

    def apply(
        self, sample: Sample, near: SizeDistribution | None = None
    ) -> tuple[Sample, SizeDistribution]:
        """The part of ``sample`` that is fitted, and its fit. ``near`` fits similar data."""
        sample = sample.up_to(self.xmax)
        return self._fit_from(sample, self._choose_xmin(sample), near)

    def _fit_from(
        self, sample: Sample, xmin: float, near: SizeDistribution | None
    ) -> tuple[Sample, SizeDistribution]:
        tail = sample.tail(xmin)
        return tail, self.law.fit(tail, SizeRange(xmin, self.xmax, sample.continuous), near)

    def distance(self, tail: Sample, fitted: SizeDistribution) -> float:
        """The KS distance between the two results of `apply`."""
        quick = self.law.quick_scan(tail, self.xmax) if self.scans else None
        return quick.distance(fitted, tail) if quick else ks_distance(fitted, tail)

    def _choose_xmin(self, sample: Sample) -> float:
        if self.xmin is not None and self.xmin != "auto":
            return self.xmin
        if not len(sample.sizes):  # the fit will say so
            return 1
        index = self._scan(sample) if self.scans else 0
        xmin = sample.sizes[index]
        return float(xmin) if sample.continuous else int(xmin)

    def _count_candidates(self, sample: Sample) -> int:
        """How many of the least sizes or classes can be xmin.

        Each must leave at least `SMALLEST_TAIL` items, and more distinct sizes or classes than the
        law could match exactly.
        """
        with_enough_items = int(np.count_nonzero(tail_sums(sample.counts) >= SMALLEST_TAIL))
        filled = np.flatnonzero(sample.counts)
        fewest_filled = len(self.law.free_parameters) + 2
        if len(filled) < fewest_filled:
            return 0
        return min(with_enough_items, int(filled[-fewest_filled]) + 1)

    def _scan(self, sample: Sample) -> int:
        """The index of the xmin of least KS distance, as in Clauset, Shalizi and Newman."""
        candidates = self._count_candidates(sample)
        if candidates <= 1:
            return 0
        quick = self.law.quick_scan(sample, self.xmax)
        if quick:
            return quick.best_start(sample.sizes, sample.counts, candidates)
        distances = {0: np.inf}
        fitted = None  # each fit starts from the last
        for index in _thinned(tail_sums(sample.counts)[:candidates], sample.continuous):
            with contextlib.suppress(StablesizeError):  # a tail too narrow to fit is no candidate
                tail, fitted = self._fit_from(sample, sample.sizes[index], fitted)
                distances[int(index)] = ks_distance(fitted, tail)
        return min(distances, key=distances.__getitem__)


def _thinned(items: Floats, continuous: bool) -> Ints:
    """The indices of up to `MOST_CANDIDATES` candidates. ``items`` counts the tail of each one.

    Among whole sizes the indices grow geometrically. Among real ones the tails shrink so.
    """
    count = len(items)
    if count <= MOST_CANDIDATES:
        return np.arange(count)
    if continuous:
        wanted_items = np.geomspace(items[0], items[-1], MOST_CANDIDATES)
        return np.unique(np.minimum(np.searchsorted(-items, -wanted_items), count - 1))
    return np.unique(np.geomspace(1, count, MOST_CANDIDATES).round().astype(int)) - 1
