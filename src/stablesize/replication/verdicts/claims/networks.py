"""Claims about networks alone."""

import numpy as np
from pandas import DataFrame

from stablesize.base.display import listed
from stablesize.replication.engine.store import Tables
from stablesize.replication.verdicts.changes import (
    relative_fall,
)
from stablesize.replication.verdicts.claim import Claim, Method, NotShown
from stablesize.replication.verdicts.points import (
    CONVERGED,
    need,
    paired_with_largest,
)
from stablesize.replication.verdicts.questions import Finding, Question
from stablesize.replication.verdicts.ranges import ALL_TURNOVERS, FITTED_TAILS, MEAN_DEGREES
from stablesize.replication.verdicts.scales import (
    RELATIVE,
)
from stablesize.replication.verdicts.words import moves, span

# The paper does not say how it fitted β.
_FITS = {"for the fit to the curve": "curve_fit_beta", "for the fit to the tail": "tail_fit_beta"}


def _turnover_limit(tables: Tables, question: Question) -> Finding:
    """The excess max(μ/0.5 − 1, 0) of the measured turnover μ, where no link is rewired."""
    table = question.systems(tables["networks/summary"])
    rows = need(table.query("turnover == 0.5"), "networks at turnover 0.5")
    excess = np.maximum(rows.measured_turnover / 0.5 - 1, 0)
    grade = question.grade(RELATIVE, rows, excess, rows.measured_turnover_se / 0.5)
    measured = (
        f"{span(rows.measured_turnover, '.3f')}, counting links whose two nodes exit together"
    )
    return question.finding(grade, measured)


TURNOVER_LIMIT = Claim(
    id=17,
    text="In a network, turnover cannot pass one half.",
    kind="by construction",
    where="Section 4.3",
    expected="0.5 when exit is the only way to lose a link",
    figure="fig5",
    tables=["networks/summary"],
    in_general=Method(
        _turnover_limit,
        "The relative excess of the measured turnover over 0.5, {point}: {relative}.",
    ),
)


def _cutoff_at_the_papers_size(tables: Tables, question: Question) -> Finding:
    """Whether βk > 1 at the largest degree k, so that the cutoff takes a factor of e from P(k).

    With β and k taken as independent, the error of βk is √((k·se_β)² + (β·se_k)²) to first order.
    """
    networks = question.systems(tables["networks/summary"])
    grades = {}
    for label, fit in _FITS.items():
        rows = need(networks.dropna(subset=[fit, f"{fit}_se"]), "a tail that can be fitted")
        product = rows[fit] * rows.largest
        product_se = np.hypot(rows[f"{fit}_se"] * rows.largest, rows[fit] * rows.largest_se)
        grades[label] = question.grade_direction(product - 1, product_se)
    each = listed([f"in {grade.words} networks {label}" for label, grade in grades.items()])
    measured = f"the cutoff lies below the largest degree {each}"
    return question.finding_across("the fit", grades, measured)


def _trend_of_beta(smaller: DataFrame, larger: DataFrame) -> str:
    """In words, how the fitted β moves from each row of ``smaller`` to that of ``larger``."""
    trends = []
    for before, after in zip(smaller.itertuples(), larger.itertuples(), strict=True):
        trend = moves(before.tail_fit_beta, after.tail_fit_beta)
        trends.append(f"{trend} at μ = {before.turnover:g}")
    return listed(trends)


def _cutoff_lasts(tables: Tables, question: Question) -> Finding:
    """The relative fall of the fitted β between the two largest networks. A rise counts as 0."""
    sources = {
        "by our solution": tables["network_scaling/law"],
        "as simulated": tables["network_scaling/summary"],
    }
    grades = {}
    measured = []
    for label, table in sources.items():
        converged = table[table.nodes >= CONVERGED].dropna(subset="tail_fit_beta")
        two_largest = sorted(converged.nodes.unique())[-2:]
        if len(two_largest) < 2:
            continue
        rows = converged[converged.nodes.isin(two_largest)]
        smaller, larger = paired_with_largest(rows, along="nodes", within=["turnover"])
        fall, fall_se = relative_fall(smaller, larger, "tail_fit_beta")
        grades[label] = question.grade(RELATIVE, smaller, np.maximum(fall, 0), fall_se)
        trend = _trend_of_beta(smaller, larger)
        measured.append(f"{label} from {span(two_largest, ',.0f')} nodes, the fitted β {trend}")
    return question.finding_across("the size of the system", grades, "; ".join(measured))


NETWORK_CUTOFF = Claim(
    id=18,
    text="A network has a cutoff at every turnover.",
    where="Section 4.3",
    expected="a cutoff that belongs to the process, and so stays in place as the network grows",
    figure="fig_network_cutoff",
    tables=["networks/summary", "network_scaling/summary", "network_scaling/law"],
    reproduced=Method(
        _cutoff_at_the_papers_size,
        "The cutoff 1/β lies below the largest degree: {direction}. β is fitted by least squares "
        "on the curve, and also by likelihood from tail_from on.",
        needs={"networks/summary": MEAN_DEGREES | ALL_TURNOVERS},
    ),
    in_general=Method(
        _cutoff_lasts,
        "Every finite network has a largest degree, so we ask whether the cutoff lasts. The "
        "relative fall of the β that is fitted by likelihood from tail_from on, between the two "
        f"largest networks of {CONVERGED:,} nodes or more, "
        "{point}: {relative}. This is done by our solution, and in the simulations.",
        needs={"network_scaling/law": FITTED_TAILS},
    ),
)


def _fixed_lifetime(tables: Tables, question: Question) -> Finding:
    """Whether a fixed lifetime raises β and lowers the largest degree, against random exit.

    The two networks are independent runs, so their errors add in quadrature.
    """
    variants = tables["network_variants/summary"].query("turnover > 0")
    need(variants, "variants with turnover", least=3)  # plain, with clustering, with a lifetime
    plain = variants[variants.variant == "plain"].iloc[0]
    fixed = variants[variants.variant == "lifetime"].iloc[0]
    effects = [fixed.beta - plain.beta, plain.largest - fixed.largest]
    errors = [np.hypot(fixed.beta_se, plain.beta_se), np.hypot(fixed.largest_se, plain.largest_se)]
    measured = (
        f"β {moves(plain.beta, fixed.beta, '.3f')}, and the largest degree "
        f"{moves(plain.largest, fixed.largest, '.0f')}"
    )
    return question.finding(question.grade_direction(effects, errors), measured)


FIXED_LIFETIME = Claim(
    id=19,
    text="Nodes that leave at a fixed age make the cutoff stronger.",
    where="Section 4.3",
    expected="a larger β and a smaller largest degree at the same exit rate",
    figure="fig5",
    tables=["network_variants/summary"],
    reproduced=NotShown("the paper reports it from the authors' earlier work"),
    in_general=Method(_fixed_lifetime, "Both: {direction}."),
)
