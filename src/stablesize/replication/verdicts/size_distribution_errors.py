"""The errors of Eq. (5) in the bulk and in the tail of the sizes, for urns and networks alike.

Eq. (5) is the paper's power law with cutoff, P(n) ∝ n^−(α+1)·exp(−βn). It is either fitted to a
simulated curve, or predicted from the measured means of n and ln n by maximum entropy, which is the
paper's method. Its three `METHOD_VARIANTS` differ in how they use the paper's correction for
members of size 1. The tail is evaluated at the `TAIL_SHARES`: the sizes that one member in 1,000
and one in 10,000 reach. The bulk of a fitted curve is the bins that each hold one member in 1,000
or more.

A `Question` grades the errors as right, roughly right or wrong, by the median grid point for "Was
it reproduced?" and by the worst for "How far does it hold?". A `Finding` is its answer, with a text
on what was measured.

Wherever our finite-size approximation of the distribution exists, it fixes the bins of a fit before
the run. A run that leaves one of them empty has no fit, and its answer is then inconclusive.

The paper does not say whether two nodes may share several links, so the rows of networks hold both
simple graphs and multigraphs (the column ``variant``), and each kind is graded separately.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from pandas import DataFrame, concat

from stablesize.base.arrays import Floats
from stablesize.inference.runs.tails import TAIL_SHARES
from stablesize.replication.engine.store import Tables
from stablesize.replication.experiments.run_length import LARGE_SYSTEM
from stablesize.replication.verdicts.changes import TINY
from stablesize.replication.verdicts.points import (
    MIN_CONVERGED_SIZE,
    members_column,
    require_rows,
    standard_errors,
)
from stablesize.replication.verdicts.questions import Finding, Question
from stablesize.replication.verdicts.scales import DISTANCE, FACTOR, Grade, describe_each
from stablesize.theory.method_variants import METHOD_VARIANTS, MethodVariant


class Selection(NamedTuple):
    """The grid points that a claim covers: those of ``experiments`` that match a pandas ``query``.

    ``description`` names them if a run has none, as in "urns at turnover 0".
    """

    experiments: list[str]
    query: str
    description: str

    def rows(self, tables: Tables, table: str = "summary") -> DataFrame:
        """Return the selected rows of one ``table`` of all the experiments."""
        joined = concat([tables[f"{name}/{table}"] for name in self.experiments], ignore_index=True)
        return require_rows(joined.query(self.query), self.description)


def _tail_columns(stem: str) -> list[str]:
    """Return the names of the columns that hold a ratio at each of the `TAIL_SHARES`.

    For example, "curve_fit_ratio" gives curve_fit_ratio_1e3 and curve_fit_ratio_1e4.
    """
    return [f"{stem}_{share}" for share in TAIL_SHARES]


def _by_kind_of_graph(rows: DataFrame) -> dict[str, DataFrame]:
    """Return the rows of simple graphs and those of multigraphs, under their labels.

    Simple graphs are required, but the rows of multigraphs may be empty.
    """
    return {
        "without double links": require_rows(rows[rows.variant == "plain"], "such simple graphs"),
        "with double links": rows[rows.variant == "multigraph"],
    }


def _evaluate_fit(
    rows: DataFrame, columns: list[str], question: Question, template: str
) -> Finding:
    """Evaluate whether the ratios of the fitted to the simulated curve in ``columns`` are 1.

    ``template`` is the text of the measurement, with the field {} for the deviation. For networks,
    the answer must hold both for simple graphs and for multigraphs.
    """
    if members_column(rows) == "urns":
        grade = question.grade_ratios(rows, *columns)
        return question.finding(grade, template.format(grade.text))
    grades = {
        label: question.grade_ratios(graphs, *columns)
        for label, graphs in _by_kind_of_graph(rows).items()
        if len(graphs)
    }
    choice = "whether nodes may share several links"
    return question.finding_across(choice, grades, template.format(describe_each(grades)))


def evaluate_fitted_bulk(selection: Selection, tables: Tables, question: Question) -> Finding:
    """Evaluate the ratio of the fitted to the simulated curve, in the worst bin of the bulk.

    ``curve_fit_bulk_ratio`` has that ratio. In the table of bins, ``low`` is a bin's first size,
    and ``P`` and ``P_curve_fit`` are the simulated and the fitted share of each size. The
    measurement adds how often the worst bin is the one of size 1, and how often the fitted P(1) is
    above 1, which can happen because the height of the curve is free.
    """
    rows = question.select_systems(selection.rows(tables))
    bins = selection.rows(tables, "distribution")
    grid_point = [name for name in ("E", "turnover", "urns", "nodes", "variant") if name in rows]
    size_one = bins[bins.low == 1].merge(rows, on=grid_point)
    ratio_at_one = size_one.P_curve_fit / size_one.P
    worst_at_one = np.isclose(ratio_at_one, size_one.curve_fit_bulk_ratio).sum()
    above_one = (size_one.P_curve_fit > 1).sum()
    template = (
        "in the bulk, the fitted curve is off by {}; it is furthest off at size 1 at "
        f"{worst_at_one} of these points"
    )
    if above_one:
        template += f". The curve is no distribution, and has P(1) above 1 at {above_one} of them"
    return _evaluate_fit(rows, ["curve_fit_bulk_ratio"], question, template)


def evaluate_fitted_tail(selection: Selection, tables: Tables, question: Question) -> Finding:
    """Evaluate the ratio of the fitted to the simulated share of members in the tail."""
    rows = question.select_systems(selection.rows(tables))
    template = "in the tail, the fitted curve is off by {}"
    return _evaluate_fit(rows, _tail_columns("curve_fit_ratio"), question, template)


class _System(NamedTuple):
    """The grid points of one system size. The names of its columns begin with ``prefix``."""

    label: str
    members: int
    rows: DataFrame
    prefix: str


class _Discrepancy(NamedTuple):
    """The grade of one variant in one system, and its deviation at the worst grid point."""

    grade: Grade
    largest: float


def _split_by_system(rows: DataFrame) -> list[_System]:
    """Return the large solved system, and then the simulated systems from the largest down.

    The large system is solved by the finite-size approximation. Its results are in the same rows as
    those of the simulations, in the columns that begin with "large_".

    It has `LARGE_SYSTEM` members, and takes the rows of the first simulated system, which for
    networks are those of simple graphs.
    """
    members = members_column(rows)
    kinds = _by_kind_of_graph(rows) if members == "nodes" else {"": rows}
    simulated = []
    for kind, points in kinds.items():
        for size in sorted(points[members].unique(), reverse=True):
            label = f"for {size:,} simulated {members} {kind}".strip()
            simulated.append(_System(label, size, points[points[members] == size], prefix=""))
    label = f"for {LARGE_SYSTEM:,} {members} by our solution"
    solved = _System(label, LARGE_SYSTEM, simulated[0].rows, prefix="large_")
    return [solved, *simulated]


def _bulk_discrepancy(system: _System, variant: MethodVariant, question: Question) -> _Discrepancy:
    """Grade the Kolmogorov-Smirnov distance of one variant from the sizes of ``system``.

    The distance is read from a column such as distance_corrected, with a row for each grid point (a
    combination of mean size and turnover). The worst row decides, on the scale `DISTANCE`, whose
    limits for right and roughly right are 0.01 and 0.1. The grade's own text names that row, so the
    whole text reads "0.0032 at the median and 0.0035 at worst (E = 20)".
    """
    column = f"{system.prefix}distance_{variant.column}"
    distances = system.rows[column]
    grade = question.grade(DISTANCE, system.rows, distances, standard_errors(system.rows, column))
    text = f"{DISTANCE.show(distances.median())} at the median and {grade.text}"
    return _Discrepancy(grade._replace(text=text), distances.max())


def _max_log_ratios(rows: DataFrame, columns: list[str]) -> Floats:
    """Return the largest |ln r| in each row, among the ratios r in ``columns``."""
    ratios = np.maximum(rows[columns].to_numpy(float), TINY)
    return np.abs(np.log(ratios)).max(axis=1)


def _tail_discrepancy(system: _System, variant: MethodVariant, question: Question) -> _Discrepancy:
    """Grade the ratio of one variant's share of members in the tail to that of ``system``.

    The ratios are read from columns such as corrected_ratio_1e4. The text also gives the factor
    between the sizes at which the two distributions reach those shares, from columns such as
    corrected_size_ratio_1e4. That factor is far smaller where a cutoff comes too early.
    """
    stem = system.prefix + variant.column
    share_columns = _tail_columns(f"{stem}_ratio")
    grade = question.grade_ratios(system.rows, *share_columns)
    in_share = _max_log_ratios(system.rows, share_columns)
    in_size = _max_log_ratios(system.rows, _tail_columns(f"{stem}_size_ratio"))
    text = (
        f"{FACTOR.show(np.median(in_share))} at the median and {grade.text}, and the size "
        f"by up to {FACTOR.show(in_size.max())},"
    )
    return _Discrepancy(grade._replace(text=text), in_share.max())


def _evaluate_best_variant(
    rows: DataFrame,
    question: Question,
    discrepancy_of: Callable[[_System, MethodVariant, Question], _Discrepancy],
    lead_in: str,
) -> Finding:
    """Return the answer under the best variant of the method, and report all three variants.

    One variant must serve the whole grid. The best has the smallest discrepancy at its worst point
    in the solved system, so that sampling noise cannot change the choice. Systems too small to
    converge are reported, but do not decide the answer. ``lead_in`` is the text before each
    measurement, such as "the KS distance is".
    """
    systems = _split_by_system(rows)
    solved = systems[0]
    ranked = sorted(
        METHOD_VARIANTS, key=lambda variant: discrepancy_of(solved, variant, question).largest
    )
    best = ranked[0]

    measured = f"the {best.name} variant does best"
    for variant in ranked:
        in_each_system = []
        for system in systems:
            grade = discrepancy_of(system, variant, question).grade
            in_each_system.append(f"{grade.text} {system.label}")
        measured += f". Under the {variant.name} variant, {lead_in} {'; '.join(in_each_system)}"

    converged = {}
    small = {}
    for system in systems:
        grade = discrepancy_of(system, best, question).grade
        if system.members >= MIN_CONVERGED_SIZE:
            converged[system.label] = grade
        else:
            small[system.label] = grade
    choice = "the size of the system"
    found = question.finding_across(choice, converged, measured)
    if found.key_number:
        found = found._replace(key_number=f"{found.key_number} ({best.name} variant)")
    return question.with_exemptions(found, choice, small)


def evaluate_predicted_bulk(selection: Selection, tables: Tables, question: Question) -> Finding:
    """Evaluate the Kolmogorov-Smirnov distance of the predicted Eq. (5) from the sizes."""
    rows = selection.rows(tables)
    return _evaluate_best_variant(rows, question, _bulk_discrepancy, "the KS distance is")


def evaluate_predicted_tail(selection: Selection, tables: Tables, question: Question) -> Finding:
    """Evaluate the ratio of the predicted to the true share of members in the tail."""
    rows = selection.rows(tables)
    return _evaluate_best_variant(rows, question, _tail_discrepancy, "the share is off by")
