"""The warnings of a fit: a truncated sample, assumptions about the last class, and rounding.

A fit covers the sizes from xmin to xmax, and ``estimate.tail`` is that part of the sample. Data in
size classes have only a count for each range of sizes, such as 5 to 9. An *open* class, such as
250+, has no upper end.
"""

from collections.abc import Iterator

from stablesize.base.messages import Note, spelled
from stablesize.inference.fitting.estimate import Estimate
from stablesize.inference.fitting.truncation import EmptyEnd, truncated_ends

TRUNCATED = "truncated"  # the kind of warning that opens the conclusion


def fit_warnings(estimate: Estimate, reader_notes: list[Note]) -> list[Note]:
    """Return all the warnings of a fit, including the ``reader_notes`` on its file.

    The warnings about zeros apply only to a fit from size 1. If the sample appears truncated at its
    upper end, that warning replaces those on the last class.
    """
    truncated = [_truncation_warning(end, estimate.tail.n) for end in truncated_ends(estimate)]
    notes = [*truncated, *reader_notes, *estimate.sample.notes]
    if estimate.distribution.xmin == 1:
        notes += estimate.sample.notes_on_zeros
    if not any(note.option == "xmax" for note in truncated):
        notes += _last_class_warnings(estimate)
    notes += _rounding_warnings(estimate)
    return notes


def _truncation_warning(end: EmptyEnd, n: int) -> Note:
    """Return the warning that the ``n`` fitted observations appear truncated at ``end``.

    ``end.option`` is "xmin" for the lower end and "xmax" for the upper. ``end.size`` is where the
    data stop, and ``end.probability`` is the fitted probability beyond that size.
    """
    stop, smaller = ("start", "smaller") if end.option == "xmin" else ("end", "larger")
    expected = float(f"{n * end.probability:.2g}")
    return Note(
        f"The fitted sizes {stop} at {end.size:,.15g}, but the model expects about {expected:,.0f} "
        f"{smaller} ones. If {smaller} sizes were left out or cannot occur, this fit is "
        f"misleading: pass {spelled(end.option, end.size)}, or the true limit if you know it. "
        "Otherwise the model is wrong at that end.",
        TRUNCATED,
        end.option,
    )


def _last_class_warnings(estimate: Estimate) -> Iterator[Note]:
    """Yield a warning if the last size class ends below xmax, or is open and contains xmax."""
    sample = estimate.sample
    if sample.upper_bounds is None:
        return
    xmax = estimate.distribution.xmax
    last_start = sample.sizes[-1]
    last_end = float(sample.upper_bounds[-1])
    if last_end < xmax:
        yield Note(
            f"The last class ends at {last_end:.0f}, so the fit assumes that no larger size "
            f"occurred. If the table omits larger sizes, pass {spelled('xmax', last_end)}.",
            "closed_class",
            "xmax",
        )
    elif last_start <= xmax < last_end:
        yield Note(
            f"The fit assumes that the whole open class lies within {spelled('xmax', xmax)}.",
            "open_class",
            "xmax",
        )


def _rounding_warnings(estimate: Estimate) -> Iterator[Note]:
    """Yield a warning if tied values can explain much of the KS distance of continuous sizes.

    A value that occurs k times is a step of k/n in the empirical distribution function, and any
    continuous model misses at least half of that step. The warning is given if k > 1 and the step
    exceeds half of the fit's Kolmogorov-Smirnov (KS) distance.
    """
    ties = estimate.tail.counts.max()
    if estimate.sample.continuous and ties > max(1, estimate.distance * estimate.tail.n / 2):
        yield Note(
            f"One value occurs {ties:,.0f} times. Rounded data differ from any continuous "
            "distribution, and here rounding can explain much of the KS distance.",
            "ties",
        )
