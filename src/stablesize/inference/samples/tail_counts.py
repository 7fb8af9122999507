"""Where a law misses the large sizes, to which the Kolmogorov-Smirnov distance is blind."""

from typing import NamedTuple

import numpy as np
from scipy.special import kl_div

from stablesize.inference.samples.sample import Sample
from stablesize.theory.size_distribution import SizeDistribution

_CLEAR_DEVIANCE = 12.0  # about 3.5 standard errors, since many sizes are tried
_FEWEST = 10  # items, seen or expected, that a comparison needs


class TailCount(NamedTuple):
    """How many items have ``size`` or more, and how many the law expects."""

    size: float
    seen: int
    expected: float


def worst_tail_count(law: SizeDistribution, tail: Sample) -> TailCount | None:
    """The count that is off by the largest factor, of those that are off beyond chance.

    The sizes that are tried are the starts of the classes, or else 1, 2, 5, 10, 20 and so on.
    """
    sizes = tail.sizes
    if not tail.in_classes:
        decades = np.arange(np.floor(np.log10(law.xmin)), np.log10(sizes[-1]) + 1)
        sizes = np.outer(10.0**decades, [1, 2, 5]).ravel()
    sizes = sizes[(sizes > law.xmin) & (sizes <= law.xmax)]
    seen = np.round(np.append(tail.tail_shares(), 0)[np.searchsorted(tail.sizes, sizes)] * tail.n)
    expected = tail.n * law.sf(sizes if law.continuous else sizes - 1)
    is_clear = 2 * kl_div(seen, expected) > _CLEAR_DEVIANCE
    is_clear &= np.maximum(seen, expected) >= _FEWEST
    if not is_clear.any():
        return None
    worst = np.argmax(is_clear * np.abs(np.log((seen + 1) / (expected + 1))))
    return TailCount(float(sizes[worst]), int(seen[worst]), float(expected[worst]))
