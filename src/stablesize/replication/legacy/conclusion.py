"""The main findings, as Markdown whose wording depends on the run's tables.

Each function takes ``table``, which returns a table by a name such as "claims" or "urns/summary".
"""

from collections.abc import Callable

import numpy as np
import pandas as pd

from stablesize.replication.legacy.answers import (
    FOLLOWS,
    IS_RIGHT,
    REPRODUCE,
    as_reproduced,
    in_general,
)
from stablesize.replication.verdicts.points import PAPERS_SIZES
from stablesize.replication.verdicts.scales import FACTOR, NO, PARTLY, YES

Table = Callable[[str], pd.DataFrame]

# The central claims, by what each is about.
WITHOUT_TURNOVER = {5: "the common sizes", 27: "the rare large ones"}
WITH_TURNOVER = {6: "the common sizes", 28: "the rare large ones"}
_NETWORKS = {29: "the common degrees", 31: "the hubs under turnover", 30: "the hubs without it"}
_OTHER_SYSTEMS = {
    22: "the velocities of a gas",
    23: "the tails of growing systems",
    33: "the tail under multiplicative noise",
}
_RECURSION = {20: "the sums of exact probabilities"}


def too_small(table: Table) -> str:
    """Return a sentence if the run's systems are smaller than the paper's, or else ""."""
    largest = {"urns": table("urns/summary").urns, "nodes": table("networks/summary").nodes}
    if all(largest[members].max() >= max(sizes) for members, sizes in PAPERS_SIZES.items()):
        return ""
    return "This run is too small to test the paper, as its systems are smaller than the paper's."


def central_tally(table: Table) -> str:
    """Return sentences that count the central claims that were reproduced."""
    answers = table("claims").query("kind == 'central'").reproduced
    full, part, failed = (answers.eq(each).sum() for each in (YES, PARTLY, NO))
    text = (
        f"With Eq. (5) fitted to simulations of the paper's size, we reproduce {full or 'none'} of "
        f"its {len(answers)} central claims. We reproduce {part or 'none'} of the others in part"
    )
    if failed:
        text += f", and contradict {failed}"
    if full + part + failed < len(answers):
        text += ", and the rest are undecided or have no result to reproduce"
    return f"{text}."


def reproduced(table: Table) -> str:
    """Return a few sentences on what is reproduced in the paper's own setting."""
    seen = as_reproduced(table("claims"))
    return (
        "Fitted to simulations without turnover, Eq. (5) "
        f"{seen.about(FOLLOWS, WITHOUT_TURNOVER)}. "
        f"With turnover it {seen.about(FOLLOWS, WITH_TURNOVER)}. "
        f"In networks it {seen.about(FOLLOWS, _NETWORKS)}. "
        f"Of the paper's other results we {seen.about(REPRODUCE, _OTHER_SYSTEMS | _RECURSION)}."
    )


def findings(table: Table) -> str:
    """Return a few sentences on how far the method holds as a prediction."""
    holds = in_general(table("claims"))
    return (
        "As a prediction, we evaluate Eq. (5) at its worst. "
        f"Without turnover it {holds.about(IS_RIGHT, WITHOUT_TURNOVER)}. "
        f"With turnover it {holds.about(IS_RIGHT, WITH_TURNOVER)}. "
        f"In networks it {holds.about(IS_RIGHT, _NETWORKS)}. "
        f"Beyond the paper's own process, the method {holds.about(IS_RIGHT, _OTHER_SYSTEMS)}."
    )


def dashed_lines(table: Table) -> str:
    """Return a sentence on whether the predicted curves, dashed in Figure 1a, follow the tails."""
    tails = {27: "the tail without turnover", 28: "the tail with turnover"}
    return f"At its worst, the predicted curve {in_general(table('claims')).about(FOLLOWS, tails)}."


def misses_in_the_tail(ratios: pd.Series) -> str:
    """Return sentences that count the grid points where the predicted tail is clearly off.

    ``ratios`` are the predicted over the true shares of the largest members. One is clearly off if
    it lies beyond the threshold for "right" on the scale `FACTOR`.
    """
    limit, ratios = np.exp(FACTOR.right), ratios.dropna()
    low, high = (ratios < 1 / limit).sum(), (ratios > limit).sum()
    return (
        f"the prediction is clearly too low at {low or 'none'} of the {len(ratios)} grid points. "
        f"It is clearly too high at {high or 'none'}."
    )


def conclusion(table: Table) -> str:
    """Return the last section of the notebooks in the results folders of an earlier release."""
    return (
        f"{findings(table)}\n\nThese results come from a release that did not ask what was "
        "reproduced, and evaluated some claims by other criteria. Run the workflow again for the "
        "whole conclusion."
    )
