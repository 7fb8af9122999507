"""What a fit comes to, in the sentences with which ``stablesize fit`` begins."""

from stablesize.api.fit import Fit
from stablesize.api.fit_tests import LEVEL, Comparisons, GoodnessOfFit, bootstrap_p
from stablesize.base.display import listed
from stablesize.inference.fitting.estimates import PARAMETERS
from stablesize.inference.fitting.likelihood_ratios import LAW_NAMES
from stablesize.inference.samples.misfit import worst_tail_count

_FEW_ITEMS = 100  # with fewer, the test seldom rejects a wrong law (Clauset, Shalizi and Newman)
_LEAST_LEAD = 1.0  # in log-likelihood. Vuong's test can part two laws that are all but the same.
_SMALL_SHARE = 0.5  # of the items; a fit to fewer says so


def answer(
    result: Fit, goodness: GoodnessOfFit | str, comparisons: Comparisons, notes: int
) -> list[str]:
    """Whether the law describes the data, which law does best, and what to doubt.

    ``notes`` counts those on the data and on what the fit assumed.
    """
    return [
        _describes(result, goodness),
        _does_best(result, comparisons),
        _to_doubt(result, goodness, notes),
    ]


def _describes(result: Fit, goodness: GoodnessOfFit | str) -> str:
    law, sizes = LAW_NAMES[result.law], f"these {result.n:,} sizes"
    if result.n < result._sample.n:
        sizes = f"the {result.n:,} sizes that were fitted"
    if isinstance(goodness, str):
        return f"Whether the {law} describes {sizes} was not tested; {_misfit(result)}."
    p_value = bootstrap_p(goodness)
    if goodness.p_value <= LEVEL:
        return f"The {law} does not describe {sizes} ({p_value}): {_misfit(result)}."
    if 1 / (goodness.resamples + 1) > LEVEL:
        return f"The test of the {law} has too few resamples to reject it; {_misfit(result)}."
    if worst_tail_count(result._fitted, result._tail):
        return f"The {law} describes the bulk of {sizes} ({p_value}): {_misfit(result)}."
    return f"The {law} describes {sizes} ({p_value}): {_misfit(result)}."


def _misfit(result: Fit) -> str:
    points = float(f"{100 * result.distance:.2g}")
    words = f"its share of items up to any size is off by at most {points:g} percentage points"
    if count := worst_tail_count(result._fitted, result._tail):
        expected = (
            f"{float(f'{count.expected:.3g}'):,.0f}" if count.expected >= 1 else "fewer than 1"
        )
        words += (
            f", and it expects {expected} of size {count.size:,.15g} or more where there are "
            f"{count.seen:,}"
        )
    return words


def _does_best(result: Fit, comparisons: Comparisons) -> str:
    if not comparisons:
        return "No other law could be fitted."
    start = f"Of the {len(comparisons) + 1} laws tried,"
    # Other laws can collapse into the pure power law, which then has the credit.
    best = min(comparisons, key=lambda law: (round(comparisons[law].log_ratio, 6), law != "power"))
    if comparisons[best].log_ratio >= 0:
        best = result.law
    close = [
        "the fitted law" if law == result.law else f"the {LAW_NAMES[law]}"
        for law, ratio in result._rivals.against(best).items()
        if ratio.p_value >= LEVEL or ratio.log_ratio < _LEAST_LEAD
    ]
    winner = "it" if best == result.law else f"the {LAW_NAMES[best]}"
    if best != result.law and best in PARAMETERS:
        winner += f" (--law {best})"
    if not close:
        return f"{start} {winner} clearly does best."
    return f"{start} {winner} does best, but not clearly better than {listed(close)}."


def _to_doubt(result: Fit, goodness: GoodnessOfFit | str, notes: int) -> str:
    doubts = []
    if notes:
        doubts.append(f"see the {'note' if notes == 1 else f'{notes} notes'} below")
    if isinstance(goodness, str):
        doubts.append("the errors below assume the law, which may not fit")
    elif goodness.p_value <= LEVEL:
        doubts.append("the errors below assume the rejected law, and may be far too small")
    elif result.n < _FEW_ITEMS:
        doubts.append("so few items seldom reject a wrong law")
    if result.n < _SMALL_SHARE * result._sample.n:
        doubts.append(f"only {100 * result.n / result._sample.n:.2g}% of the items were fitted")
    if not doubts:
        doubts.append("the errors assume independent items, which those of one system may not be")
    return f"What to doubt: {'; '.join(doubts)}."
