"""The report's findings and conclusion, as Markdown whose words follow from the run's tables.

Each function takes ``table``, which returns a table by a name such as "claims" or "urns/summary".
"""

from collections.abc import Callable, Mapping, Sequence

import pandas as pd

from stablesize.replication.experiments.finite.systems import SYSTEMS, grid_points
from stablesize.replication.experiments.urns.rows import largest, without_cutoff
from stablesize.replication.verdicts.scales import APPROXIMATE, FAILS, HOLDS, INCONCLUSIVE

Table = Callable[[str], pd.DataFrame]

# What the central claims say that the method gets right. Claims with one verdict share a phrase.
Subjects = Mapping[tuple[int, ...], str]
_OWN: Subjects = {
    (5, 27): "urns without turnover, from the smallest to the largest",
    (5,): "the bulk of the sizes of urns without turnover",
    (27,): "the largest urns without turnover",
    (6, 28): "urns with turnover",
    (6,): "the bulk of the sizes of urns with turnover",
    (28,): "the largest urns under turnover",
    (29,): "the bulk of a network's degrees",
    (30, 31): "the largest hubs of a network",
    (30,): "the largest hubs without turnover",
    (31,): "the largest hubs under turnover",
}
_OTHER: Subjects = {
    (22,): "the gas",
    (23,): "the growing systems of Yule and Barabási-Albert",
    (33,): "multiplicative noise",
}
_PHRASES = {
    HOLDS: "{} is right for",
    APPROXIMATE: "{} is approximately right for",
    FAILS: "{} is wrong for",
    INCONCLUSIVE: "This run is too small to judge",
}


def _listed(items: Sequence[str]) -> str:
    return items[0] if len(items) == 1 else f"{', '.join(items[:-1])} and {items[-1]}"


def _cited(number: int, text: str | None = None) -> str:
    return f"[{text or f'claim {number}'}](#claim-{number})"


def _verdicts(table: Table) -> pd.Series:
    return table("claims").set_index("id").verdict


def _by_verdict(table: Table, name: str, subjects: Subjects) -> str:
    """A sentence for each verdict that one of the claims in ``subjects`` got."""
    verdicts = _verdicts(table)
    sentences: list[str] = []
    for verdict, phrase in _PHRASES.items():
        found, left = [], set(verdicts.index[verdicts == verdict])
        for numbers, text in subjects.items():
            if left.issuperset(numbers):
                found.append(_cited(numbers[0], text))
                left -= set(numbers)
        if found:
            sentences.append(f"{phrase.format('It' if sentences else name)} {_listed(found)}.")
    return " ".join(sentences)


def findings(table: Table) -> str:
    """What we found, in a few sentences."""
    own, other = _by_verdict(table, "Eq. (5)", _OWN), _by_verdict(table, "the method", _OTHER)
    return f"{own} Among known systems, {other[0].lower()}{other[1:]}"


def dashed_lines(table: Table) -> str:
    """How Eq. (5) does in Figure 1a, as plain text."""
    verdicts = _verdicts(table)
    words = {
        HOLDS: "follow the tail",
        APPROXIMATE: "follow the tail only roughly",
        FAILS: "miss the tail",
        INCONCLUSIVE: "cannot be judged in the tail by this run",
    }
    return (
        f"With turnover, the dashed lines {words[verdicts[28]]} (claim 28). "
        f"Without it, they {words[verdicts[27]]} (claim 27)."
    )


def _why(table: Table) -> list[str]:
    verdicts, reasons = _verdicts(table), []
    if verdicts[5] == HOLDS:
        reasons.append(
            "There is a good reason for the success without turnover. As q gets small, the exact "
            "law becomes Fisher's log-series, and that has precisely the form of Eq. (5)."
        )
    uncut = without_cutoff(largest(table("urns/summary")))
    if verdicts[28] in (APPROXIMATE, FAILS) and uncut.exact_maxent_ratio_1e4.min() < 1:
        at = uncut.loc[uncut.exact_maxent_ratio_1e4.idxmin()]
        reasons.append(
            "With turnover, the trouble is that one exponent has to serve for all sizes. Above a "
            "critical turnover the exact law has no cutoff at all, and its tail has a slope of its "
            f"own. At E = {at.E:g} and μ = {at.turnover:g}, the tail has α = "
            f"{at.exact_tail_alpha:.2f}, while E and C give α = {at.exact_alpha:.2f}. Eq. (5) then "
            "needs a cutoff to keep the mean size, and so leaves out the largest urns."
        )
    if {verdicts[30], verdicts[31]} & {APPROXIMATE, FAILS}:
        lasts = {HOLDS: "stays in place", INCONCLUSIVE: "could not be followed"}
        sharper = table("networks/summary").maxent_ratio_1e4.median() > 1
        reasons.append(
            "A network's degrees are cut off, as the paper says, because its hubs run out of "
            f"partners. That cutoff is {'sharper' if sharper else 'softer'} than the exponential "
            "one of Eq. (5). As the network grows, it "
            f"{lasts.get(verdicts[18], 'moves outwards')} ({_cited(18)})."
        )
    if verdicts[33] in (APPROXIMATE, FAILS):
        zipf = f" The paper's own computation for such noise does give Zipf's law ({_cited(21)})."
        reasons.append(
            "Under multiplicative noise, C is set mostly by the small sizes, where the added term "
            "bends the law. The known exponent belongs to the tail alone."
            + zipf
            * (verdicts[21] == HOLDS)
        )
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
        HOLDS: "The sum is also as large as the mean size allows",
        APPROXIMATE: "The sum is close to the largest that the mean size allows",
        FAILS: "The sum is not maximal, since equal sizes would give a larger one",
        INCONCLUSIVE: "This run cannot tell whether the sum is maximal",
    }
    return (
        "The paper adds up the entropies of the urns' next steps, which comes down to C, and takes "
        f"that as a constraint. {stationary[verdicts[34]]} ({_cited(34)}). Given it, the "
        "argument establishes that Eq. (5) is the least committal law with the right E and C. It "
        "also explains why the logarithm of size should matter for urns, and speed not for a gas."
        f"\n\n{maximal[verdicts[35]]} ({_cited(35)}). That does not touch the paper's other "
        "remark, that each single step is as random as its spread allows. In a stationary system "
        "every average is stationary, so "
        "stationarity alone does not single out C. The argument therefore does not "
        "establish that E and C are enough to determine the law. Nor does it give the value of C, "
        "which the paper takes from a simulation."
    )


def _advice(table: Table) -> str:
    points = pd.concat(grid_points(system, table) for system in SYSTEMS)
    paper, finite = points.distance_maxent.max(), points.distance_finite.max()
    in_tail = points.finite_tail_ratio.max(), 1 / points.finite_tail_ratio.min()
    summary = "Eq. (5) is a compact summary of a distribution, and `stablesize fit` fits it. "
    if _verdicts(table)[[27, 28, 30, 31]].eq(HOLDS).all():
        summary += "In this run it also gives the share of the largest members."
    else:
        summary += "Do not rely on it for the share of the largest members."
    choice = "is the closer of the two" if finite < paper else "is no closer"
    return (
        f"{summary}\n\nTo predict sizes from E and μ, `stablesize predict` needs no simulation. "
        "It is exact for infinitely many urns, and `--urns` or `--nodes` gives the law for a "
        f"finite system. Over all our simulations, that law is within a KS distance of "
        f"{finite:.2g}, and Eq. (5), with the simulated C given to it, within {paper:.2g}. So the "
        f"finite law {choice}. Out to the typical largest size, its share of large members is "
        f"right within a factor of {max(in_tail):.1f}. All of this "
        "concerns the paper's process; whether a real system follows that process is a question "
        "for its own data."
    )


def conclusion(table: Table) -> str:
    """The body of the report's last section."""
    sections = {
        "Where the law is right, and where it is not": [findings(table), *_why(table)],
        "What the argument from entropy establishes": [_argument(table)],
        "What a modeller should use": [_advice(table)],
    }
    return "\n\n".join(f"### {title}\n\n" + "\n\n".join(text) for title, text in sections.items())
