"""Claims about networks alone."""

import numpy as np
from pandas import DataFrame, concat

from stablesize.base.display import listed
from stablesize.replication.engine.store import Tables
from stablesize.replication.verdicts.claim import claim, method, not_shown
from stablesize.replication.verdicts.points import need
from stablesize.replication.verdicts.questions import Finding, Question
from stablesize.replication.verdicts.scales import RELATIVE
from stablesize.replication.verdicts.words import moves, span


@claim(
    17,
    "In a network, turnover cannot pass one half.",
    kind="by construction",
    where="Section 4.3",
    expected="0.5 when exit is the only way to lose a link",
    criterion="The relative excess of the measured turnover over 0.5, {point}: {relative}.",
    evidence="fig5 networks/summary",
)
def network_turnover(tables: Tables, question: Question) -> Finding:
    table = question.systems(tables["networks/summary"])
    rows = need(table.query("turnover == 0.5"), "networks at turnover 0.5")
    excess = np.maximum(2 * rows.measured_turnover - 1, 0)
    return question.finding(
        question.grade(RELATIVE, rows, excess, 2 * rows.measured_turnover_se),
        f"{span(rows.measured_turnover, '.3f')}, counting links whose two nodes exit together",
    )


_CUT_OFF = (
    "The cutoff 1/β lies below the largest degree: {direction}. β is fitted by least squares on "
    "the whole curve, and also by likelihood from tail_from on."
)


def _cut_off(rows: DataFrame, question: Question) -> Finding:
    """Whether e^(-βn) takes a factor of e or more from the share of the largest degree."""
    grades = {}
    for label, fit in (("to the curve", "curve_fit_beta"), ("to the tail", "tail_fit_beta")):
        known = need(rows.dropna(subset=[fit, f"{fit}_se"]), "a tail that can be fitted")
        error = np.hypot(known[f"{fit}_se"] * known.largest, known[fit] * known.largest_se)
        grades[f"for the fit {label}"] = question.direction(known[fit] * known.largest - 1, error)
    each = listed([f"in {grade.words} networks {label}" for label, grade in grades.items()])
    return question.across("the fit", grades, f"the cutoff lies below the largest degree {each}")


@method(_CUT_OFF)
def _cut_off_at_the_papers_size(tables: Tables, question: Question) -> Finding:
    return _cut_off(question.systems(tables["networks/summary"]), question)


@claim(
    18,
    "A network has a cutoff at every turnover.",
    where="Section 4.3",
    expected="no simulated network is scale-free up to its largest degree",
    criterion="In the simulated networks of every size. " + _CUT_OFF,
    evidence="fig_network_cutoff networks/summary network_scaling/summary network_scaling/law",
    reproduced=_cut_off_at_the_papers_size,
)
def network_cutoff(tables: Tables, question: Question) -> Finding:
    rows = concat([tables["networks/summary"], tables["network_scaling/summary"]])
    found = _cut_off(rows, question)
    law = tables["network_scaling/law"].dropna(subset="tail_fit_beta").sort_values("nodes")
    ends = [
        f"{moves(*rows.tail_fit_beta.iloc[-2:])} at μ = {turnover:g}"
        for turnover, rows in law.groupby("turnover")
        if len(rows) > 1
    ]
    if not ends:
        return found
    lasting = (
        "Whether the cutoff stays in place is another matter: between "
        f"{listed([f'{size:,}' for size in law.nodes.unique()[-2:]])} nodes, by our law, the "
        f"tail's β {listed(ends)}"
    )
    return found._replace(measured=f"{found.measured}. {lasting}")


@claim(
    19,
    "Nodes that leave at a fixed age make the cutoff stronger.",
    where="Section 4.3",
    expected="a larger β and a smaller largest degree at the same exit rate",
    criterion="Both: {direction}.",
    evidence="fig5 network_variants/summary",
    reproduced=not_shown("the paper reports it from the authors' earlier work"),
)
def fixed_lifetime(tables: Tables, question: Question) -> Finding:
    table = need(
        tables["network_variants/summary"].query("turnover > 0"), "variants with turnover", 3
    )
    plain, fixed = (table[table.variant == name].iloc[0] for name in ("plain", "lifetime"))
    gains = [fixed.beta - plain.beta, plain.largest - fixed.largest]
    errors = [np.hypot(fixed.beta_se, plain.beta_se), np.hypot(fixed.largest_se, plain.largest_se)]
    return question.finding(
        question.direction(gains, errors),
        f"β {moves(plain.beta, fixed.beta, '.3f')}, and the largest degree "
        f"{moves(plain.largest, fixed.largest, '.0f')}",
    )
