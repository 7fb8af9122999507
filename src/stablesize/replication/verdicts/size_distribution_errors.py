"""How far Eq. (5) is from the sizes, in the bulk and in the tail. Urns and networks share a rule.

Eq. (5) is the paper's power law with a cutoff. It is either fitted to a simulated curve, or
predicted from measured means under each of the `METHOD_VARIANTS` of the paper's method. ``rows`` are grid
points of the summary of urns or of networks. The tail is judged at the `RARITIES`: the sizes that
one member in 1,000 and one in 10,000 reach. The bulk of a fitted curve is the bins that each hold
one member in 1,000 or more.

The bins of a fit are fixed before the run, wherever we have a law. A run that leaves one of them
empty has no fit, and its answer is then inconclusive.

The paper does not say whether two nodes may share several links, so the rows of networks hold both
simple graphs and multigraphs, and each kind is graded apart.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from pandas import DataFrame

from stablesize.base.arrays import Floats
from stablesize.inference.runs.tails import RARITIES
from stablesize.replication.experiments.run_length import LARGE_SYSTEM
from stablesize.replication.verdicts.changes import TINY
from stablesize.replication.verdicts.points import CONVERGED, members_column, need, standard_errors
from stablesize.replication.verdicts.questions import Finding, Question
from stablesize.replication.verdicts.scales import DISTANCE, FACTOR, Grade, each_in_words
from stablesize.theory.method_variants import METHOD_VARIANTS, MethodVariant


def _at_rarities(stem: str) -> list[str]:
    """The names of the columns that hold a ratio at each of the `RARITIES`."""
    return [f"{stem}_{rarity}" for rarity in RARITIES]


def _by_kind_of_graph(rows: DataFrame) -> dict[str, DataFrame]:
    """The rows of simple graphs and those of multigraphs, under their labels."""
    return {
        "without double links": need(rows[rows.variant == "plain"], "such simple graphs"),
        "with double links": rows[rows.variant == "multigraph"],
    }


def _fitted(rows: DataFrame, columns: list[str], question: Question, words: str) -> Finding:
    """Judge the ratios in ``columns``. ``words`` has the field {} for their deviation from 1."""
    if members_column(rows) == "urns":
        grade = question.grade_ratios(rows, *columns)
        return question.finding(grade, words.format(grade.words))
    grades = {
        label: question.grade_ratios(graphs, *columns)
        for label, graphs in _by_kind_of_graph(rows).items()
        if len(graphs)
    }
    choice = "whether nodes may share several links"
    return question.finding_across(choice, grades, words.format(each_in_words(grades)))


def fitted_bulk(rows: DataFrame, distributions: DataFrame, question: Question) -> Finding:
    """Judge the ratio of the fitted to the simulated curve, where they differ most in the bulk.

    ``distributions`` has the bins of both curves. The measurement adds how often the worst bin is
    that of size 1, and how often the fitted P(1) is above 1.
    """
    rows = question.systems(rows)
    grid_point = [name for name in ("E", "turnover", "urns", "nodes", "variant") if name in rows]
    size_one = distributions[distributions.low == 1].merge(rows, on=grid_point)
    ratio_at_one = size_one.P_curve_fit / size_one.P
    worst_at_one = np.isclose(ratio_at_one, size_one.curve_fit_bulk_ratio).sum()
    above_one = (size_one.P_curve_fit > 1).sum()
    words = (
        "in the bulk, the fitted curve is off by {}; it is furthest off at size 1 at "
        f"{worst_at_one} of these points"
    )
    if above_one:
        words += f". The curve is no distribution, and has P(1) above 1 at {above_one} of them"
    return _fitted(rows, ["curve_fit_bulk_ratio"], question, words)


def fitted_tail(rows: DataFrame, question: Question) -> Finding:
    """Judge the fitted curve's share of rare members over the simulated share."""
    words = "in the tail, the fitted curve is off by {}"
    return _fitted(question.systems(rows), _at_rarities("curve_fit_ratio"), question, words)


class _System(NamedTuple):
    """The grid points of one size of system. The names of its columns begin with ``prefix``."""

    label: str
    members: int
    rows: DataFrame
    prefix: str


class _Misfit(NamedTuple):
    """The grade of one reading in one system, and its deviation at the worst grid point."""

    grade: Grade
    largest: float


def _systems(rows: DataFrame) -> list[_System]:
    """The large system of our law, and then the simulated ones from the largest down.

    The results of our law stand in the same rows as those of the simulations, under "large_".
    """
    members = members_column(rows)
    kinds = _by_kind_of_graph(rows) if members == "nodes" else {"": rows}
    simulated = []
    for kind, points in kinds.items():
        for size in sorted(points[members].unique(), reverse=True):
            label = f"for {size:,} simulated {members} {kind}".strip()
            simulated.append(_System(label, size, points[points[members] == size], prefix=""))
    label = f"for {LARGE_SYSTEM:,} {members} by our solution"
    by_our_law = _System(label, LARGE_SYSTEM, simulated[0].rows, prefix="large_")
    return [by_our_law, *simulated]


def _bulk_misfit(system: _System, reading: MethodVariant, question: Question) -> _Misfit:
    """The Kolmogorov-Smirnov distance of the predicted law from the sizes of ``system``."""
    column = f"{system.prefix}distance_{reading.column}"
    distances = system.rows[column]
    grade = question.grade(DISTANCE, system.rows, distances, standard_errors(system.rows, column))
    words = f"{DISTANCE.show(distances.median())} at the median and {grade.words}"
    return _Misfit(grade._replace(words=words), distances.max())


def _log_factors(rows: DataFrame, columns: list[str]) -> Floats:
    """For each row, the largest |ln r| among the ratios r in ``columns``."""
    ratios = np.maximum(rows[columns].to_numpy(float), TINY)
    return np.abs(np.log(ratios)).max(axis=1)


def _tail_misfit(system: _System, reading: MethodVariant, question: Question) -> _Misfit:
    """The predicted share of rare members over the true share in ``system``.

    The words also give the factor between the sizes at which the two laws reach those shares.
    That factor is far smaller where a cutoff comes too early.
    """
    law = system.prefix + reading.column
    share_columns = _at_rarities(f"{law}_ratio")
    grade = question.grade_ratios(system.rows, *share_columns)
    in_share = _log_factors(system.rows, share_columns)
    in_size = _log_factors(system.rows, _at_rarities(f"{law}_size_ratio"))
    words = (
        f"{FACTOR.show(np.median(in_share))} at the median and {grade.words}, and the size by up "
        f"to {FACTOR.show(in_size.max())},"
    )
    return _Misfit(grade._replace(words=words), in_share.max())


def _under_the_best_reading(
    rows: DataFrame,
    question: Question,
    misfit_of: Callable[[_System, MethodVariant, Question], _Misfit],
    lead_in: str,
) -> Finding:
    """The answer under one reading for the whole grid, and the measurements under all three.

    The best reading has the least misfit at its worst point. Our law decides that, so the noise of
    a run cannot. Systems too small to converge are reported, but do not decide the answer.
    ``lead_in`` has the words that come before each measurement.
    """
    systems = _systems(rows)
    by_our_law = systems[0]
    ranked = sorted(
        METHOD_VARIANTS, key=lambda reading: misfit_of(by_our_law, reading, question).largest
    )
    best = ranked[0]

    measured = f"the {best.name} reading does best"
    for reading in ranked:
        in_each_system = []
        for system in systems:
            grade = misfit_of(system, reading, question).grade
            in_each_system.append(f"{grade.words} {system.label}")
        measured += f". Under the {reading.name} reading, {lead_in} {'; '.join(in_each_system)}"

    converged = {}
    small = {}
    for system in systems:
        grade = misfit_of(system, best, question).grade
        if system.members >= CONVERGED:
            converged[system.label] = grade
        else:
            small[system.label] = grade
    choice = "the size of the system"
    found = question.finding_across(choice, converged, measured)
    if found.key_number:
        found = found._replace(key_number=f"{found.key_number} ({best.name} variant)")
    return question.with_exceptions(found, choice, small)


def predicted_bulk(rows: DataFrame, question: Question) -> Finding:
    """Judge the predicted law by its Kolmogorov-Smirnov distance from the sizes."""
    return _under_the_best_reading(rows, question, _bulk_misfit, "the KS distance is")


def predicted_tail(rows: DataFrame, question: Question) -> Finding:
    """Judge the predicted law by its share of rare members over the true share."""
    return _under_the_best_reading(rows, question, _tail_misfit, "the share is off by")
