"""Doctored results must change each verdict, and must trip each check."""

import numpy as np
import pytest

from stablesize import StablesizeError
from stablesize.replication.verdicts.checks import passed_checks
from stablesize.replication.verdicts.judging import CLAIMS, judge, judge_all
from stablesize.replication.verdicts.scales import RELATIVE, direction, moves, off_by, tail

TAIL = "maxent_ratio_1e3 = {}; maxent_ratio_1e4 = {}"
EXACT_TAIL = "exact_maxent_ratio_1e3 = {}; exact_maxent_ratio_1e4 = {}"
NO_CUTOFF = "exact_tail_beta = 0; exact_alpha = {0}; exact_tail_alpha = {0}"
# For each claim: a table, columns under which the claim holds, and columns under which it fails.
DOCTORED = {
    1: ("growth/summary", "omega = 0.5; variance_over_printed = 1", "variance_over_printed = 2"),
    2: ("iteration/feedback", "q_t = q", "q_t = 0"),
    3: ("growth/by_size", "change = 0", "change = 0.5"),
    4: ("growth/summary", "exiting_size = median_size", "exiting_size = 3 * median_size"),
    5: ("urns/summary", "exact_distance = 0", "exact_distance = 0.5 * (turnover == 0)"),
    6: ("urns/summary", "exact_distance = 0", "exact_distance = 0.5 * (turnover > 0)"),
    7: ("urns/summary", "C = 2 - turnover", "C = 2 + turnover"),
    8: ("one_step/calibrated", "entropy = 1 - turnover", "entropy = turnover"),
    9: ("one_step/ratio", "ratio = 0.6", "ratio = 0.9"),
    10: ("urns/summary", "exact_alpha_corrected = exact_tail_alpha", "exact_alpha_corrected = 9"),
    11: ("urns/summary", "alpha_plain = alpha", "alpha_plain = alpha + 1"),
    12: ("q_sweep/summary", "exact_C = 1; exact_alpha = 1; exact_beta = 1", "exact_C = q"),
    13: ("scaling/summary", "alpha = exact_alpha; beta = exact_beta", "beta = 2 * exact_beta"),
    14: ("urns/summary", "fluctuation = E * (1 + turnover)",
         "fluctuation = 1 / E / (1 + turnover)"),
    15: ("growth/summary", "tent_aggregate = 0.07",
         "tent_aggregate = -0.05; tent_individual = 0.07"),
    16: ("noise/summary", "omega = 1", "omega = 0.5"),
    17: ("networks/summary", "measured_turnover = 0.5", "measured_turnover = 0.9"),
    18: ("network_scaling/summary", "tail_fit_beta = 0.05", "tail_fit_beta = 1 / nodes"),
    19: ("network_variants/summary", "beta = 1.0 * (variant == 'lifetime'); largest = 9 - beta",
         "beta = 1.0 * (variant == 'plain'); largest = 9 - beta"),
    20: ("recursion/summary", "distance_exact = 0", "distance_exact = 0.5"),
    21: ("recursion/summary", "slope_alpha = 1", "slope_alpha = 2"),
    22: ("gas/summary", "multiplier = 0; beta = 0.5; distance_exact = 0", "multiplier = 1"),
    23: ("yule/summary", "exponent = exact_exponent", "exponent = 1.5"),
    24: ("noise/summary", "tail_alpha = 1 + exit", "tail_alpha = 2 - exit"),
    25: ("scaling/summary", "beta = 1 / urns", "beta = urns"),
    26: ("growth/summary", "distance_general = 0", "distance_general = 0.5"),
    27: ("urns/summary", EXACT_TAIL.format(1, 1.4), EXACT_TAIL.format(1, "1 / (4 - 3 * turnover)")),
    28: ("urns/summary", EXACT_TAIL.format(1, 0.7), EXACT_TAIL.format("1 + 3 * turnover", 1)),
    29: ("networks/summary", "distance_maxent = 0", "distance_maxent = 0.5"),
    30: ("networks/summary", TAIL.format(1, "1 + 9 * turnover"), TAIL.format(1, 3.1)),
    31: ("networks/summary", TAIL.format("9 - 16 * turnover", 1), TAIL.format(0.3, 1)),
    32: ("network_scaling/summary", "alpha = 0.5; beta = 0.01", "alpha = 0.5; beta = 1 / nodes"),
    33: ("noise/summary", "maxent_alpha = exact_alpha", "maxent_alpha = 0"),
    34: ("urns/runs", "C_change = 0", "C_change = C / 2"),
    35: ("urns/summary", "C = log(E)", "C = log(E) / 2"),
    36: ("urns/summary", NO_CUTOFF.format("turnover"), NO_CUTOFF.format("2 - turnover")),
    37: ("recursion/summary", "distance_maxent = 0", "distance_maxent = 0.5"),
    38: ("yule/growth", "tent_aggregate = 0.07; tent_individual = -0.04", "tent_aggregate = -0.04"),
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


@pytest.mark.parametrize(
    "number",
    [1, 3, 4, 7, 11, 13, 14, 15, 16, 17, 18, 19, 22, 23, 24, 25, 26, 29, 30, 31, 32, 35, 38],
)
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
    ratios = (1.49, 1 / 1.49, 1.51, 1 / 2.99, 3.01, 0)
    assert [tail([1, ratio]).verdict[0] for ratio in ratios] == list("hhaaff")


def test_words_for_numbers():
    assert [moves(0.05, last) for last in (0.0501, 0.1, 0.01)] == [
        "stays at 0.05",
        "rises from 0.05 to 0.1",
        "falls from 0.05 to 0.01",
    ]
    assert [off_by(ratio) for ratio in (1, 2, 1 / 1412, 0)] == [
        "right",
        "2.00 times too high",
        "1,400 times too low",
        "over a million times too low",
    ]


@pytest.mark.parametrize(
    ("number", "name", "change", "said", "unsaid"),
    [
        (18, "network_scaling/summary", "tail_fit_beta = 0.05", "β stays at 0.05", "recedes"),
        (16, "noise/summary", "tent_aggregate = 0.07", "Laplace law fits", "Gaussian fits"),
        (16, "noise/summary", "tent_aggregate = -0.04", "Gaussian fits", "Laplace law fits"),
        (8, "one_step/calibrated", "entropy = turnover", "highest at μ = 1", "falls"),
        (28, "urns/summary", EXACT_TAIL.format(1, 50), "50 times too high", "too low at worst in"),
        (15, "growth/summary", "smallest = 77", "size 77 or more", "size 10"),
    ],
)
def test_the_words_follow_the_results(quick_tables, number, name, change, said, unsaid):
    measured = judge(CLAIMS[number - 1], doctored(quick_tables, name, change))["measured"]
    assert said in measured and unsaid not in measured


@pytest.mark.parametrize(
    ("number", "change"),
    [
        (13, "beta = exact_beta * (1 + 999 * turnover)"),
        (12, "exact_beta = q"),
        (10, "turnover = turnover * 5; exact_tail_beta = 0; exact_tail_alpha = 1; "
             "exact_alpha_corrected = 1 + (turnover == 0.5)"),
    ],
)  # fmt: skip
def test_no_part_of_a_claim_goes_ungraded(quick_tables, number, change):
    name, good, _ = DOCTORED[number]
    before = doctored(quick_tables, name, good, 1e-9)
    after = doctored(before, name, change)
    first, second = (judge(CLAIMS[number - 1], tables) for tables in (before, after))
    assert (first["verdict"], second["verdict"]) == ("holds", "fails")
    assert first["measured"] != second["measured"]


def test_the_kinds():
    kinds = {claim.id: claim.kind for claim in CLAIMS}
    assert list(kinds) == list(range(1, len(kinds) + 1))
    assert (kinds[2], kinds[16], kinds[17]) == ("misprint", "by construction", "by construction")
    for claim in CLAIMS:
        assert (claim.kind == "central") == any(w in claim.where for w in ("Abstract", "Conclu"))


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
