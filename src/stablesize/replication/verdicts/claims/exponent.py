"""Claims about C and the exponent α of the urns."""

import numpy as np
from pandas import DataFrame

from stablesize.replication.engine.store import Tables
from stablesize.replication.experiments.urns.rows import largest, well_fitted, without_cutoff
from stablesize.replication.verdicts.claim import claim, method
from stablesize.replication.verdicts.points import need, rises, steps
from stablesize.replication.verdicts.questions import Finding, Question
from stablesize.replication.verdicts.scales import RELATIVE, Grade, each_in_words, weakest_of
from stablesize.replication.verdicts.words import span

# The paper does not say how it fitted an exponent.
_FITS = {"for the fit to the tail": "tail_fit_alpha", "for the fit to the curve": "curve_fit_alpha"}
_AGAINST_FITS = (
    "The relative error of α+1 against the fitted one, {point}: {relative}. The tail is fitted by "
    "likelihood from tail_from on, and also by least squares on the whole curve. Fits too "
    "uncertain for Figure 3 are left out."
)


@method("The simulated C falls from each turnover to the next: {direction}.")
def _simulated_mean_log_falls(tables: Tables, question: Question) -> Finding:
    change, error = steps(question.systems(tables["urns/summary"]), "C", "turnover", ["E", "urns"])
    grade = question.direction(-change, error)
    return question.finding(grade, f"C falls in {grade.words} steps")


@claim(
    7,
    "More turnover gives a smaller C.",
    where="Figure 1c",
    expected="a fall at every mean size and system size",
    criterion="The simulated C is lower at the highest turnover than at the lowest, and the exact "
    "C falls at every step between: {direction}.",
    evidence="fig1 urns/summary",
    reproduced=_simulated_mean_log_falls,
)
def mean_log_falls(tables: Tables, question: Question) -> Finding:
    table = tables["urns/summary"]
    change, error = rises(table, "C", "turnover", ["E", "urns"])
    exact, _ = steps(table, "exact_C", "turnover", ["E", "urns"])
    grade = weakest_of(question.direction(-change, error), question.direction(-exact))
    return question.finding(grade, f"C changes by {span(change, '+.2f')}")


def _against_fit(rows: DataFrame, fit: str, question: Question) -> Grade:
    """1/C_corr against the exponent in the column ``fit``, wherever that could be fitted."""
    rows = need(well_fitted(rows, fit), "a tail that can be fitted")
    ratio = (rows.alpha_corrected + 1) / (rows[fit] + 1)
    error = np.hypot(rows.alpha_corrected_se, ratio * rows[f"{fit}_se"]) / (rows[fit] + 1)
    return question.grade(RELATIVE, rows, ratio - 1, error.abs())


def _against_fits(rows: DataFrame, question: Question) -> tuple[dict[str, Grade], str]:
    grades = {label: _against_fit(rows, fit, question) for label, fit in _FITS.items()}
    each = each_in_words(grades)
    return grades, f"α+1 is off by {each}"


@claim(
    10,
    "Without a cutoff, as in case II, 1/C_corr gives the exponent.",
    where="Eqs. (6), (7), Figure 3",
    expected="1/C_corr equals the fitted exponent of the tail",
    criterion="In the simulations at turnover 1, where the paper's condition β = 0 is met. "
    + _AGAINST_FITS,
    evidence="fig3 urns/summary",
)
def corrected_exponent(tables: Tables, question: Question) -> Finding:
    table = question.systems(tables["urns/summary"])
    grades, measured = _against_fits(need(table.query("turnover == 1"), "case II"), question)
    return question.across("the fit", grades, f"{measured}; claim 11 has the lower turnovers")


@claim(
    11,
    "With a cutoff, 1/C_corr is still only a little above α.",
    where="After Eq. (7), Figure 3",
    expected="1/C_corr close to the fitted exponent",
    criterion="In the simulations below turnover 1, where the paper finds β > 0. " + _AGAINST_FITS,
    evidence="fig3 urns/summary",
)
def slight_overestimate(tables: Tables, question: Question) -> Finding:
    rows = need(question.systems(tables["urns/summary"]).query("turnover < 1"), "case I or III")
    grades, measured = _against_fits(rows, question)
    above, fitted = rows.alpha_corrected > rows.alpha, well_fitted(rows, "tail_fit_alpha")
    measured += (
        f". 1/C_corr is above the α that E and C give at {above.sum()} of {len(rows)} points, and "
        f"above that of the tail at {(fitted.alpha_corrected > fitted.tail_fit_alpha).sum()} of "
        f"{len(fitted)}"
    )
    return question.across("the fit", grades, measured)


@method("The α that the simulated E and C give rises from each turnover to the next: {direction}.")
def _simulated_alpha_rises(tables: Tables, question: Question) -> Finding:
    rows = question.systems(tables["urns/summary"])
    grade = question.direction(*steps(rows, "alpha", "turnover", ["E", "urns"]))
    return question.finding(grade, f"α rises in {grade.words} steps")


@claim(
    36,
    "More exit raises the exponent α that follows from C.",
    where="Figure 2",
    expected="a larger α at each higher turnover",
    criterion="In the exact solution, the α that E and C give rises from each turnover to the "
    "next: {direction}.",
    evidence="fig3 urns/summary",
    reproduced=_simulated_alpha_rises,
)
def exit_raises_alpha(tables: Tables, question: Question) -> Finding:
    rows = largest(tables["urns/summary"])
    grade = question.direction(*steps(rows, "exact_alpha", "turnover", ["E"]))
    measured = f"it rises in {grade.words} steps"
    tail = without_cutoff(rows).sort_values("turnover").groupby("E").exact_tail_alpha.diff()
    if tail.count():
        measured += (
            "; the slope of the far tail is another exponent, and where that tail has no cutoff "
            f"it rises in {(tail > 0).sum()} of {tail.count()} steps"
        )
    return question.finding(grade, measured)
