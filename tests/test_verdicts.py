"""Doctored results must change each verdict, and must trip each check."""

import numpy as np
import pytest

from stablesize import StablesizeError
from stablesize.replication.verdicts.checks import passed_checks
from stablesize.replication.verdicts.judging import CLAIMS, judge, judge_all
from stablesize.replication.verdicts.scales import RELATIVE, direction

# For each claim: a table, columns under which the claim holds, and columns under which it fails.
DOCTORED = {
    1: ("growth/summary", "omega = 0.5; variance_over_printed = 1", "variance_over_printed = 2"),
    2: ("iteration/feedback", "q_t = q", "q_t = 0"),
    3: ("growth/by_size", "change = 0", "change = 0.5"),
    4: ("growth/summary", "exiting_size = median_size", "exiting_size = 3 * median_size"),
    5: ("urns/summary", "exact_distance = 0", "exact_distance = 0.5 * (turnover == 0)"),
    6: ("urns/summary", "exact_distance = 0", "exact_distance = 0.5 * (turnover > 0)"),
    7: ("urns/summary", "C = 2 - turnover", "C = 2 + turnover"),
    8: ("one_step/entropy", "entropy = 1 - exit", "entropy = exit"),
    9: ("one_step/ratio", "ratio = 0.6", "ratio = 0.9"),
    10: ("urns/summary", "exact_alpha_corrected = exact_tail_alpha", "exact_alpha_corrected = 9"),
    11: ("urns/summary", "alpha_plain = alpha", "alpha_plain = alpha + 1"),
    12: ("q_sweep/summary", "exact_C = 1; exact_alpha = 1", "exact_C = q"),
    13: ("scaling/summary", "alpha = exact_alpha; beta = exact_beta", "beta = 2 * exact_beta"),
    14: ("urns/summary", "fluctuation = E * (1 + turnover)",
         "fluctuation = 1 / E / (1 + turnover)"),
    15: ("growth/summary", "tent_aggregate = 0.07",
         "tent_aggregate = -0.05; tent_individual = 0.07"),
    16: ("noise/summary", "omega = 1", "omega = 0.5"),
    17: ("networks/summary", "measured_turnover = 0.5", "measured_turnover = 0.9"),
    18: ("network_scaling/summary", "largest = 50", "largest = nodes"),
    19: ("network_variants/summary", "beta = 1.0 * (variant == 'lifetime'); largest = 9 - beta",
         "beta = 1.0 * (variant == 'plain'); largest = 9 - beta"),
    20: ("recursion/summary", "distance_exact = 0", "distance_exact = 0.5"),
    21: ("recursion/summary", "slope_alpha = 1", "slope_alpha = 2"),
    22: ("gas/summary", "multiplier = 0; beta = 0.5; distance_exact = 0", "multiplier = 1"),
    23: ("yule/summary", "exponent = exact_exponent", "exponent = 1.5"),
    24: ("noise/summary", "tail_alpha = 1 + exit", "tail_alpha = 2 - exit"),
    25: ("scaling/summary", "beta = 1 / urns", "beta = urns"),
    26: ("growth/summary", "distance_general = 0", "distance_general = 0.5"),
}  # fmt: skip


def doctored(tables, name, assignments, error=None):
    table = tables[name].copy()
    for assignment in assignments.split("; "):
        column, expression = assignment.split(" = ", 1)
        table[column] = table.eval(expression)
    if error is not None:
        table[[column for column in table if column.endswith("_se")]] = error
    return {**tables, name: table}


@pytest.mark.parametrize("claim", CLAIMS, ids=lambda claim: claim.id)
def test_each_verdict_follows_the_results(quick_tables, claim):
    name, good, bad = DOCTORED[claim.id]
    assert judge(claim, doctored(quick_tables, name, good, 1e-9))["verdict"] == "holds"
    assert judge(claim, doctored(quick_tables, name, bad, 1e-9))["verdict"] == "fails"


@pytest.mark.parametrize("number", [1, 3, 4, 7, 11, 13, 14, 15, 16, 17, 18, 19, 22, 23, 24, 25, 26])
def test_large_errors_leave_a_simulated_claim_open(quick_tables, number):
    name, good, _ = DOCTORED[number]
    assert (
        judge(CLAIMS[number - 1], doctored(quick_tables, name, good, 1e3))["verdict"]
        == "inconclusive"
    )


def test_a_grid_without_the_points_leaves_a_claim_open(quick_tables):
    sweeps = [name for name, table in quick_tables.items() if "turnover" in table]
    tables = {**quick_tables, **{name: quick_tables[name].iloc[:1] for name in sweeps}}
    rows = {row["id"]: row for row in judge_all(tables)}
    assert all(
        rows[number]["verdict"] == "inconclusive" for number in (6, 7, 10, 12, 13, 14, 17, 18, 25)
    )
    assert "lacks" in rows[6]["measured"]


def test_the_scales():
    cases = [(0.04, 0), (-0.2, 0.01), (0.3, 0.01), (0.04, 0.01), (np.nan, 0)]
    assert [RELATIVE.grade(*case).verdict for case in cases] == [
        "holds",
        "approximate",
        "fails",
        "inconclusive",
        "inconclusive",
    ]
    assert direction([1, -1], 0.1).verdict == "approximate"


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("urns/summary", "C = C * 1.03"),
        ("urns/summary", "p1 = p1 * 1.03"),
        ("q_sweep/summary", "mean = 1.1 * E"),
        ("scaling/summary", "C = C + 0.01"),
        ("growth/summary", "variance_over_exact = 1.05"),
        ("recursion/transitions", "error = 1e-8"),
        ("recursion/summary", "distance_exact = 1e-4"),
        ("networks/summary", "mean = E + 0.01"),
        ("networks/summary", "C = C * 1.06"),
        ("networks/summary", "C = C * 0.94"),
        ("network_scaling/summary", "p1 = p1 - 0.07"),
        ("scaling/summary", "C = C + 0.25 * turnover"),
        ("scaling/summary", "C = C - 0.25 * turnover"),
        ("gas/summary", "energy = 1.001"),
        ("gas/summary", "distance_exact = 0.02"),
        ("yule/summary", "distance_exact = 0.01"),
        ("noise/summary", "tail_alpha = 1.4 * tail_alpha"),
    ],
)
def test_a_bug_stops_the_run_and_says_where(quick_tables, name, change):
    assert passed_checks(quick_tables)
    with pytest.raises(StablesizeError, match=f"bug(?s:.*){name}.csv"):
        passed_checks(doctored(quick_tables, name, change))
