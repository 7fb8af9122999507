"""What a fit assumed about its data, beyond the law, in sentences for the user."""

from collections.abc import Iterator

import numpy as np

from stablesize.inference.fitting.estimate import Estimate
from stablesize.inference.samples.sample import Sample

_FAR_ABOVE = 10  # the factor by which a size lies far above another
_CLEARLY_MISSING = 20  # items that the law expects below the least size
_STRAY_SHARE = 0.02  # of the items, which may lie far below all the others


def _start_of_list(sample: Sample) -> tuple[float, int]:
    """The least size apart from a few strays far below the rest, and the number of those."""
    sizes = sample.sizes[sample.counts > 0]
    items_below = np.cumsum(sample.counts[sample.counts > 0])[:-1]
    is_start = (sizes[1:] >= _FAR_ABOVE * sizes[:-1]) & (items_below <= _STRAY_SHARE * sample.n)
    if not is_start.any():
        return sizes[0], 0
    last_gap = np.flatnonzero(is_start)[-1]
    return sizes[last_gap + 1], int(items_below[last_gap])


def missing_small_sizes(estimate: Estimate, option: str) -> str | None:
    """A warning if the data start well above xmin. ``option`` is how the user sets that."""
    fitted = estimate.distribution
    least, strays = _start_of_list(estimate.sample)
    if least <= fitted.xmin:
        return None
    expected_below = estimate.tail.n * fitted.cdf(least if fitted.continuous else least - 1)
    if least < _FAR_ABOVE * fitted.xmin and expected_below < _CLEARLY_MISSING:
        return None
    apart = f" apart from {strays:,} far below it" if strays else ""
    return (
        f"The least size is {least:,.15g}{apart}, but the law was fitted from size "
        f"{fitted.xmin:,.15g}. If smaller members were left out or cannot occur, this fit is "
        f"misleading: pass {option}{least:.15g}, or the size at which the list starts."
    )


def assumptions(estimate: Estimate) -> Iterator[str]:
    """The notes on the classes and on rounding."""
    sample = estimate.sample
    xmax = estimate.distribution.xmax
    yield from sample.notes
    if estimate.distribution.xmin == 1:
        yield from sample.notes_on_zeros
    if sample.upper_bounds is not None:
        last_start = sample.sizes[-1]
        last_end = sample.upper_bounds[-1]
        if last_end < xmax:
            yield (
                f"The last class ends at {last_end:.0f}, so the fit takes it that no larger size "
                f"occurred. If the table only leaves them out, give {last_end:.0f} as xmax."
            )
        elif last_start <= xmax < last_end:
            yield "All members of the open class are taken to be of size xmax or less."
    # A value that occurs k times is a step of k/n, and a continuous law misses half of that.
    ties = estimate.tail.counts.max()
    if sample.continuous and ties > max(1, estimate.distance * estimate.tail.n / 2):
        yield (
            f"One value occurs {ties:,.0f} times. Rounding sets data apart from any continuous "
            "law, and here it can account for much of the KS distance."
        )
