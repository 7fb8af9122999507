"""How a fit was asked for: the law, and the rule for its range. Resamples are treated alike."""

import contextlib
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from stablesize import limits
from stablesize.errors import StablesizeError, in_range, whole
from stablesize.inference.estimators import PARAMETERS, distance, likeliest
from stablesize.inference.sample import Sample
from stablesize.theory.size_law import SizeLaw
from stablesize.theory.support import Span

SMALLEST_TAIL = 10  # items that a scan leaves above xmin
MOST_CANDIDATES = 300  # values of xmin that a scan tries, unless it is compiled


def _size(name: str, value: Any, sample: Sample) -> float:
    if sample.continuous:
        return float(in_range(name, value, *limits.REAL_SIZE))
    return whole(name, value, 1, limits.SIZE)


def _check_classes(sample: Sample, xmin: Any, xmax: float) -> None:
    """The range cannot cut a class in two, nor take in sizes below the table's first class."""
    assert sample.tops is not None
    if xmin not in (None, "auto") and xmin not in sample.sizes:
        starts = ", ".join(f"{size:.0f}" for size in sample.sizes[:12])
        raise StablesizeError(f"xmin must be the start of a class ({starts}), not {xmin}")
    cut = (sample.sizes <= xmax) & (xmax < sample.tops) & (sample.tops < np.inf)
    if cut.any():
        low, high = sample.sizes[cut][0], sample.tops[cut][0]
        raise StablesizeError(
            f"xmax = {xmax} cuts the class from {low:.0f} to {high:.0f}; it must be the end of a "
            "class, or lie in the open class at the top"
        )


@dataclass(frozen=True)
class Method:
    """``xmin`` is a size, "auto" for a scan, or None for the least size or class of the data."""

    law: str
    xmin: float | Literal["auto"] | None
    xmax: float

    @classmethod
    def checked(cls, sample: Sample, law: str, xmin: Any, xmax: Any) -> "Method":
        """From a user's arguments."""
        if law not in PARAMETERS:
            raise StablesizeError(f"law must be 'cutoff' or 'power', not {law!r}")
        xmax = np.inf if xmax is None or xmax == np.inf else _size("xmax", xmax, sample)
        if xmin is None and sample.tops is None and not sample.continuous:
            xmin = 1
        if xmin not in (None, "auto") and (xmin := _size("xmin", xmin, sample)) >= xmax:
            raise StablesizeError(f"xmax must be above xmin = {xmin:.15g}, not {xmax:.15g}")
        if sample.tops is not None:
            _check_classes(sample, xmin, xmax)
        if sample.continuous and len(sample.sizes):
            least = sample.sizes[0] if xmin in (None, "auto") else xmin
            if (sample.sizes[-1] if xmax == np.inf else xmax) / least > limits.REAL_RANGE:
                raise StablesizeError(
                    f"the sizes span more than a factor of {limits.REAL_RANGE:g}; raise xmin"
                )
        return cls(law, xmin, xmax)

    def scans_slowly(self, sample: Sample) -> bool:
        """Whether xmin comes from a scan over many sizes that is not compiled."""
        is_compiled = self.law == "power" and self.xmax == np.inf
        return self.xmin == "auto" and sample.tops is None and not is_compiled

    def apply(self, sample: Sample) -> tuple[Sample, SizeLaw]:
        """The part of ``sample`` that is fitted, and its law."""
        sample = sample.up_to(self.xmax)
        if self.xmin is None or self.xmin == "auto":
            index = self._scan(sample) if self.xmin else 0
            xmin = sample.sizes[index] if len(sample.sizes) else 1
            return self._from(sample, float(xmin) if sample.continuous else int(xmin))
        return self._from(sample, self.xmin)

    def _from(self, sample: Sample, xmin: float) -> tuple[Sample, SizeLaw]:
        tail = sample.tail(xmin)
        return tail, likeliest(tail, Span(xmin, self.xmax, sample.continuous), self.law)

    def _scan(self, sample: Sample) -> int:
        """The index of the xmin whose law lies closest to the data (Clauset, Shalizi and Newman).

        The candidates leave at least `SMALLEST_TAIL` items, and more distinct sizes or classes
        than the law could match exactly.
        """
        items = np.cumsum(sample.counts[::-1])[::-1]
        occupied = np.cumsum(sample.counts[::-1] > 0)[::-1]
        count = int(np.sum((items >= SMALLEST_TAIL) & (occupied > PARAMETERS[self.law] + 1)))
        if count <= 1:
            return 0
        if sample.tops is None and not self.scans_slowly(sample):
            from stablesize.inference import power_scan

            scan = power_scan.best_real_start if sample.continuous else power_scan.best_start
            return scan(sample.sizes, sample.counts, count)
        ranks = np.arange(count)
        if count > MOST_CANDIDATES and sample.continuous:  # each leaves a fixed share of the last
            left = np.geomspace(items[0], items[count - 1], MOST_CANDIDATES)
            ranks = np.unique(np.minimum(np.searchsorted(-items, -left), count - 1))
        elif count > MOST_CANDIDATES:
            ranks = np.unique(np.geomspace(1, count, MOST_CANDIDATES).round().astype(int)) - 1
        distances = {0: np.inf}
        for rank in ranks:
            with contextlib.suppress(StablesizeError):  # a tail too narrow to fit is no candidate
                tail, fitted = self._from(sample, sample.sizes[rank])
                distances[int(rank)] = distance(fitted, tail)
        return min(distances, key=distances.__getitem__)
