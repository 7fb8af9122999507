"""The main findings, as Markdown whose wording depends on the run's tables.

The notebooks in results folders of earlier releases call these functions, so they are kept for
those notebooks to run. The current article does not use them. ``table`` returns a result table by a
name such as "claims" or "urns/summary".

A claim is a statement of the paper, and a number such as 27 is its ``id`` in claims.csv. The
central claims are those of the abstract and the conclusions. Each has two answers: `as_reproduced`
reads whether we see what the authors saw, and `in_general` how far the claim holds at our worst
grid point. Their method ``about`` words the answers with a set of verbs, such as `FOLLOWS`
("follows", "misses") or `IS_RIGHT` ("is right for", "is wrong for"). The choice of verbs changes
only the wording.

Eq. (5) is the paper's power law with cutoff, and its method predicts that distribution by maximum
entropy. The turnover is the share of lost balls that are lost because their whole urn exits.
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
    """Return sentences that count the central claims that were reproduced.

    An example is "With Eq. (5) fitted to simulations of the paper's size, we reproduce 8 of its 13
    central claims. We reproduce 2 of the others in part, and the rest are undecided or have no
    result to reproduce."
    """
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
    """Return a few sentences on what is reproduced in the paper's own setting.

    The first can read "Fitted to simulations without turnover, Eq. (5) follows
    [the common sizes](#claim-5) and [the rare large ones](#claim-27)." Each link leads to that
    claim in the table of claims.
    """
    seen = as_reproduced(table("claims"))
    return (
        "Fitted to simulations without turnover, Eq. (5) "
        f"{seen.about(FOLLOWS, WITHOUT_TURNOVER)}. "
        f"With turnover it {seen.about(FOLLOWS, WITH_TURNOVER)}. "
        f"In networks it {seen.about(FOLLOWS, _NETWORKS)}. "
        f"Of the paper's other results we {seen.about(REPRODUCE, _OTHER_SYSTEMS | _RECURSION)}."
    )


def findings(table: Table) -> str:
    """Return a few sentences on how far the method holds as a prediction.

    Here Eq. (5) is predicted from measured means instead of fitted, and the worst grid point
    decides. After an opening sentence there is one each for urns without turnover, urns with it,
    networks and other systems. One can read "Without turnover it is right for
    [the common sizes](#claim-5) and [the rare large ones](#claim-27)."
    """
    holds = in_general(table("claims"))
    return (
        "As a prediction, we evaluate Eq. (5) at its worst. "
        f"Without turnover it {holds.about(IS_RIGHT, WITHOUT_TURNOVER)}. "
        f"With turnover it {holds.about(IS_RIGHT, WITH_TURNOVER)}. "
        f"In networks it {holds.about(IS_RIGHT, _NETWORKS)}. "
        f"Beyond the paper's own process, the method {holds.about(IS_RIGHT, _OTHER_SYSTEMS)}."
    )


def dashed_lines(table: Table) -> str:
    """Return a sentence on whether the predicted curves, dashed in Figure 1a, follow the tails.

    An example is "At its worst, the predicted curve follows [the tail without turnover](#claim-27),
    but misses [the tail with turnover](#claim-28)."
    """
    tails = {27: "the tail without turnover", 28: "the tail with turnover"}
    return f"At its worst, the predicted curve {in_general(table('claims')).about(FOLLOWS, tails)}."


def misses_in_the_tail(ratios: pd.Series) -> str:
    """Return sentences that count the grid points where the predicted tail is clearly off.

    ``ratios`` are the predicted over the true shares of the largest members. One is clearly off if
    it lies beyond the threshold for "right" on the scale `FACTOR`, a factor of 1.5.

    The text continues a sentence of the notebook. The ratios 0.1, 0.2, 1 and 9 give "the prediction
    is clearly too low at 2 of the 4 grid points. It is clearly too high at 1."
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
