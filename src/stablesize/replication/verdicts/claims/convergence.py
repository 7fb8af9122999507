"""Claims about how α and β depend on the size of the system.

α and β are the parameters of Eq. (5), the power law with cutoff P(n) ∝ n^−(α+1)·exp(−βn), for the
sizes n of urns or the degrees of nodes. E and C are the means of n and ln n. The turnover μ is the
share of lost balls or link ends that are lost because their own urn or node exits.

The column ``alpha`` has the α with which Eq. (5) has the measured E and C. The β is fitted, because
the β that E and C give stays above 0 even where the tail has no cutoff, and so would hide a cutoff
that recedes as the system grows. `BETA_FITS` names both fits: ``tail_fit_beta`` is by likelihood on
the tail, and ``curve_fit_beta`` by least squares on ln P. Above the critical turnover, infinitely
many urns have no cutoff: ``exact_tail_beta`` is 0 there.

A claim's function passes its changes to ``question``, which grades them by the median row if it
asks whether the paper is reproduced, and by the worst if it asks how far the claim holds. The
`Finding` that it returns has the answer and a text on what was measured. On the scale `RELATIVE`, a
change of up to 5% counts as none, and one of up to 25% as roughly none. ``grade_direction`` tests
for positive values, so a fall is passed as a negated change.
"""

import numpy as np
from pandas import DataFrame

from stablesize.base.display import listed
from stablesize.replication.engine.store import Tables
from stablesize.replication.verdicts.changes import (
    overall_changes,
    relative_change,
    relative_fall,
    successive_changes,
)
from stablesize.replication.verdicts.claim import Claim, Method
from stablesize.replication.verdicts.points import (
    BETA_FITS,
    MIN_CONVERGED_SIZE,
    members_column,
    pair_with_largest,
    require_rows,
)
from stablesize.replication.verdicts.questions import Finding, Question
from stablesize.replication.verdicts.ranges import (
    ALL_TURNOVERS,
    CONVERGED_SYSTEMS,
    FITTED_TAILS,
    MEAN_DEGREES,
    MEAN_SIZES,
    SMALL_AND_CONVERGED,
)
from stablesize.replication.verdicts.scales import RELATIVE, Grade, describe_each, weakest_grade
from stablesize.replication.verdicts.words import moves, span

_BOTH_FITS = " β is fitted by least squares on the curve, and by likelihood from tail_from on."
_AMONG_CONVERGED = (
    f"From {MIN_CONVERGED_SIZE:,} members on, and from each larger size on, against the largest "
    "system. The relative change of α+1, and that of the β that is fitted by likelihood from "
    "tail_from on, {point}: {relative}."
)
_WHICH_CONVERGED = "which systems count as converged"


def _converged_rows(table: DataFrame) -> DataFrame:
    """Return the rows of the systems that are large enough to converge and have a fitted tail.

    The paper exempts systems that are too small to converge. We take those to be the ones with
    fewer than `MIN_CONVERGED_SIZE` urns or nodes.
    """
    is_large = table[members_column(table)] >= MIN_CONVERGED_SIZE
    return table[is_large].dropna(subset="tail_fit_beta")


def _grades_by_min_size(
    table: DataFrame, question: Question, label_ending: str = ""
) -> dict[str, Grade]:
    """Grade the relative changes of α+1 and β from each converged system to the largest one.

    Which systems have converged is our choice, so each system size but the largest is tried as the
    minimum. The grades are returned under labels such as "from 10,000 urns on".

    The change of β from x to y is measured as (x − y) / max(x, y), which stays finite if either is
    0.
    """
    members = members_column(table)
    table = _converged_rows(table)
    sizes = sorted(table[members].unique())
    grades = {}
    for min_size in sizes[:-1]:
        converged = table[table[members] >= min_size]
        rows, reference = pair_with_largest(converged, along=members, within=["turnover"])
        exponent, exponent_se = relative_change(rows, reference, "alpha", offset=1)
        cutoff, cutoff_se = relative_fall(rows, reference, "tail_fit_beta")
        label = f"from {min_size:,} {members} on{label_ending}"
        grades[label] = question.grade(RELATIVE, rows, [exponent, cutoff], [exponent_se, cutoff_se])
    return grades


def _describe_beta_trend(table: DataFrame) -> str:
    """Return a sentence on how the fitted β changes over the converged systems, by turnover.

    An example is "From 10,000 to 1,000,000 urns, the fitted β stays at 0.028 at μ = 0".
    """
    members = members_column(table)
    table = _converged_rows(table).sort_values(members)
    systems = table.drop_duplicates(members)
    require_rows(systems, f"two systems of {MIN_CONVERGED_SIZE:,} {members} or more", min_rows=2)
    trends = []
    for turnover, betas in table.groupby("turnover").tail_fit_beta:
        trends.append(f"{moves(betas.iloc[0], betas.iloc[-1])} at μ = {turnover:g}")
    return f"From {span(table[members], ',.0f')} {members}, the fitted β {listed(trends)}"


def _evaluate_papers_urn_counts(tables: Tables, question: Question) -> Finding:
    """Evaluate whether α+1 stays the same and β does not rise from 1,000 urns to 10,000.

    These are the paper's own system sizes. It allows the smaller system a larger β, so a fall of β
    does not count against it, and neither does a rise of up to 5%. Each of the two fits of β is
    tried.
    """
    urns = question.select_systems(tables["urns/summary"])
    smaller, larger = pair_with_largest(urns, along="urns", within=["E", "turnover"])
    change, change_se = relative_change(smaller, larger, "alpha", offset=1)
    exponent = question.grade(RELATIVE, smaller, change, change_se)

    above_critical = smaller.exact_tail_beta == 0
    grades = {}
    measured = f"α+1 changes by {exponent.text}"
    for label, fit in BETA_FITS.items():
        fall, fall_se = relative_fall(smaller, larger, fit)
        known = np.isfinite(fall + fall_se)
        # A rise is a negative fall, so this is positive unless β rises by more than is tolerated.
        leeway = fall[known] + RELATIVE.right
        cutoff = question.grade_direction(leeway, fall_se[known])
        grades[label] = weakest_grade(exponent, cutoff)
        measured += (
            f"; {label}, β falls at the median by {fall[~above_critical].median():z.0%} below the "
            f"critical turnover and by {fall[above_critical].median():z.0%} above it"
        )
    return question.finding_across("the fit", grades, measured)


def _evaluate_large_urn_counts(tables: Tables, question: Question) -> Finding:
    """Evaluate the changes of α+1 and β among the converged simulations of urns.

    Case II, which is turnover 1, is left out. The paper expects no cutoff there, so a β that falls
    to 0 agrees with it.
    """
    table = tables["scaling/summary"].query("turnover < 1")
    grades = _grades_by_min_size(table, question)
    measured = f"they change by {describe_each(grades)}. {_describe_beta_trend(table)}"
    return question.finding_across(_WHICH_CONVERGED, grades, measured)


URNS_DO_NOT_MATTER = Claim(
    id=13,
    text="Beyond small systems, more urns change neither α nor β.",
    where="Section 4.1, Figure 1d",
    expected="the same α and β in every system that has converged",
    figure="fig_convergence",
    tables=["scaling/summary", "urns/summary"],
    reproduced=Method(
        _evaluate_papers_urn_counts,
        "From 1,000 urns to 10,000. The relative change of the α+1 that E and C give, {point}: "
        "{relative}. The paper lets the smaller system have a larger β, so the fitted β must not "
        "rise by more than 5% with the number of urns: {direction}." + _BOTH_FITS,
        needs={"urns/summary": MEAN_SIZES | ALL_TURNOVERS},
    ),
    in_general=Method(
        _evaluate_large_urn_counts,
        _AMONG_CONVERGED + " Case II is left out, as the paper expects no cutoff there.",
        needs={"scaling/summary": FITTED_TAILS | CONVERGED_SYSTEMS},
    ),
)


def _evaluate_network_runs(tables: Tables, question: Question) -> Finding:
    """Evaluate whether networks with equal E and μ have equal C, and β falls with the turnover.

    The difference between the runs of one grid point is measured as 1 − min C / max C.

    α and β follow from E and C, so equal values of C mean equal predictions. Only networks of the
    paper's size are used.
    """
    runs = question.select_systems(tables["networks/runs"])
    points = runs.groupby(["E", "turnover"], as_index=False).C.agg(["min", "max", "count"])
    points = require_rows(points[points["count"] > 1], "two runs at each point")
    agreement = question.grade(RELATIVE, points, 1 - points["min"] / points["max"])

    fitted = question.select_systems(tables["networks/summary"]).dropna(subset="tail_fit_beta")
    changes, errors = successive_changes(fitted, "tail_fit_beta", along="turnover", within=["E"])
    order = question.grade_direction(-changes, errors)
    measured = (
        f"between runs, C differs by {agreement.text}; the fitted β falls with the turnover in "
        f"{order.text} steps"
    )
    return question.finding(weakest_grade(agreement, order), measured)


def _evaluate_large_networks(tables: Tables, question: Question) -> Finding:
    """Evaluate the changes of α+1 and β among converged networks, both solved and simulated.

    The table network_scaling/law has our finite-size approximation, which reaches sizes that are
    too large to simulate.
    """
    solved = tables["network_scaling/law"]
    simulated = tables["network_scaling/summary"]
    grades = _grades_by_min_size(solved, question, " by our solution")
    grades |= _grades_by_min_size(simulated, question, " as simulated")
    measured = f"they change by {describe_each(grades)}. {_describe_beta_trend(solved)}"
    return question.finding_across(_WHICH_CONVERGED, grades, measured)


NODES_DO_NOT_MATTER = Claim(
    id=32,
    text="Beyond small networks, α and β follow from E and μ alone.",
    where="Section 4.3, Figure 5",
    expected="the same α and β in every network that has converged",
    figure="fig_network_cutoff",
    tables=["network_scaling/law", "network_scaling/summary", "networks/runs", "networks/summary"],
    reproduced=Method(
        _evaluate_network_runs,
        "The relative range of C over independent runs with the same E and μ, {point}: {relative}. "
        "And the β that is fitted to the tail falls from each turnover to the next: {direction}.",
        needs={"networks/summary": MEAN_DEGREES | ALL_TURNOVERS},
    ),
    in_general=Method(
        _evaluate_large_networks,
        _AMONG_CONVERGED + " This is done by our solution, and in the simulations.",
        needs={"network_scaling/law": FITTED_TAILS},
    ),
)


def _rows_above_critical(table: DataFrame) -> DataFrame:
    """Return the rows above the critical turnover, where only finite size causes a cutoff."""
    return require_rows(table.query("exact_tail_beta == 0"), "a run above the critical turnover")


def _evaluate_beta_at_papers_sizes(tables: Tables, question: Question) -> Finding:
    """Evaluate whether β is larger for 1,000 urns than for 10,000, under each kind of fit."""
    rows = _rows_above_critical(question.select_systems(tables["urns/summary"]))
    grades = {}
    for label, fit in BETA_FITS.items():
        fitted = rows.dropna(subset=fit)
        changes, errors = overall_changes(fitted, fit, along="urns", within=["E", "turnover"])
        grades[label] = question.grade_direction(-changes, errors)
    each = listed([f"at {grade.text} points {label}" for label, grade in grades.items()])
    return question.finding_across("the fit", grades, f"β is larger {each}")


def _evaluate_beta_of_smallest_system(tables: Tables, question: Question) -> Finding:
    """Evaluate whether the tail's β falls from the smallest simulated system to the largest."""
    rows = _rows_above_critical(tables["scaling/summary"])
    changes, errors = overall_changes(rows, "tail_fit_beta", along="urns", within=["turnover"])
    grade = question.grade_direction(-changes, errors)
    sizes = span(rows.urns, ",.0f")
    measured = f"from {sizes} urns the fitted β changes by {span(changes, '+.2g')}"
    return question.finding(grade, measured)


SMALL_SYSTEMS = Claim(
    id=25,
    text="β is larger in a system that is too small to converge.",
    where="Section 4.1, Figure 1d",
    expected="a larger β in the smallest system than in the largest",
    figure="fig_convergence",
    tables=["scaling/summary", "urns/summary"],
    reproduced=Method(
        _evaluate_beta_at_papers_sizes,
        "β is larger for 1,000 urns than for 10,000, above the critical turnover: {direction}."
        + _BOTH_FITS,
        needs={"urns/summary": MEAN_SIZES},
    ),
    in_general=Method(
        _evaluate_beta_of_smallest_system,
        "The β that is fitted to the tail, at each turnover above the critical one: {direction}.",
        needs={"scaling/summary": SMALL_AND_CONVERGED},
    ),
)
