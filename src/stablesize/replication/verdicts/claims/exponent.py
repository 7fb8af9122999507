"""Claims about C, the mean of ln n, and the exponent α of the urns.

α and β are the parameters of Eq. (5), the power law with cutoff P(n) ∝ n^−(α+1)·exp(−βn), for the
urn sizes n, whose mean is E. The turnover is the share of lost balls that are lost because their
whole urn exits. It is 0 in the paper's case I, 1 in case II, and between them in case III. The
table urns/summary has a row for each E, turnover and number of urns, and these values of α:

- ``alpha`` is the α that E and C give, with which Eq. (5) has both of those means.
- ``alpha_plain`` is 1/C, which is Eq. (6). The paper derives it for β = 0.
- ``alpha_corrected`` is the paper's shortcut 1/C_corr. C_corr, of Eq. (7), is C with about 0.6·ln 2
  in place of ln 1 for the urns of size 1.
- ``tail_fit_alpha`` is fitted to the tail by likelihood, and ``curve_fit_alpha`` to ln P by least
  squares.

A column ``exact_x`` is ``x`` for infinitely many urns, and ``x_se`` is its standard error in the
simulation. Each claim's function hands its errors or changes to a `Question`, which grades them at
the median row to say whether the paper is reproduced, or at the worst to say how far the claim
holds. It returns that answer and a text on the measurement as a `Finding`. A relative error is
right up to 5% and roughly right up to 25% (`RELATIVE`), and ``grade_direction`` tests for positive
values.
"""

import numpy as np
from pandas import DataFrame

from stablesize.replication.engine.store import Tables
from stablesize.replication.experiments.urns.rows import largest, well_fitted, without_cutoff
from stablesize.replication.verdicts.changes import overall_changes, successive_changes
from stablesize.replication.verdicts.claim import Claim, Method
from stablesize.replication.verdicts.points import require_rows
from stablesize.replication.verdicts.questions import Finding, Question
from stablesize.replication.verdicts.ranges import ALL_TURNOVERS, MEAN_SIZES
from stablesize.replication.verdicts.scales import RELATIVE, Grade, describe_each, weakest_grade
from stablesize.replication.verdicts.words import span

# The paper does not say how it fitted an exponent.
_FITS = {
    "for the fit to the tail": "tail_fit_alpha",
    "for the fit to the curve": "curve_fit_alpha",
}
_AGAINST_FITS = (
    "The relative error of α+1 against the fitted one, {point}: {relative}. The tail is fitted by "
    "likelihood from tail_from on, and also by least squares on the whole curve. Fits too "
    "uncertain for Figure 3 are left out."
)


def _evaluate_simulated_mean_log(tables: Tables, question: Question) -> Finding:
    """Evaluate whether the simulated C falls from each turnover to the next."""
    rows = question.select_systems(tables["urns/summary"])
    changes, errors = successive_changes(rows, "C", along="turnover", within=["E", "urns"])
    grade = question.grade_direction(-changes, errors)
    return question.finding(grade, f"C falls in {grade.text} steps")


def _evaluate_mean_log_falls(tables: Tables, question: Question) -> Finding:
    """Evaluate whether the simulated C falls over each sweep, and the exact C at every step.

    A sweep is the turnovers at one E and one number of urns. Only its two ends are compared in the
    simulation. The exact C has no sampling error, and is compared between all neighbouring
    turnovers.
    """
    rows = tables["urns/summary"]
    changes, errors = overall_changes(rows, "C", along="turnover", within=["E", "urns"])
    simulated = question.grade_direction(-changes, errors)
    exact_changes, _ = successive_changes(rows, "exact_C", along="turnover", within=["E", "urns"])
    exact = question.grade_direction(-exact_changes)
    measured = f"C changes by {span(changes, '+.2f')}"
    return question.finding(weakest_grade(simulated, exact), measured)


MEAN_LOG_FALLS = Claim(
    id=7,
    text="More turnover gives a smaller C.",
    where="Figure 1c",
    expected="a fall at every mean size and system size",
    figure="fig1",
    tables=["urns/summary"],
    reproduced=Method(
        _evaluate_simulated_mean_log,
        "The simulated C falls from each turnover to the next: {direction}.",
        needs={"urns/summary": MEAN_SIZES | ALL_TURNOVERS},
    ),
    in_general=Method(
        _evaluate_mean_log_falls,
        "The simulated C is lower at the highest turnover than at the lowest, and the exact C "
        "falls at every step between: {direction}.",
        needs={"urns/summary": MEAN_SIZES | ALL_TURNOVERS},
    ),
)


def _grade_exponent_rule(rows: DataFrame, rule: str, alpha: str, question: Question) -> Grade:
    """Grade the relative error of the exponent α+1 that a rule such as α = 1/C gives.

    ``rule`` names the column with the rule's α, and ``alpha`` the column to compare it with. With x
    and y for those two plus 1, the deviation is x/y − 1. If they are taken as independent, its
    standard error is √(se_x² + (x/y)²·se_y²) / |y| to first order.

    Rows in which the standard error of ``alpha`` is too large for a comparison are left out.
    """
    fitted = require_rows(well_fitted(rows, alpha), "a tail that can be fitted")
    exponent = fitted[alpha] + 1
    ratio = (fitted[rule] + 1) / exponent
    se = np.hypot(fitted[f"{rule}_se"], ratio * fitted[f"{alpha}_se"]) / exponent.abs()
    return question.grade(RELATIVE, fitted, ratio - 1, se)


def _evaluate_corrected_exponent(tables: Tables, question: Question) -> Finding:
    """Compare 1/C_corr with the fitted exponents at turnover 1, which is the paper's case II."""
    table = question.select_systems(tables["urns/summary"])
    rows = require_rows(table.query("turnover == 1"), "case II")
    grades = {
        label: _grade_exponent_rule(rows, "alpha_corrected", fit, question)
        for label, fit in _FITS.items()
    }
    measured = f"α+1 is off by {describe_each(grades)}; claim 11 has the lower turnovers"
    return question.finding_across("the fit", grades, measured)


CORRECTED_EXPONENT = Claim(
    id=10,
    text="Without a cutoff, as in case II, 1/C_corr gives the exponent.",
    where="Eqs. (6), (7), Figure 3",
    expected="1/C_corr equals the fitted exponent of the tail",
    figure="fig3",
    tables=["urns/summary"],
    in_general=Method(
        _evaluate_corrected_exponent,
        "In the simulations at turnover 1, where the paper's condition β = 0 is met. "
        + _AGAINST_FITS,
        needs={"urns/summary": MEAN_SIZES},
    ),
)


def _evaluate_overestimate(tables: Tables, question: Question) -> Finding:
    """Evaluate whether 1/C is close to α and larger than it, at turnovers below 1.

    The paper's α can be a fitted one, or the one that E and C give. Its sentence names Eq. (6),
    which is 1/C, but follows the correction of C. So 1/C_corr is tried too.

    In each of the six combinations, the weaker of the two grades counts. The answer is inconclusive
    if the combinations contradict each other.
    """
    table = question.select_systems(tables["urns/summary"])
    rows = require_rows(table.query("turnover < 1"), "case I or III")
    alphas = _FITS | {"for the α that E and C give": "alpha"}
    grades = {}
    measured = []
    for name, rule in {"1/C": "alpha_plain", "1/C_corr": "alpha_corrected"}.items():
        for label, alpha in alphas.items():
            near = _grade_exponent_rule(rows, rule, alpha, question)
            known = well_fitted(rows, alpha)
            excess = known[rule] - known[alpha]
            excess_se = np.hypot(known[f"{rule}_se"], known[f"{alpha}_se"])
            above = question.grade_direction(excess, excess_se)
            grades[f"{label}, with {name}"] = weakest_grade(near, above)
            measured.append(
                f"{label}, {name} puts α+1 off by {near.text}, and is the larger at "
                f"{above.text} points"
            )
    return question.finding_across("which α is meant", grades, "; ".join(measured))


SLIGHT_OVERESTIMATE = Claim(
    id=11,
    text="With a cutoff, 1/C is still only a little above α.",
    where="After Eq. (7), Figure 3",
    expected="1/C close to the exponent, and above it",
    figure="fig3",
    tables=["urns/summary"],
    in_general=Method(
        _evaluate_overestimate,
        f"In the simulations below turnover 1, where the paper finds β > 0. {_AGAINST_FITS} The α "
        "that E and C give is tried too, and so is 1/C_corr in place of 1/C. The rule must also "
        "give the larger α: {direction}.",
        needs={"urns/summary": MEAN_SIZES | ALL_TURNOVERS},
    ),
)


def _evaluate_simulated_alpha(tables: Tables, question: Question) -> Finding:
    """Evaluate whether the α of the simulated E and C rises from each turnover to the next."""
    rows = question.select_systems(tables["urns/summary"])
    changes, errors = successive_changes(rows, "alpha", along="turnover", within=["E", "urns"])
    grade = question.grade_direction(changes, errors)
    return question.finding(grade, f"α rises in {grade.text} steps")


def _evaluate_exact_alpha(tables: Tables, question: Question) -> Finding:
    """Evaluate whether the α of the exact E and C rises from each turnover to the next.

    The measurement adds the same count for ``exact_tail_alpha``, the α of the far tail, where that
    tail has no cutoff. That count does not affect the answer.
    """
    rows = largest(tables["urns/summary"])  # the exact columns are the same at every size
    changes, errors = successive_changes(rows, "exact_alpha", along="turnover", within=["E"])
    grade = question.grade_direction(changes, errors)
    measured = f"it rises in {grade.text} steps"

    power_laws = without_cutoff(rows).sort_values("turnover")
    tail_changes = power_laws.groupby("E").exact_tail_alpha.diff().dropna()
    if len(tail_changes):
        measured += (
            "; the slope of the far tail is another exponent, and where that tail has no cutoff "
            f"it rises in {(tail_changes > 0).sum()} of {len(tail_changes)} steps"
        )
    return question.finding(grade, measured)


EXIT_RAISES_ALPHA = Claim(
    id=36,
    text="More exit raises the exponent α that follows from C.",
    where="Figure 2",
    expected="a larger α at each higher turnover",
    figure="fig3",
    tables=["urns/summary"],
    reproduced=Method(
        _evaluate_simulated_alpha,
        "The α that the simulated E and C give rises from each turnover to the next: {direction}.",
        needs={"urns/summary": MEAN_SIZES | ALL_TURNOVERS},
    ),
    in_general=Method(
        _evaluate_exact_alpha,
        "In the exact solution, the α that E and C give rises from each turnover to the next: "
        "{direction}.",
        needs={"urns/summary": MEAN_SIZES | ALL_TURNOVERS},
    ),
)
