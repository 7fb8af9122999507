"""Claims about networks alone.

The paper describes the degrees k by Eq. (5), the power law with cutoff P(k) ∝ k^−(α+1)·exp(−βk). A
link is lost by rewiring or by the exit of one of its nodes, and the turnover μ is the share of lost
link ends whose own node exits. The column ``largest`` is the time average of the largest degree.
`BETA_FITS` names two fits of β: ``tail_fit_beta`` by likelihood on the tail, and ``curve_fit_beta``
by least squares on ln P. A column ``x_se`` has the standard errors of ``x``.

The ``question`` of a claim's function is either whether the paper is reproduced, which the median
row decides, or how far the claim holds, which the worst row decides. It grades deviations from 0
(right up to 5% and roughly right up to 25% on the scale `RELATIVE`) or effects that should be
positive, and puts the answer and the text of the measurement into a `Finding`.
"""

import numpy as np
from pandas import DataFrame

from stablesize.base.display import listed
from stablesize.replication.engine.store import Tables
from stablesize.replication.verdicts.changes import relative_fall
from stablesize.replication.verdicts.claim import Claim, Method, NotShown
from stablesize.replication.verdicts.points import (
    BETA_FITS,
    MIN_CONVERGED_SIZE,
    pair_with_largest,
    require_rows,
)
from stablesize.replication.verdicts.questions import Finding, Question
from stablesize.replication.verdicts.ranges import ALL_TURNOVERS, FITTED_TAILS, MEAN_DEGREES
from stablesize.replication.verdicts.scales import RELATIVE
from stablesize.replication.verdicts.words import moves, span


def _evaluate_turnover_limit(tables: Tables, question: Question) -> Finding:
    """Evaluate the excess max(μ/0.5 − 1, 0) of the measured turnover μ, without rewiring.

    At the nominal turnover 0.5, links are lost only by exit, and each takes one end from the node
    that exits and one from its neighbour. ``measured_turnover`` counts the ends that were actually
    lost. It can be slightly above 0.5, because both nodes of a link can exit in the same step.
    """
    table = question.select_systems(tables["networks/summary"])
    rows = require_rows(table.query("turnover == 0.5"), "networks at turnover 0.5")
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
        _evaluate_turnover_limit,
        "The relative excess of the measured turnover over 0.5, {point}: {relative}.",
    ),
)


def _evaluate_cutoff_at_papers_size(tables: Tables, question: Question) -> Finding:
    """Evaluate whether βk > 1 at the largest degree k, so that the cutoff 1/β lies below it.

    The cutoff then reduces P(k) by more than a factor of e. With β and k taken as independent, the
    standard error of βk is √((k·se_β)² + (β·se_k)²) to first order.
    """
    networks = question.select_systems(tables["networks/summary"])
    grades = {}
    for label, fit in BETA_FITS.items():
        rows = require_rows(networks.dropna(subset=[fit, f"{fit}_se"]), "a tail that can be fitted")
        product = rows[fit] * rows.largest
        product_se = np.hypot(rows[f"{fit}_se"] * rows.largest, rows[fit] * rows.largest_se)
        grades[label] = question.grade_direction(product - 1, product_se)
    each = listed([f"in {grade.text} networks {label}" for label, grade in grades.items()])
    measured = f"the cutoff lies below the largest degree {each}"
    return question.finding_across("the fit", grades, measured)


def _describe_beta_changes(smaller: DataFrame, larger: DataFrame) -> str:
    """Describe how the fitted β changes from each row of ``smaller`` to that of ``larger``.

    An example is "stays at 0.055 at μ = 0 and falls from 0.0028 to 0.00053 at μ = 0.5".
    """
    trends = []
    for before, after in zip(smaller.itertuples(), larger.itertuples(), strict=True):
        trend = moves(before.tail_fit_beta, after.tail_fit_beta)
        trends.append(f"{trend} at μ = {before.turnover:g}")
    return listed(trends)


def _evaluate_cutoff_persists(tables: Tables, question: Question) -> Finding:
    """Evaluate the relative fall of the fitted β between the two largest networks.

    A cutoff that belongs to the process keeps its β as the network grows, whereas one that is due
    to the finite size recedes. The fall from x to y is (x − y) / max(x, y), and a rise counts as no
    deviation. The table network_scaling/law has our finite-size approximation. It or the
    simulations are skipped if they have fewer than two sizes of at least `MIN_CONVERGED_SIZE`
    nodes.
    """
    sources = {
        "by our solution": tables["network_scaling/law"],
        "as simulated": tables["network_scaling/summary"],
    }
    grades = {}
    measured = []
    for label, table in sources.items():
        converged = table[table.nodes >= MIN_CONVERGED_SIZE].dropna(subset="tail_fit_beta")
        two_largest = sorted(converged.nodes.unique())[-2:]
        if len(two_largest) < 2:
            continue
        rows = converged[converged.nodes.isin(two_largest)]
        smaller, larger = pair_with_largest(rows, along="nodes", within=["turnover"])
        fall, fall_se = relative_fall(smaller, larger, "tail_fit_beta")
        grades[label] = question.grade(RELATIVE, smaller, np.maximum(fall, 0), fall_se)
        trend = _describe_beta_changes(smaller, larger)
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
        _evaluate_cutoff_at_papers_size,
        "The cutoff 1/β lies below the largest degree: {direction}. β is fitted by least squares "
        "on the curve, and also by likelihood from tail_from on.",
        needs={"networks/summary": MEAN_DEGREES | ALL_TURNOVERS},
    ),
    in_general=Method(
        _evaluate_cutoff_persists,
        "Every finite network has a largest degree, so we ask whether the cutoff lasts. The "
        "relative fall of the β that is fitted by likelihood from tail_from on, between the two "
        f"largest networks of {MIN_CONVERGED_SIZE:,} nodes or more, "
        "{point}: {relative}. This is done by our solution, and in the simulations.",
        needs={"network_scaling/law": FITTED_TAILS},
    ),
)


def _evaluate_fixed_lifetime(tables: Tables, question: Question) -> Finding:
    """Evaluate whether a fixed lifetime gives a larger β and smaller hubs than random exit.

    The table has one row for each variant of the network, all at one grid point. Its ``beta`` is
    that with which Eq. (5) has the measured means of k and ln k. The two networks are independent
    runs, so their errors add in quadrature.
    """
    variants = tables["network_variants/summary"].query("turnover > 0")
    # The three variants are plain, with clustering, and with a fixed lifetime.
    require_rows(variants, "variants with turnover", min_rows=3)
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
    in_general=Method(_evaluate_fixed_lifetime, "Both: {direction}."),
)
