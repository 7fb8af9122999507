"""The warnings of a fit: a truncated sample, and what it assumed about its data."""

from collections.abc import Iterator

from stablesize.base.messages import Note, spelled
from stablesize.inference.fitting.estimate import Estimate
from stablesize.inference.fitting.truncation import EmptyEnd, truncated_ends

TRUNCATED = "truncated"  # the kind of the warnings that come before all else


def notes_of(estimate: Estimate, on_reading: list[Note]) -> list[Note]:
    """All the warnings of a fit, among which are those ``on_reading`` its data."""
    truncated = [_truncated(end, estimate.tail.n) for end in truncated_ends(estimate)]
    notes = [*truncated, *on_reading, *estimate.sample.notes]
    if estimate.distribution.xmin == 1:
        notes += estimate.sample.notes_on_zeros
    if not any(note.option == "xmax" for note in truncated):
        notes += _on_last_class(estimate)
    notes += _on_rounding(estimate)
    return notes


def _truncated(end: EmptyEnd, items: int) -> Note:
    stop, smaller = ("start", "smaller") if end.option == "xmin" else ("end", "larger")
    expected = float(f"{items * end.share:.2g}")
    return Note(
        f"The fitted sizes {stop} at {end.size:,.15g}, but the model expects about {expected:,.0f} "
        f"{smaller} ones. If {smaller} sizes were left out or cannot occur, this fit is "
        f"misleading: pass {spelled(end.option, end.size)}, or the true limit if you know it. "
        "Otherwise the model is wrong at that end.",
        TRUNCATED,
        end.option,
    )


def _on_last_class(estimate: Estimate) -> Iterator[Note]:
    sample = estimate.sample
    if sample.upper_bounds is None:
        return
    xmax = estimate.distribution.xmax
    last_start = sample.sizes[-1]
    last_end = float(sample.upper_bounds[-1])
    if last_end < xmax:
        yield Note(
            f"The last class ends at {last_end:.0f}, so the fit takes it that no larger size "
            f"occurred. If the table only leaves them out, pass {spelled('xmax', last_end)}.",
            "closed_class",
            "xmax",
        )
    elif last_start <= xmax < last_end:
        yield Note(
            f"All members of the open class are taken to lie within {spelled('xmax', xmax)}.",
            "open_class",
            "xmax",
        )


def _on_rounding(estimate: Estimate) -> Iterator[Note]:
    """A value that occurs k times is a step of k/n, and a continuous model misses half of that."""
    ties = estimate.tail.counts.max()
    if estimate.sample.continuous and ties > max(1, estimate.distance * estimate.tail.n / 2):
        yield Note(
            f"One value occurs {ties:,.0f} times. Rounding sets data apart from any continuous "
            "law, and here it can account for much of the KS distance.",
            "ties",
        )
