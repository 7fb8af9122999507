"""Claims about networks."""

import numpy as np
from pandas import DataFrame

from stablesize.replication.engine.store import Tables
from stablesize.replication.verdicts.scales import (
    DIRECTION,
    DISTANCE,
    RELATIVE,
    Finding,
    claim,
    direction,
    moves,
    need,
)


@claim(
    17,
    "In a network, turnover cannot pass one half.",
    kind="by construction",
    where="Section 4.3",
    expected="0.5 when exit is the only way to lose a link",
    criterion=f"The relative excess of the measured turnover over 0.5: {RELATIVE}.",
    evidence="fig5 networks/summary",
)
def network_turnover(tables: Tables) -> Finding:
    rows = need(tables["networks/summary"].query("turnover == 0.5"), "networks at turnover 0.5")
    return RELATIVE.grade(
        np.maximum(2 * rows.measured_turnover - 1, 0), 2 * rows.measured_turnover_se
    ).saying(
        f"{rows.measured_turnover.max():.3f} at most, counting links whose two nodes exit together"
    )


def _last_fall(rows: DataFrame) -> tuple[float, float]:
    """The share of the tail's β that is lost between the two largest sizes, and its error."""
    before, after = rows.iloc[-2], rows.iloc[-1]
    kept = after.tail_fit_beta / before.tail_fit_beta if before.tail_fit_beta > 0 else 0.0
    errors = [row.get("tail_fit_beta_se", 0) for row in (before, after)]
    error = np.hypot(errors[0] * kept, errors[1]) / max(before.tail_fit_beta, 1e-300)
    return max(1 - kept, 0), np.nan_to_num(error)


@claim(
    18,
    "Unlike the urns, a network keeps its cutoff at every turnover.",
    where="Section 4.3",
    expected="a cutoff that stays in place as the network grows",
    criterion="The relative fall of the tail's β between the two largest networks, simulated or by "
    f"the network law, whichever is less, at every turnover: {RELATIVE}.",
    evidence="fig_network_cutoff network_scaling/summary network_scaling/law",
)
def network_cutoff(tables: Tables) -> Finding:
    simulated, law = (
        tables[f"network_scaling/{name}"].dropna(subset="tail_fit_beta").sort_values("nodes")
        for name in ("summary", "law")
    )
    need(simulated[simulated.turnover == 0.5], "two network sizes at turnover 0.5", 2)
    falls, words = [], []
    for turnover, rows in simulated.groupby("turnover"):
        both = [rows, law[law.turnover == turnover]]
        falls.append(min(_last_fall(need(each, "the tail's β at two sizes", 2)) for each in both))
        seen, foreseen = (
            f"{moves(*each.tail_fit_beta.iloc[-2:])} between {each.nodes.iloc[-2]:,} and "
            f"{each.nodes.iloc[-1]:,} nodes"
            for each in both
        )
        words.append(f"at μ = {turnover:g} the tail's β {seen}, and by the law it {foreseen}")
    cut = f"{(simulated.tail_fit_beta > 0).sum()} of the {len(simulated)} simulated networks"
    return RELATIVE.grade(*np.transpose(falls)).saying(f"{cut} have a cutoff; {'; '.join(words)}")


@claim(
    19,
    "Nodes that leave at a fixed age make the cutoff stronger.",
    where="Section 4.3",
    expected="a larger β and a smaller largest degree at the same exit rate",
    criterion=f"Both: {DIRECTION}.",
    evidence="fig5 network_variants/summary",
)
def fixed_lifetime(tables: Tables) -> Finding:
    table = need(
        tables["network_variants/summary"].query("turnover > 0"), "variants with turnover", 3
    )
    plain, fixed = (table[table.variant == name].iloc[0] for name in ("plain", "lifetime"))
    gains = [fixed.beta - plain.beta, plain.largest - fixed.largest]
    errors = [np.hypot(fixed.beta_se, plain.beta_se), np.hypot(fixed.largest_se, plain.largest_se)]
    return direction(gains, errors).saying(
        f"β {moves(plain.beta, fixed.beta, '.3f')}, and the largest degree "
        f"{moves(plain.largest, fixed.largest, '.0f')}"
    )


@claim(
    29,
    "The degrees of a network follow Eq. (5).",
    kind="central",
    where="Abstract, Section 4.3",
    expected="no distance between Eq. (5) and the simulated degrees",
    criterion=f"The largest KS distance over the sweep: {DISTANCE}.",
    evidence="fig5 networks/summary",
)
def network_law(tables: Tables) -> Finding:
    rows = tables["networks/summary"]
    worst = rows.loc[rows.distance_maxent.idxmax()]
    return DISTANCE.grade(rows.distance_maxent, rows.distance_maxent_se).saying(
        f"KS distance from {rows.distance_maxent.min():.2g} to {worst.distance_maxent:.2g}, the "
        f"latter at E = {worst.E:g}, μ = {worst.turnover:g}"
    )


@claim(
    32,
    "A network's α and β follow from E and μ alone.",
    where="Section 4.3",
    expected="the same α and β at every number of nodes",
    criterion="The relative error of α+1 and β from those of the largest network, at every "
    f"turnover: {RELATIVE}.",
    evidence="fig_network_cutoff network_scaling/summary",
)
def network_size(tables: Tables) -> Finding:
    table = tables["network_scaling/summary"].sort_values("nodes")
    need(table.drop_duplicates("nodes"), "two network sizes", 2)
    deviations, errors, words = [], [], []
    for turnover, rows in table.groupby("turnover"):
        for values, se in ((rows.alpha + 1, rows.alpha_se), (rows.beta, rows.beta_se)):
            ratios = values.iloc[:-1] / values.iloc[-1]
            deviations += [*(ratios - 1)]
            errors += [*(np.hypot(se.iloc[:-1], ratios * se.iloc[-1]) / values.iloc[-1])]
        words.append(
            f"at μ = {turnover:g}, α {moves(rows.alpha.iloc[0], rows.alpha.iloc[-1], '.2f')} and β "
            f"{moves(*rows.beta.iloc[[0, -1]])}"
        )
    return RELATIVE.grade(deviations, errors).saying(
        f"between {table.nodes.min():,} and {table.nodes.max():,} nodes: {'; '.join(words)}"
    )
