"""What a fit comes to, in the sentences with which ``stablesize fit`` begins."""

from stablesize.api.fit_notes import TRUNCATED
from stablesize.api.fit_results import (
    COMPARISON_LEVEL,
    REJECTION_LEVEL,
    GoodnessOfFit,
    bootstrap_p,
    rejects,
)
from stablesize.api.process_warning import WITHIN_BURSTS
from stablesize.base.display import listed, significant
from stablesize.base.messages import Note, spelled
from stablesize.inference.fitting.estimate import Estimate
from stablesize.inference.fitting.families import family_named
from stablesize.inference.samples.tail_counts import worst_tail_count

_MIN_LEAD = 1.0  # in log-likelihood. Vuong's test can part two laws that are all but the same.
_SMALL_SHARE = 0.5  # of the items; a fit to fewer says so


def answer(estimate: Estimate, goodness: GoodnessOfFit | str, notes: list[Note]) -> list[str]:
    """Three lines: whether the law fits, which law does best, and what to doubt.

    Of the fit's ``notes``, those on a truncated sample come first. The others are only counted.
    """
    truncated = [note for note in notes if note.kind == TRUNCATED]
    first = [
        *truncated,
        _outcome_of_test(estimate, goodness),
        _tail_misfit(estimate),
    ]
    return [
        " ".join(sentence for sentence in first if sentence),
        _best_law(estimate),
        _to_doubt(estimate, goodness, len(notes) - len(truncated)),
    ]


def _outcome_of_test(estimate: Estimate, goodness: GoodnessOfFit | str) -> str:
    law = estimate.law.name
    sizes = f"these {estimate.tail.n:,} sizes"
    if estimate.tail.n < estimate.sample.n:
        sizes = f"the {estimate.tail.n:,} sizes that were fitted"
    points = significant(round(100 * estimate.distance, 6), 2)
    misfit = f"Its cumulative shares are off by up to {points} percentage points."
    if isinstance(goodness, str):
        return f"Whether the {law} fits {sizes} was not tested. {misfit}"
    if rejects(goodness):
        return f"A test rejects the {law} for {sizes} ({bootstrap_p(goodness)}). {misfit}"
    least_p_value = 1 / (goodness.resamples + 1)
    if least_p_value > REJECTION_LEVEL:
        return f"The test of the {law} has too few resamples to reject it. {misfit}"
    return (
        f"A test does not reject the {law} for {sizes} ({bootstrap_p(goodness)}). "
        "That does not show that the law is right, since a wrong law can pass too."
    )


def _tail_misfit(estimate: Estimate) -> str | None:
    count = worst_tail_count(estimate.distribution, estimate.tail)
    if count is None:
        return None
    rounded = round(float(f"{count.expected:.3g}"))
    if count.expected < 1:
        expected = "less than one item"
    else:
        expected = "1 item" if rounded == 1 else f"{rounded:,} items"
    seen = "there is 1" if count.seen == 1 else f"there are {count.seen:,}"
    return f"It expects {expected} of size {count.size:,.15g} or more, and {seen}."


def _best_law(estimate: Estimate) -> str:
    """A law is clearly best only if every other one loses to it at `COMPARISON_LEVEL`."""
    own = estimate.law.key
    best = estimate.rivals.best(preferred=own)
    ratios = estimate.rivals.against(best)
    if not ratios:
        return "No other law could be fitted."
    close = [
        "the fitted law" if key == own else f"the {family_named(key).name}"
        for key, ratio in ratios.items()
        if ratio.p_value >= COMPARISON_LEVEL or ratio.log_ratio < _MIN_LEAD
    ]
    winner = "it" if best == own else f"the {family_named(best).name} ({spelled('law', best)})"
    start = f"Of the {len(ratios) + 1} laws tried, {winner}"
    if not close:
        return f"{start} clearly does best."
    return f"{start} does best, but the data cannot tell it from {listed(close, 'or')}."


def _to_doubt(estimate: Estimate, goodness: GoodnessOfFit | str, notes: int) -> str:
    doubts = []
    if notes:
        doubts.append(f"See the {'note' if notes == 1 else f'{notes} notes'} below.")
    if estimate.tail.n < _SMALL_SHARE * estimate.sample.n:
        percent = 100 * estimate.tail.n / estimate.sample.n
        doubts.append(f"Only {percent:.2g}% of the items were fitted.")
    if isinstance(goodness, str):
        doubts.append("The intervals below assume the law, which may not fit.")
    elif rejects(goodness):
        if estimate.distance < WITHIN_BURSTS:
            doubts.append(
                "If the items are the members of one system, as in a snapshot of the process, "
                "they are not independent, and a rejection is weak evidence."
            )
        doubts.append("The intervals below assume the rejected law, and may be far too narrow.")
    else:
        doubts.append(
            "The intervals assume independent items, which those of one system may not be."
        )
    return f"What to doubt: {doubts[0][0].lower()}{' '.join(doubts)[1:]}"
