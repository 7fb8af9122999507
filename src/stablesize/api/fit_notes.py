"""What a fit assumed about its data, beyond the law, in sentences for the user."""

from collections.abc import Iterator

from stablesize.inference.fitting.estimate import Estimate

_FAR_ABOVE = 5  # the factor by which the least size lies far above xmin
_CLEARLY_MISSING = 7  # items that a law expects; chance then leaves none once in a thousand times


def missing_small_sizes(estimate: Estimate, option: str) -> str | None:
    """A warning if the data start well above xmin. ``option`` is how the user sets that."""
    sample = estimate.sample
    fitted = estimate.distribution
    least = sample.sizes[0]
    if sample.in_classes or least <= fitted.xmin:  # a table says which of its classes are empty
        return None
    expected_below = estimate.tail.n * fitted.cdf(least if sample.continuous else least - 1)
    if least < _FAR_ABOVE * fitted.xmin and expected_below < _CLEARLY_MISSING:
        return None
    return (
        f"The least size is {least:,.15g}, but the law was fitted from size {fitted.xmin:,.15g}, "
        "as if smaller members could have been listed. If they were left out or cannot occur, "
        f"this fit is misleading: pass {option}{least:.15g}, or the size at which the list starts."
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
