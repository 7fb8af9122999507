"""Claims about one step of the process: its balance, its spread, and what exits."""

import numpy as np

from stablesize.inference.runs.timeseries import average
from stablesize.replication.engine.store import Tables
from stablesize.replication.verdicts.claim import claim, not_shown
from stablesize.replication.verdicts.points import need, rises
from stablesize.replication.verdicts.questions import Finding, Question
from stablesize.replication.verdicts.scales import RELATIVE
from stablesize.replication.verdicts.words import moves, span


@claim(
    1,
    "The spread of one step grows as √n, with the stated factor.",
    where="Eqs. (1), (2), (12)",
    expected="ω = 0.5, and σ as in Eq. (1) for case I and Eq. (2) for case II",
    criterion="The relative error of ω or of σ, {point}: {relative}.",
    evidence="fig4 growth/summary",
)
def spread(tables: Tables, question: Question) -> Finding:
    table = tables["growth/summary"]
    rows = need(table[table.turnover.isin([0, 1])], "a growth point at turnover 0 or 1")
    deviations = [np.sqrt(rows.variance_over_printed) - 1, 2 * rows.omega - 1]
    errors = [rows.variance_over_printed_se / 2, 2 * rows.omega_se]
    grade = question.grade(RELATIVE, rows, deviations, errors)
    return question.finding(grade, f"off by {grade.words}; ω is {span(rows.omega, '.3f')}")


@claim(
    2,
    "Adjusting q_t and δ_t keeps the system in balance.",
    kind="misprint",
    where="Steps 1 and 2",
    expected="q_t stays at q, when δ_t restores the first number of balls as the text says",
    criterion="The relative error of the mean q_t in the last half of the run: {relative}.",
    evidence="fig7 iteration/feedback",
)
def balance(tables: Tables, question: Question) -> Finding:
    table = tables["iteration/feedback"]
    late, q = table[table.step >= table.step.max() / 2], table.q.iloc[0]
    printed, intended = (late.q_t[late.rule == rule] for rule in ("printed", "intended"))
    mean, se = average(intended.to_numpy()[None])
    return question.finding(
        question.grade(RELATIVE, late, mean / q - 1, se / q),
        f"q_t averages {mean:.3f} for q = {q:g}; with δ_t as the formula of step 2 prints it, q_t "
        f"{moves(q, printed.mean(), '.3f')}",
    )


@claim(
    3,
    "On average, an urn neither grows nor shrinks.",
    where="Section 2, Eqs. (9) to (11)",
    expected="no mean change at any size",
    criterion="The mean relative change at each size that is seen 10,000 times or more, {point}: "
    "{relative}.",
    evidence="fig4 growth/by_size",
)
def no_drift(tables: Tables, question: Question) -> Finding:
    table = tables["growth/by_size"]
    rows = need(table[table["count"] >= 10_000], "sizes seen 10,000 times")
    grade = question.grade(RELATIVE, rows, rows.change, rows.change_se)
    return question.finding(grade, f"the mean change is {grade.words}")


@claim(
    4,
    "The urns that exit are on average of median size.",
    where="Case III",
    expected="the mean size of exiting urns equals the median size, as the formula for μ needs",
    criterion="The relative difference {point}: {relative}.",
    evidence="fig7 growth/summary urns/summary",
    reproduced=not_shown("the paper assumes it in order to define μ"),
)
def median_exit(tables: Tables, question: Question) -> Finding:
    rows = need(tables["growth/summary"].dropna(subset="exiting_size"), "a growth point with exits")
    ratio = rows.exiting_size / rows.median_size
    relative = np.hypot(
        rows.exiting_size_se / rows.exiting_size, rows.median_size_se / rows.median_size
    )
    surest, urns = rows.loc[relative.fillna(np.inf).idxmin()], tables["urns/summary"]
    furthest = urns.loc[(urns.turnover - urns.turnover_as_printed).idxmax()]
    return question.finding(
        question.grade(RELATIVE, rows, ratio - 1, ratio * relative),
        f"at E = {surest.E:g} they average {surest.exiting_size:.1f} and the median is "
        f"{surest.median_size:.1f}. Read as a statement on their median, it is true by "
        f"construction. It only relabels μ: our {furthest.turnover:g} at E = {furthest.E:g} is the "
        f"paper's {furthest.turnover_as_printed:.2g}",
    )


@claim(
    14,
    "The system fluctuates more at a larger μ or E.",
    where="Section 4.1",
    expected="the number of balls fluctuates more at higher turnover and higher mean size",
    criterion="The mean absolute deviation of N is larger at the top of each sweep than at its "
    "bottom: {direction}.",
    evidence="fig1 urns/summary",
    reproduced=not_shown("the paper remarks on it, and gives no measure of the fluctuations"),
)
def fluctuations(tables: Tables, question: Question) -> Finding:
    rows = tables["urns/summary"]
    logs = rows.assign(log=np.log(rows.fluctuation), log_se=rows.fluctuation_se / rows.fluctuation)
    by_turnover = rises(logs, "log", "turnover", ["E", "urns"])
    by_mean = rises(logs, "log", "E", ["turnover", "urns"])
    return question.finding(
        question.direction(*np.concatenate([by_turnover, by_mean], axis=1)),
        f"a factor of at least {np.exp(by_turnover[0].min()):.1f} over μ, and "
        f"{np.exp(by_mean[0].min()):.1f} over E",
    )
