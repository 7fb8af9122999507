"""The report's findings and conclusion, as Markdown whose words follow from the run's tables.

Each function takes ``table``, which returns a table by a name such as "claims" or "urns/summary".
"""

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd

from stablesize.base.display import listed
from stablesize.replication.experiments.finite.systems import SYSTEMS, grid_points
from stablesize.replication.experiments.urns.rows import largest, without_cutoff
from stablesize.replication.verdicts.scales import (
    APPROXIMATE,
    FACTOR,
    FAILS,
    HOLDS,
    INCONCLUSIVE,
    NO,
    PARTLY,
    YES,
)
from stablesize.replication.verdicts.words import moves

Table = Callable[[str], pd.DataFrame]

# What the central claims say that the method gets right. Claims with one verdict share a phrase.
Subjects = Mapping[tuple[int, ...], str]
_OWN: Subjects = {
    (5, 27): "urns of every size without turnover",
    (5,): "the bulk of the sizes of urns without turnover",
    (27,): "the largest urns without turnover",
    (6, 28): "urns with turnover",
    (6,): "the bulk of the sizes of urns with turnover",
    (28,): "the largest urns under turnover",
    (29,): "the bulk of a network's degrees",
    (30, 31): "the hubs of a network",
    (30,): "a network's hubs without turnover",
    (31,): "a network's hubs under turnover",
}
_OTHER: Subjects = {
    (22,): "the gas",
    (23,): "the power laws of Yule and Barabási-Albert",
    (33,): "the power law of multiplicative noise",
}
_RECURSION: Subjects = {(20,): "the sums of exact probabilities"}
_REPRODUCED = {
    YES: "We see what the authors saw for {subjects}.",
    PARTLY: "We see part of what they saw for {subjects}.",
    NO: "We do not see what they saw for {subjects}.",
    INCONCLUSIVE: "This run cannot decide it for {subjects}.",
}
_IN_GENERAL = {
    HOLDS: "{name} is right for {subjects}.",
    APPROXIMATE: "{name} is approximately right for {subjects}.",
    FAILS: "{name} is wrong for {subjects}.",
    INCONCLUSIVE: "This run cannot decide it for {subjects}.",
}
_OLDER_RESULTS = (
    "These results come from a release that did not ask what was reproduced, and judged some "
    "claims by other criteria. Run the workflow again for the whole conclusion."
)


def _cited(number: int, text: str | None = None) -> str:
    return f"[{text or f'claim {number}'}](#claim-{number})"


def _verdicts(table: Table) -> pd.Series:
    return table("claims").set_index("id").verdict


def _by_answer(
    table: Table, column: str, phrases: Mapping[str, str], subjects: Subjects, name: str = ""
) -> str:
    """A sentence for each answer that one of the claims in ``subjects`` got in ``column``."""
    claims = table("claims").set_index("id")
    reasons = "depends_on" if column == "verdict" else f"{column}_depends_on"
    depends_on = claims[reasons].dropna() if reasons in claims else pd.Series()

    def named(numbers: pd.Index) -> str:
        found, left = [], set(numbers)
        for covered, text in subjects.items():
            if left.issuperset(covered):
                found.append(_cited(covered[0], text))
                left -= set(covered)
        return listed(found) if found else ""

    sentences: list[str] = []
    for answer, phrase in phrases.items():
        if found := named(claims.index[claims[column] == answer].difference(depends_on.index)):
            sentences.append(phrase.format(name="It" if sentences else name, subjects=found))
    for choice, rows in depends_on.groupby(depends_on):
        if found := named(rows.index):
            sentences.append(f"For {found}, the answer depends on {choice}.")
    return " ".join(sentences)


def reproduced(table: Table) -> str:
    """What we see in the paper's own setting, in a few sentences."""
    seen = _by_answer(table, "reproduced", _REPRODUCED, {**_OWN, **_OTHER, **_RECURSION})
    return f"We first take the paper's own setting, and fit Eq. (5) to the simulated curves. {seen}"


def findings(table: Table) -> str:
    """How far the method holds as a prediction, in a few sentences."""
    own = _by_answer(table, "verdict", _IN_GENERAL, _OWN, "Predicted from E and C, Eq. (5)")
    other = _by_answer(table, "verdict", _IN_GENERAL, _OTHER, "The method")
    return f"{own} {other}"


def dashed_lines(table: Table) -> str:
    """How the two curves of Eq. (5) do in Figure 1a, as plain text."""
    claims = table("claims").set_index("id")
    words = {
        **dict.fromkeys((YES, HOLDS), "follows the tail"),
        **dict.fromkeys((PARTLY, APPROXIMATE), "follows the tail only roughly"),
        **dict.fromkeys((NO, FAILS), "misses the tail"),
        INCONCLUSIVE: "cannot be judged by this run",
    }
    curves = {
        "reproduced": "the fitted curve {} at the median grid point",
        "verdict": "the predicted curve {} at the worst grid point",
    }
    sentences = []
    for number, case in ((28, "With turnover"), (27, "Without it")):
        said = [text.format(words[claims[c][number]]) for c, text in curves.items() if c in claims]
        sentences.append(f"{case}, {', and '.join(said)} (claim {number}).")
    return " ".join(sentences)


def _too_high_and_too_low(points: pd.DataFrame, column: str) -> str:
    """At how many points the ratio in ``column`` is off by more than the scale allows."""
    limit = np.exp(FACTOR.right)
    high, low = (points[column] > limit).sum(), (points[column] < 1 / limit).sum()
    return (
        f"too high by a factor of over {limit:g} in {high} of {len(points)} cases, and too low by "
        f"as much in {low}"
    )


def _under_turnover(table: Table) -> str:
    points = largest(table("urns/summary")).query("turnover > 0")
    text = (
        "With turnover, the trouble is that one exponent has to serve for all sizes. Take the size "
        "that one urn in 10,000 reaches in the exact law. Among our grid points with turnover, the "
        f"predicted share there is {_too_high_and_too_low(points, 'exact_maxent_ratio_1e4')}."
    )
    if len(uncut := without_cutoff(points)):
        at = uncut.loc[uncut.exact_maxent_ratio_1e4.idxmin()]
        text += (
            " Above a critical turnover the exact law has no cutoff at all, and its tail has a "
            f"slope of its own. At E = {at.E:g} and μ = {at.turnover:g}, the tail has α = "
            f"{at.exact_tail_alpha:.2f}, while E and C give α = {at.exact_alpha:.2f}."
        )
    return text


def _in_networks(table: Table) -> str:
    points = pd.concat([table("networks/summary"), table("network_scaling/summary")])
    text = (
        "A network's hubs can run out of partners, which Eq. (5) does not allow for. Take the "
        "degree that one node in 10,000 reaches. Among our simulated networks, the predicted share "
        f"there is {_too_high_and_too_low(points, 'maxent_ratio_1e4')}."
    )
    law = table("network_scaling/law").dropna(subset="tail_fit_beta").sort_values("nodes")
    for turnover, rows in law.groupby("turnover"):
        if len(rows) > 1:
            before, last = rows.iloc[-2], rows.iloc[-1]
            text += (
                f" At μ = {turnover:g}, by our law, the β of the tail "
                f"{moves(before.tail_fit_beta, last.tail_fit_beta)} between {before.nodes:,.0f} "
                f"and {last.nodes:,.0f} nodes."
            )
    return text


def _why(table: Table) -> list[str]:
    verdicts, reasons = _verdicts(table), []
    if verdicts[5] == HOLDS:
        reasons.append(
            "There is a good reason for the success without turnover. As q gets small, the exact "
            "law becomes Fisher's log-series, and that has precisely the form of Eq. (5)."
        )
    if verdicts[28] in (APPROXIMATE, FAILS):
        reasons.append(_under_turnover(table))
    if {verdicts[30], verdicts[31]} != {HOLDS}:
        reasons.append(_in_networks(table))
    return reasons


def _argument(table: Table) -> str:
    verdicts = _verdicts(table)
    stationary = {
        HOLDS: "That sum is indeed stationary",
        APPROXIMATE: "That sum is roughly stationary",
        FAILS: "That sum is not stationary in this run",
        INCONCLUSIVE: "This run cannot tell whether that sum is stationary",
    }
    maximal = {
        HOLDS: "Each step is also as random as its mean and spread allow",
        APPROXIMATE: "Each step is nearly as random as its mean and spread allow",
        FAILS: "Some steps are far less random than their mean and spread allow",
        INCONCLUSIVE: "This run cannot tell whether each step is as random as it can be",
    }
    return (
        "The paper adds up the entropies of the urns' next steps, which comes down to C, and takes "
        f"that as a constraint. {stationary[verdicts[34]]} ({_cited(34)}). "
        f"{maximal[verdicts[35]]} ({_cited(35)}). Eq. (5) is then the least committal law "
        "with the right E and C.\n\nIn a stationary system every average is stationary, so that "
        "alone does not single out C. [Our derivation](#when-the-method-works) supplies the "
        "missing step for processes of small steps: there the entropy of a step does act as a "
        "constraint. It also says which second constraint a system needs, and that exits break "
        "the argument. The value of C is another matter, which the paper takes from a simulation."
    )


def _advice(table: Table) -> str:
    points = pd.concat(grid_points(system, table) for system in SYSTEMS)
    paper, finite = points.distance_maxent.max(), points.distance_finite.max()
    in_tail = points.finite_tail_ratio.max(), 1 / points.finite_tail_ratio.min()
    summary = "Eq. (5) is a compact summary of a distribution, and `stablesize fit` fits it. "
    if _verdicts(table)[[27, 28, 30, 31]].eq(HOLDS).all():
        summary += "In this run it also gives the share of the largest members."
    else:
        summary += "Do not rely on E and C alone for the share of the largest members."
    closer = (points.distance_finite < points.distance_maxent).sum()
    return (
        f"{summary}\n\nTo predict sizes from E and μ, `stablesize predict` needs no simulation. "
        "It is exact for infinitely many urns, and `--urns` or `--nodes` gives the law for a "
        f"finite system. Over all our simulations, that law is within a KS distance of "
        f"{finite:.2g}, and Eq. (5), with the simulated C given to it, within {paper:.2g}. The "
        f"finite law is the closer of the two at {closer} of {len(points)} points. "
        "Out to the typical largest size, its share of large members is "
        f"right within a factor of {max(in_tail):.1f}. All of this "
        "concerns the paper's process; whether a real system follows that process is a question "
        "for its own data."
    )


def conclusion(table: Table) -> str:
    """The body of the report's last section."""
    if "reproduced" not in table("claims"):
        return f"{findings(table)}\n\n{_OLDER_RESULTS}"
    sections = {
        "What was reproduced": [reproduced(table)],
        "How far it holds": [findings(table), *_why(table)],
        "What the argument from entropy establishes": [_argument(table)],
        "What a modeller should use": [_advice(table)],
    }
    return "\n\n".join(f"### {title}\n\n" + "\n\n".join(text) for title, text in sections.items())
