"""The conclusion of ``stablesize fit`` in plain sentences, and the caveats that go with it.

Each sentence is a `Note`, whose ``kind`` says which case it describes. ``estimate.tail`` is the
part of the sample that was fitted, and ``estimate.distance`` is its Kolmogorov-Smirnov (KS)
distance from the fit. ``goodness`` is the result of the bootstrap test of that distance, or a
string with the reason why the test was not run.
"""

from stablesize.api.fit_notes import TRUNCATED
from stablesize.api.fit_results import REJECTION_LEVEL, GoodnessOfFit, bootstrap_p, rejects
from stablesize.api.process_warning import MAX_DISTANCE_FROM_DEPENDENCE
from stablesize.base.display import listed, significant
from stablesize.base.messages import Note, spelled
from stablesize.inference.fitting.estimate import Estimate
from stablesize.inference.fitting.families import family_named
from stablesize.inference.fitting.likelihood_ratios import COMPARISON_LEVEL
from stablesize.inference.samples.tail_counts import worst_tail_count

_MIN_LEAD = 1.0  # in log-likelihood; Vuong's test can separate two nearly identical fits
_SMALL_SHARE = 0.5  # a fit to a smaller share of the observations gets a warning
_CAVEATS = {
    "scanned_xmin": "The intervals hold xmin fixed. The bootstrap errors include its uncertainty.",
    "untested": "The intervals assume that the model is right, which was not tested.",
    "weak_rejection": "The test assumes independent observations. If they come from one system, "
    "as in a snapshot of the process, the rejection is weak evidence.",
    "rejected": "The intervals assume independent observations from the rejected model. The "
    "parameters can vary many times more between snapshots of one system.",
    "independence": "The intervals assume independent observations. Members of one system, such "
    "as competing firms, may be dependent.",
}


def answer(estimate: Estimate, goodness: GoodnessOfFit | str, notes: list[Note]) -> list[str]:
    """Return the "answer" of the JSON: the goodness of fit, the best model, and the caveats.

    The caveats start with the number of the fit's ``notes`` that the conclusion does not include.
    """
    *on_goodness, on_best_model = conclusion(estimate, goodness, notes)
    n_others = sum(note.kind != TRUNCATED for note in notes)
    pointer = [f"See the notes ({n_others})."] if n_others else []
    warnings = [*pointer, *caveats(estimate, goodness)]
    return [" ".join(on_goodness), on_best_model, " ".join(warnings)]


def conclusion(estimate: Estimate, goodness: GoodnessOfFit | str, notes: list[Note]) -> list[Note]:
    """Return the sentences on whether the model fits, and last the one on which model is best.

    Any of the fit's ``notes`` on a truncated sample come first, as they make the rest misleading.
    """
    truncated = [note for note in notes if note.kind == TRUNCATED]
    sentences = [_test_outcome(estimate, goodness), _tail_error(estimate), _best_model(estimate)]
    return truncated + [sentence for sentence in sentences if sentence]


def _test_outcome(estimate: Estimate, goodness: GoodnessOfFit | str) -> Note:
    """Return the outcome of the goodness-of-fit test, with the KS distance unless it passed.

    The smallest p-value that r resamples can give is 1/(r + 1). If even that would not reject the
    model, the sentence says that the resamples are too few.
    """
    model = f"The {estimate.family.name}"
    data = f"the {estimate.tail.n:,} fitted observations"
    points = significant(round(100 * estimate.distance, 6), 2)
    error = f"Its cumulative probabilities are off by up to {points} percentage points."
    if isinstance(goodness, str):
        return Note(f"{model} was not tested on {data}. {error}", "untested")
    if rejects(goodness):
        text = f"{model} is rejected for {data} ({bootstrap_p(goodness)}). {error}"
        return Note(text, "rejected")
    min_p_value = 1 / (goodness.resamples + 1)
    if min_p_value > REJECTION_LEVEL:
        return Note(f"{model} cannot be rejected with so few resamples. {error}", "few_resamples")
    text = f"{model} is not rejected ({bootstrap_p(goodness)}), but a wrong model can also pass."
    return Note(text, "not_rejected")


def _tail_error(estimate: Estimate) -> Note | None:
    """Return the worst discrepancy in the number of large sizes, or None if none is significant.

    An example is "The count of sizes of 500 or more is 12, but the model expects 85."
    """
    count = worst_tail_count(estimate.distribution, estimate.tail)
    if count is None:
        return None
    rounded = round(float(f"{count.expected:.3g}"))
    expected = "less than 1" if count.expected < 1 else f"{rounded:,}"
    observed = f"The count of sizes of {count.size:,.15g} or more is {count.observed:,}"
    return Note(f"{observed}, but the model expects {expected}.", "tail_error")


def _best_model(estimate: Estimate) -> Note:
    """Return which model has the highest likelihood, and which others come close to it.

    A model is clearly best only if it beats each other one by `_MIN_LEAD`, at `COMPARISON_LEVEL`.
    """
    own = estimate.family.key
    best = estimate.alternatives.best(preferred=own)
    comparisons = estimate.alternatives.against(best)
    if not comparisons:
        return Note("No other model could be fitted.", "only_model")
    close = [
        f"the {family_named(key).name}"
        for key, test in comparisons.items()
        if test.p_value >= COMPARISON_LEVEL or test.log_ratio < _MIN_LEAD
    ]
    model = "It" if best == own else f"The {family_named(best).name} ({spelled('law', best)})"
    best_of = f"the best of {len(comparisons) + 1} models"
    if not close:
        return Note(f"{model} is clearly {best_of}.", "clearly_best")
    return Note(f"{model} is {best_of}, but not clearly better than {listed(close, 'or')}.", "tie")


def caveats(estimate: Estimate, goodness: GoodnessOfFit | str) -> list[Note]:
    """Return the warnings on what the intervals and the test assume, and on a small tail.

    The intervals are those of the parameters. A rejection counts as weak if the KS distance is
    small enough for dependence between the observations to explain it.
    """
    kinds = ["scanned_xmin"] if estimate.estimator.scans else []
    if isinstance(goodness, str):
        kinds.append("untested")
    elif not rejects(goodness):
        kinds.append("independence")
    elif estimate.distance < MAX_DISTANCE_FROM_DEPENDENCE:
        kinds += ["weak_rejection", "rejected"]
    else:
        kinds.append("rejected")
    notes = [Note(_CAVEATS[kind], kind) for kind in kinds]
    if estimate.tail.n < _SMALL_SHARE * estimate.sample.n:
        percent = 100 * estimate.tail.n / estimate.sample.n
        notes.insert(0, Note(f"Only {percent:.2g}% of the observations were fitted.", "small_tail"))
    return notes
