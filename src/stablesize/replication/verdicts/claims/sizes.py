"""Claims about the stationary size distribution of the urns."""

import numpy as np
from pandas import DataFrame

from stablesize.replication.engine.store import Tables
from stablesize.replication.experiments.urns.rows import largest, without_cutoff
from stablesize.replication.verdicts.scales import (
    DIRECTION,
    DISTANCE,
    RELATIVE,
    Finding,
    claim,
    direction,
    moves,
    need,
    rises,
    weakest_of,
)

_NOT_SMALL = 10_000  # the paper calls a tenth of this small
_HIGH_TURNOVER = 0.5


def _law_fits(rows: DataFrame) -> Finding:
    graded = DISTANCE.grade(rows.exact_distance)
    return graded.saying(
        f"KS distance up to {graded.value:.2g} from the exact law, and up to "
        f"{rows.distance_maxent.max():.2g} from {rows.urns.max():,} simulated urns"
    )


@claim(
    5,
    "Without turnover, the sizes follow Eq. (5).",
    kind="central",
    where="Abstract, Eq. (5), Figure 1a",
    expected="no distance between Eq. (5) and the stationary law",
    criterion=f"The largest KS distance from the exact law over the sweep: {DISTANCE}.",
    evidence="fig1 urns/summary",
)
def law_without_turnover(tables: Tables) -> Finding:
    return _law_fits(
        need(largest(tables["urns/summary"]).query("turnover == 0"), "urns at turnover 0")
    )


@claim(
    6,
    "With turnover, the sizes follow Eq. (5).",
    kind="central",
    where="Abstract, Eq. (5), Figure 1a",
    expected="no distance between Eq. (5) and the stationary law",
    criterion=f"The largest KS distance from the exact law over the sweep: {DISTANCE}.",
    evidence="fig_plane urns/summary",
)
def law_with_turnover(tables: Tables) -> Finding:
    return _law_fits(
        need(largest(tables["urns/summary"]).query("turnover > 0"), "urns with turnover")
    )


@claim(
    7,
    "More turnover gives a smaller C.",
    where="Figure 1c",
    expected="a fall at every mean size and system size",
    criterion=f"The simulated C is lower at the highest turnover than at the lowest, and the exact "
    f"C falls at every step between: {DIRECTION}.",
    evidence="fig1 urns/summary",
)
def mean_log_falls(tables: Tables) -> Finding:
    table = tables["urns/summary"]
    change, error = rises(table, "C", "turnover", ["E", "urns"])
    steps = table.sort_values("turnover").groupby(["E", "urns"]).exact_C.diff().dropna()
    return weakest_of(direction(-change, error), direction(-steps)).saying(
        f"C changes by {change.max():+.2f} to {change.min():+.2f}"
    )


@claim(
    10,
    "Where turnover is high, 1/C_corr gives the exponent.",
    where="Eqs. (6), (7), Figure 3",
    expected="1/C_corr equals the exponent of the tail",
    criterion=f"The relative error in the exact solution, at each turnover from {_HIGH_TURNOVER} "
    f"on where the tail has no cutoff: {RELATIVE}.",
    evidence="fig3 urns/summary",
)
def corrected_exponent(tables: Tables) -> Finding:
    rows = largest(tables["urns/summary"]).query("turnover >= @_HIGH_TURNOVER")
    rows = need(without_cutoff(rows), "high turnover")
    rows = rows.assign(error=rows.exact_alpha_corrected / rows.exact_tail_alpha - 1)
    whole = rows.exact_alpha_corrected / rows.exact_alpha - 1
    listed = ", and by ".join(
        f"{at.error.min():+.0%} to {at.error.max():+.0%} at μ = {turnover:g}"
        for turnover, at in rows.groupby("turnover")
    )
    best = rows.loc[rows.error.abs().idxmin()]
    return RELATIVE.grade(rows.error).saying(
        f"against the tail's α it is off by {listed}, and least at E = {best.E:g}, μ = "
        f"{best.turnover:g}; against the whole-range α, by {whole.min():+.0%} to {whole.max():+.0%}"
    )


@claim(
    11,
    "With a cutoff, 1/C is still only a little above α.",
    where="After Eq. (7)",
    expected="1/C close to α",
    criterion=f"The relative error of the full exponent α+1, where the tail has a cutoff: "
    f"{RELATIVE}.",
    evidence="fig3 urns/summary",
)
def slight_overestimate(tables: Tables) -> Finding:
    rows = need(
        largest(tables["urns/summary"]).query("exact_tail_beta > 0"),
        "a point below the critical turnover",
    )
    error = (rows.alpha_plain - rows.alpha) / (rows.alpha + 1)
    se = (rows.alpha_plain_se + rows.alpha_se * (1 + error)) / (rows.alpha + 1)
    closest = rows.loc[error.abs().idxmin()]
    return RELATIVE.grade(error, se).saying(
        f"off by {error.min():.0%} to {error.max():.0%}; at best 1/C = {closest.alpha_plain:.2f} "
        f"against a whole-range α of {closest.alpha:.2f} (E = {closest.E:g}, μ = "
        f"{closest.turnover:g})"
    )


@claim(
    12,
    "Once E and μ are given, q has no effect.",
    where="Section 4.1",
    expected="the same C, and so the same α and β, at every q",
    criterion=f"The relative range over q of the exact C, α+1 and β: {RELATIVE}.",
    evidence="fig_convergence q_sweep/summary",
)
def q_does_not_matter(tables: Tables) -> Finding:
    table = tables["q_sweep/summary"]
    need(table.drop_duplicates("q"), "two values of q", 2)
    by_turnover = table.groupby("turnover")[["exact_C", "C", "exact_alpha", "exact_beta"]]
    lowest, highest = by_turnover.min(), by_turnover.max()
    ranges, exponents = (
        1 - lowest / highest,
        1 - (1 + lowest.exact_alpha) / (1 + highest.exact_alpha),
    )
    return RELATIVE.grade([*ranges.exact_C, *exponents, *ranges.exact_beta]).saying(
        f"from q = {table.q.min():g} to {table.q.max():g}, C moves by up to "
        f"{ranges.exact_C.max():.0%} in the exact solution and {ranges.C.max():.0%} in the "
        f"simulation; the whole-range α by up to {(highest - lowest).exact_alpha.max():.2f}, and β "
        f"by a factor of up to {(highest / lowest).exact_beta.max():.1f}"
    )


@claim(
    13,
    "Beyond small systems, more urns change neither α nor β.",
    where="Section 4.1, Figure 1d",
    expected=f"α and β at their limits from {_NOT_SMALL:,} urns on",
    criterion=f"The relative error of α+1 and β from their exact limits, at every turnover: "
    f"{RELATIVE}.",
    evidence="fig_convergence scaling/summary",
)
def size_does_not_matter(tables: Tables) -> Finding:
    rows = tables["scaling/summary"].query("urns >= @_NOT_SMALL").sort_values("urns")
    need(rows[rows.turnover > 0], f"a scaling run with turnover and {_NOT_SMALL:,} urns")
    exponent, beta = (rows.alpha + 1) / (rows.exact_alpha + 1), rows.beta / rows.exact_beta
    errors = [*(rows.alpha_se / (rows.exact_alpha + 1)), *(rows.beta_se / rows.exact_beta)]
    worst = rows.assign(exponent=(exponent - 1).abs(), off=(beta - 1).abs()).groupby("turnover")
    listed = "; ".join(
        f"at μ = {turnover:g}, α+1 is off by up to {at.exponent.max():.1%} "
        f"and β by {at.off.max():.1%}"
        for turnover, at in worst
    )
    return RELATIVE.grade([*(exponent - 1), *(beta - 1)], errors).saying(listed)


@claim(
    14,
    "The system fluctuates more at a larger μ or E.",
    where="Section 4.1",
    expected="the number of balls fluctuates more at higher turnover and higher mean size",
    criterion=f"The mean absolute deviation of N is larger at the top of each sweep than at its "
    f"bottom: {DIRECTION}.",
    evidence="fig1 urns/summary",
)
def fluctuations(tables: Tables) -> Finding:
    rows = largest(tables["urns/summary"])
    logs = rows.assign(log=np.log(rows.fluctuation), log_se=rows.fluctuation_se / rows.fluctuation)
    (by_turnover, first), (by_mean, second) = (
        rises(logs, "log", "turnover", ["E"]),
        rises(logs, "log", "E", ["turnover"]),
    )
    return direction([*by_turnover, *by_mean], [*first, *second]).saying(
        f"a factor of at least {np.exp(by_turnover.min()):.1f} over μ, and "
        f"{np.exp(by_mean.min()):.1f} over E"
    )


@claim(
    25,
    "β is larger in a system that is too small to converge.",
    where="Section 4.1, Figure 1d",
    expected="a larger β in the smallest system than in the largest",
    criterion=f"At each turnover above the critical one: {DIRECTION}.",
    evidence="fig_convergence scaling/summary",
)
def small_systems(tables: Tables) -> Finding:
    rows = need(
        tables["scaling/summary"].query("exact_tail_beta == 0"), "a scaling run at high turnover"
    )
    change, error = rises(rows, "beta", "urns", ["turnover"])
    return direction(-change, error).saying(
        f"from {rows.urns.min():,} to {rows.urns.max():,} urns β changes by {change.max():+.2g} to "
        f"{change.min():+.2g}"
    )


@claim(
    36,
    "More exit raises the exponent α.",
    where="Figure 2",
    expected="a larger α at each higher turnover",
    criterion="In the exact solution, from each turnover to the next: the whole-range α, and the "
    f"tail's α where it has no cutoff: {DIRECTION}.",
    evidence="fig3 urns/summary",
)
def exit_raises_alpha(tables: Tables) -> Finding:
    rows = largest(tables["urns/summary"]).sort_values("turnover")
    uncut = without_cutoff(rows)
    uncut = need(uncut[uncut.duplicated("E", keep=False)], "two turnovers without a cutoff")
    steps = [rows.groupby("E").exact_alpha.diff(), uncut.groupby("E").exact_tail_alpha.diff()]
    shown = uncut[uncut.E.quantile(0.5, "lower") == uncut.E]
    first, last = shown.iloc[0], shown.iloc[-1]
    rising = [f"{(each > 0).sum()} of {each.count()}" for each in steps]
    return direction([step for each in steps for step in each.dropna()]).saying(
        f"the whole-range α rises in {rising[0]} steps, and the tail's in {rising[1]}; at E = "
        f"{first.E:g}, from μ = {first.turnover:g} to {last.turnover:g}, the first "
        f"{moves(first.exact_alpha, last.exact_alpha, '.2f')} and the second "
        f"{moves(first.exact_tail_alpha, last.exact_tail_alpha, '.2f')}"
    )
