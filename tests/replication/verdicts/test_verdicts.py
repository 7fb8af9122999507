"""Altered results must change both answers of each claim."""

import re

import numpy as np
import pandas as pd
import pytest
from doctoring import doctored
from running import ROOT
from scipy.linalg import hadamard

from stablesize.replication.verdicts import questions
from stablesize.replication.verdicts.evaluation import CLAIMS, evaluate_all, evaluate_claim

URNS, NETWORKS, SCALING = "urns/summary", "networks/summary", "scaling/summary"
RECURSION, GROWING = "recursion/summary", "network_scaling/summary"
SOLVED = "network_scaling/law"
GRAPHS = (NETWORKS, "multigraph/summary")


def of_every_variant(column):
    variants = ("maxent", "corrected", "shortcut")
    return "".join(
        f"{large}{column.format(variant)} = " for variant in variants for large in ("", "large_")
    )


DISTANCE = of_every_variant("distance_{}")
TAIL = of_every_variant("{}_ratio_1e3") + "{}; " + of_every_variant("{}_ratio_1e4") + "{}"
FLANKS = "tent_lower_flank = tent_upper_flank = "
BULK = "curve_fit_bulk_ratio"
FITTED_TAIL = "curve_fit_ratio_1e3 = {}; curve_fit_ratio_1e4 = {}"
FITS = "alpha_plain = alpha_corrected = 1; tail_fit_alpha = curve_fit_alpha = "
BETAS = "curve_fit_beta = tail_fit_beta = "
SLOPES = "slope_alpha = slope_alpha_halved = slope_alpha_doubled = "
VARIANTS = "plain|corrected|shortcut"
WITHOUT, WITH = "(turnover == 0)", "(turnover > 0)"

# For each claim: a table, columns under which the claim is right, and under which it is wrong.
FOR_BOTH = {
    1: ("growth/summary", "omega = 0.5; variance_over_printed = 1", "variance_over_printed = 2"),
    2: ("iteration/feedback", "q_t = q", "q_t = q * (rule == 'printed')"),
    3: ("growth/by_size", "change = 0", "change = 0.5"),
    7: (URNS, "C = 2 - turnover", "C = 2 + turnover"),
    8: (("one_step/balanced_entropy", "one_step/entropy", "one_step/calibrated"),
        "entropy = 1 - exit", "entropy = exit"),
    9: ("one_step/ratio", "ratio = 0.64", "ratio = 0.8"),
    10: (URNS, FITS + "1 + (turnover < 1)", FITS + "1 + (turnover == 1)"),
    11: (URNS, FITS + "alpha = 0.99 + (turnover == 1)", FITS + "alpha = 1 + (turnover < 1)"),
    12: ("q_sweep/summary", "C = exact_C = alpha = exact_alpha = beta = exact_beta = 1",
         "C = exact_C = q"),
    15: ("growth/cuts", "tent_aggregate = 0.07", "tent_aggregate = -0.05"),
    16: ("noise/summary", "omega = 1", "omega = 0.5"),
    17: (NETWORKS, "measured_turnover = 0.4", "measured_turnover = 0.9"),
    21: (RECURSION, SLOPES + "1.09", SLOPES + "1.6"),
    22: ("gas/summary", "multiplier = 0; beta = 0.5; distance_exact = 0", "multiplier = 1"),
    23: ("yule/tails", "tail_exponent = exact_exponent", "tail_exponent = 1.5"),
    33: ("noise/tails", "tail_alpha = exact_alpha", "tail_alpha = 0"),
    39: ("processes/summary", "summed_distance = 0; summed_ratio_1e4 = 1",
         "summed_ratio_1e4 = 1 + 9 * (process == 'yule')"),
    34: ("urns/runs", "C_change = 0", "C_change = C / 2"),
}  # fmt: skip
REPRODUCED = FOR_BOTH | {
    5: (URNS, f"{BULK} = 1 + 9 * {WITH}", f"{BULK} = 1 + 9 * {WITHOUT}"),
    6: (URNS, f"{BULK} = 1 + 9 * {WITHOUT}", f"{BULK} = 1 + 9 * {WITH}"),
    13: (URNS, "alpha = 1; " + BETAS + "1 / urns", BETAS + "urns"),
    18: (NETWORKS, BETAS + "1.1 / largest", BETAS + "0.9 / largest"),
    20: (("scaling/distribution", "recursion/binned"), "P = 1 / low ** 2",
         "P = low ** -2.0 * (1 + 9 * (batch.str.startswith('all')))"),
    25: (URNS, BETAS + "1 / urns", BETAS + "urns"),
    26: ("growth/cuts", f"{BULK} = 1 + 9 * (smallest == 1 or E != 50)", f"{BULK} = 4"),
    27: (URNS, FITTED_TAIL.format(1, f"1.4 + 9 * {WITH}"), FITTED_TAIL.format(1, 0.3)),
    28: (URNS, FITTED_TAIL.format(f"0.7 + 9 * {WITHOUT}", 1), FITTED_TAIL.format(3.1, 1)),
    29: (GRAPHS, f"{BULK} = 1", f"{BULK} = 0.3"),
    30: (GRAPHS, FITTED_TAIL.format(1, f"1 + 9 * {WITH}"), FITTED_TAIL.format(1, 3.1)),
    31: (GRAPHS, FITTED_TAIL.format(f"1 + 9 * {WITHOUT}", 1), FITTED_TAIL.format(0.3, 1)),
    32: ("networks/runs", "C = 1", "C = 1 + replicate"),
    36: (URNS, "alpha = turnover", "alpha = 1 - turnover"),
    37: (RECURSION, f"{BULK} = 1", f"{BULK} = 4"),
}  # fmt: skip
IN_GENERAL = FOR_BOTH | {
    4: ("growth/summary", "exiting_size = median_size", "exiting_size = 3 * median_size"),
    5: (URNS, DISTANCE + f"0.5 * {WITH}", DISTANCE + f"0.5 * {WITHOUT}"),
    6: (URNS, DISTANCE + f"0.5 * {WITHOUT}", DISTANCE + f"0.5 * {WITH}"),
    13: (SCALING, "alpha = 1; tail_fit_beta = 1 + (urns < 1e4)",
         "tail_fit_beta = 1e-9 + 1e-6 * (urns < 1e8)"),
    18: ((SOLVED, GROWING), "tail_fit_beta = 1 + (nodes < 1e4)", "tail_fit_beta = 1 / nodes"),
    14: (URNS, "fluctuation = E * (1 + turnover)", "fluctuation = 1 / E / (1 + turnover)"),
    19: ("network_variants/summary", "beta = 1.0 * (variant == 'lifetime'); largest = 9 - beta",
         "beta = 1.0 * (variant == 'plain'); largest = 9 - beta"),
    20: (RECURSION, "distance_exact = 0", "distance_exact = 0.5"),
    24: ("noise/tails", "tail_alpha = 1 + exit", "tail_alpha = 2 - exit"),
    25: (SCALING, "tail_fit_beta = 1 / urns", "tail_fit_beta = urns"),
    26: ("growth/cuts", "distance_general = 0", "distance_general = 0.5"),
    27: (URNS, TAIL.format(1, f"1.4 + 9 * {WITH}"), TAIL.format(1, "1 / (4 - 3 * turnover)")),
    28: (URNS, TAIL.format(1, f"0.7 + 9 * {WITHOUT}"), TAIL.format("1 + 3 * turnover", 1)),
    29: (GRAPHS, DISTANCE + "0", DISTANCE + "0.5"),
    30: (GRAPHS, TAIL.format(1, "1 + 9 * turnover"), TAIL.format(1, 3.1)),
    31: (GRAPHS, TAIL.format(f"1 + 9 * {WITHOUT}", 1), TAIL.format(0.3, 1)),
    32: ((SOLVED, GROWING), "alpha = 1; tail_fit_beta = 1 + (nodes < 1e4)",
         "tail_fit_beta = 1 / nodes"),
    35: ("one_step/maximal", "entropy = largest_entropy", "entropy = largest_entropy / 2"),
    36: (URNS, "exact_alpha = turnover", "exact_alpha = 2 - turnover"),
    37: (RECURSION, "distance_maxent = distance_corrected = distance_shortcut = 0",
         "distance_maxent = distance_corrected = distance_shortcut = 0.5"),
    38: ("yule/cuts", FLANKS + "0.07", FLANKS + "-0.04"),
}  # fmt: skip
CASES = {"reproduced": REPRODUCED, "verdict": IN_GENERAL}
NOT_SHOWN = [4, 14, 19, 24, 35, 38]


def evaluated(tables, number, column, *which, error=1e-9, more=None):
    """Evaluate a claim under the good (1) or bad (2) changes of its case, and ``more``."""
    case = CASES[column][number]
    names = [case[0]] if isinstance(case[0], str) else case[0]
    for index in which:
        tables = doctored(tables, dict.fromkeys(names, case[index]))
    return evaluate_claim(CLAIMS[number - 1], doctored(tables, more or {}, error))


@pytest.mark.parametrize("number", [claim.id for claim in CLAIMS if claim.id not in NOT_SHOWN])
def test_what_was_reproduced_follows_the_results(published, number):
    assert evaluated(published, number, "reproduced", 1)["reproduced"] == "yes"
    assert evaluated(published, number, "reproduced", 1, 2)["reproduced"] == "no"


@pytest.mark.parametrize("number", [claim.id for claim in CLAIMS])
def test_each_verdict_follows_the_results(published, number):
    assert evaluated(published, number, "verdict", 1)["verdict"] == "holds"
    assert evaluated(published, number, "verdict", 1, 2)["verdict"] == "fails"


def test_the_manual_has_the_answers_and_words_that_the_published_tables_give(published):
    page = (ROOT / "docs/verdicts.md").read_text()
    copied = pd.read_csv(ROOT / "docs/claims.csv").set_index("id")
    rows = evaluate_all(published)
    assert [row["id"] for row in rows if row["reproduced"] == "not shown"] == NOT_SHOWN
    for row in rows:
        line = next(line for line in page.splitlines() if line.startswith(f"| {row['id']} |"))
        assert line.endswith(f"| {row['reproduced']} | {row['verdict']} |"), "run `make docs`"
        for column in ("measured", "criterion", "reproduced_measured", "reproduced_criterion"):
            assert copied[column][row["id"]].lstrip("'") == row[column], "run `make docs`"


def test_the_published_tables_have_the_columns_of_a_new_run(published, quick_tables):
    for name, table in published.items():
        assert list(table) == list(quick_tables[name]), "run `make docs`"


@pytest.mark.parametrize(
    ("column", "number"),
    [
        *(("verdict", n) for n in (1, 3, 4, 7, 13, 14, 15, 16, 17, 19, 22, 23, 24, 25, 26, 38)),
        *(("verdict", n) for n in (33,)),
        *(("reproduced", n) for n in (1, 3, 5, 6, 7, 12, 13, 15, 16, 17, 18, 20, 22, 23, 25, 26)),
        *(("reproduced", n) for n in (27, 28, 29, 30, 31, 33, 36)),
    ],
)
def test_large_errors_leave_a_simulated_claim_open(published, column, number):
    row = evaluated(published, number, column, 1, error=1e3)
    prefix = "" if column == "verdict" else "reproduced_"
    assert row[column] == "inconclusive" and not row[f"{prefix}depends_on"]
    assert row[f"{prefix}uncertainty"] >= 0  # it would be NaN if points or numbers were missing


@pytest.mark.parametrize(
    ("number", "name", "change", "choice"),
    [
        (27, URNS, "maxent_ratio_1e4 = 9", "size of the system"),
        (28, URNS, "maxent_ratio_1e3 = 1 + 9 * (urns == 1e4)", "size of the system"),
        (5, URNS, "distance_maxent = 0.05", "size of the system"),
        (12, "q_sweep/summary", "exact_beta = q", "size of the system"),
        (10, URNS, "curve_fit_alpha = 3", "fit"),
        (18, SOLVED, "tail_fit_beta = 1 / nodes", "size of the system"),
        (13, SCALING, "alpha = 1 + (urns == 1e4)", "which systems count as converged"),
        (15, "growth/cuts", "tent_aggregate = 7 - smallest", "minimum size"),
        (38, "yule/cuts", FLANKS + "smallest - 2", "minimum size"),
        (26, "growth/cuts", "distance_general = smallest / 1000", "minimum size"),
        (21, RECURSION, "slope_alpha_doubled = 1.2", "sizes at which the slope"),
        (23, "yule/tails", "tail_exponent = exact_exponent + (tail_from == 80)", "tail begins"),
        (33, "noise/tails", "tail_alpha = exact_alpha + (threshold == 200)", "tail begins"),
        (24, "noise/tails", "tail_alpha = exit * (300 - threshold)", "tail begins"),
        (8, "one_step/calibrated", "entropy = exit", "held fixed"),
    ],
)
def test_a_verdict_that_turns_on_our_choice_says_so(published, number, name, change, choice):
    row = evaluated(published, number, "verdict", 1, more={name: change})
    assert row["verdict"] == "inconclusive" and choice in row["depends_on"]
    assert row["depends_on"] in row["measured"]


def test_the_effect_of_q_does_not_turn_on_the_relative_error_of_a_tiny_beta(published):
    change = {"q_sweep/summary": "beta = exact_beta = q / 1000"}
    assert evaluated(published, 12, "verdict", 1, more=change)["verdict"] == "holds"


def test_an_exponent_that_is_near_but_on_the_wrong_side_is_not_reproduced(published):
    row = evaluated(published, 11, "reproduced", 1, more={URNS: FITS + "alpha = 1.01"})
    assert row["reproduced"] == "no"
    row = evaluated(published, 11, "reproduced", 1, more={URNS: "tail_fit_alpha = 1.01"})
    assert (row["reproduced"], row["reproduced_depends_on"]) == ("inconclusive", "which α is meant")


@pytest.mark.parametrize("rule", ["alpha_plain", "alpha_corrected"])
def test_the_exponent_is_tried_with_and_without_the_correction(published, rule):
    assert evaluated(published, 11, "verdict", 1, more={URNS: f"{rule} = 2"})["depends_on"]


def test_a_cutoff_that_recedes_in_case_two_is_not_held_against_the_paper(published):
    change = {SCALING: "tail_fit_beta = 1 - (turnover == 1) * (urns == 1e8) * 0.9"}
    assert evaluated(published, 13, "verdict", 1, more=change)["verdict"] == "holds"


def test_an_entropy_that_first_rises_is_reproduced_in_part(published):
    peaked = dict.fromkeys(FOR_BOTH[8][0], "entropy = 1 - abs(exit - 0.011)")
    assert evaluated(published, 8, "reproduced", 1, more=peaked)["reproduced"] == "partly"


@pytest.mark.parametrize("number", [29, 30, 31])
@pytest.mark.parametrize("name", GRAPHS)
def test_a_claim_that_turns_on_double_links_says_so(published, number, name):
    row = evaluated(published, number, "reproduced", 1, more={name: REPRODUCED[number][2]})
    assert row["reproduced"] == "inconclusive" and "several links" in row["reproduced_depends_on"]


def test_a_small_system_is_reported_beside_the_verdict(published):
    row = evaluated(published, 30, "verdict", 1, more={NETWORKS: "maxent_ratio_1e4 = 9"})
    assert (row["verdict"], row["depends_on"]) == ("holds", "the size of the system")
    assert re.search(r"\bfails\b[^.;]* 1,000 ", row["measured"])
    assert evaluated(published, 30, "verdict", 1)["depends_on"] == ""


@pytest.mark.parametrize(
    ("name", "column"), [("plain", "maxent"), ("corrected", "corrected"), ("shortcut", "shortcut")]
)
def test_the_best_variant_is_evaluated_and_all_are_reported(published, name, column):
    good = {URNS: f"distance_{column} = large_distance_{column} = 0"}
    row = evaluated(published, 6, "verdict", 1, 2, more=good)
    named = re.findall(VARIANTS, row["measured"])
    assert row["verdict"] == "holds" and name in row["key_number"]
    assert named[0] == name and len(set(named)) == 3
    row = evaluated(published, 37, "verdict", 1, 2, more={RECURSION: f"distance_{column} = 0"})
    assert row["verdict"] == "holds" and re.findall(VARIANTS, row["measured"])[0] == name


def test_one_variant_must_serve_the_whole_grid(published):
    halves = "distance_maxent = large_distance_maxent = 0.5 * (E < 9); "
    halves += "distance_corrected = large_distance_corrected = 0.5 * (E > 9)"
    assert evaluated(published, 6, "verdict", 1, 2, more={URNS: halves})["verdict"] == "fails"


@pytest.mark.parametrize(
    ("number", "name", "change"),
    [
        (13, URNS, "alpha = log(urns) / 2 - 3"),
        (20, "recursion/binned", "P = P * (1 + 9 * turnover)"),
        (20, "recursion/binned", "P = P * (10 - 9 * turnover)"),
        (32, NETWORKS, "tail_fit_beta = turnover"),
    ],
)
def test_no_part_of_what_was_reproduced_goes_ungraded(published, number, name, change):
    assert evaluated(published, number, "reproduced", 1, more={name: change})["reproduced"] == "no"


def test_a_tent_with_one_flank_is_approximate(published):
    one_flank = {"yule/cuts": "tent_lower_flank = -0.1"}
    assert evaluated(published, 38, "verdict", 1, more=one_flank)["verdict"] == "approximate"


@pytest.mark.parametrize(
    ("number", "name", "change"),
    [
        (1, "growth/summary", "omega = 0.7"),
        (7, URNS, "exact_C = turnover"),
        (12, "q_sweep/summary", "alpha = exact_alpha = 2 * q"),
        (15, "growth/summary", "omega = 0.7"),
        (15, "growth/summary", "tent_individual = 0.07"),
        (13, SCALING, "alpha = 1.0 * (urns == 1e8)"),
        (22, "gas/summary", "beta = 0.7"),
        (22, "gas/summary", "distance_exact = 0.2"),
    ],
)
def test_no_part_of_a_claim_goes_ungraded(published, number, name, change):
    assert evaluated(published, number, "verdict", 1, more={name: change})["verdict"] == "fails"


def test_no_limit_and_no_other_size_decides_what_was_reproduced(published):
    tables = {}
    for name, table in published.items():
        limits = [c for c in table if c.startswith(("large_", "finite_", "exact_C", "exact_max"))]
        tables[name] = table.assign(**dict.fromkeys(limits, 9.0))
    for name in (SCALING, GROWING):
        tables[name] = tables[name].assign(alpha=9.0, beta=9.0, curve_fit_beta=0.0)
    before, after = ([row["reproduced"] for row in evaluate_all(t)] for t in (published, tables))
    assert before == after


def test_a_grid_without_the_points_leaves_a_claim_open(published):
    sweeps = [name for name, table in published.items() if "turnover" in table]
    tables = {**published, **{name: published[name].iloc[:1] for name in sweeps}}
    rows = {row["id"]: row for row in evaluate_all(tables)}
    for number in (6, 7, 10, 12, 13, 14, 17, 25, 28, 31, 32, 36):
        assert rows[number]["verdict"] == "inconclusive" and np.isnan(rows[number]["uncertainty"])
    assert rows[5]["reproduced"] == "inconclusive" and "10,000" in rows[5]["reproduced_measured"]


def test_the_kinds():
    kinds = {claim.id: claim.kind for claim in CLAIMS}
    assert list(kinds) == list(range(1, len(kinds) + 1))
    assert (kinds[2], kinds[16], kinds[17]) == ("misprint", "by construction", "by construction")
    for claim in CLAIMS:
        assert (claim.kind == "central") == any(w in claim.where for w in ("Abstract", "Conclu"))


class Spy:
    """A record of the deviations and errors that a claim passes to a question."""

    def __init__(self, monkeypatch):
        self.recorded, original = [], questions._as_arrays
        monkeypatch.setattr(questions, "median_standard_error", lambda *_: 0.0)
        monkeypatch.setattr(questions, "_as_arrays", lambda *a: self._note(original(*a)))

    def _note(self, pair):
        self.recorded.append(np.reshape(pair, (2, -1)))
        return pair

    def record(self, claim, tables):
        self.recorded = []
        evaluate_claim(claim, tables)
        return np.concatenate(self.recorded, axis=1)


@pytest.mark.slow
# Claims 2 and 34 take their errors from the scatter of a table, and the others here have none.
@pytest.mark.parametrize(
    "claim", [c for c in CLAIMS if c.id not in (2, 8, 9, 21, 34, 35, 37)], ids=lambda c: c.id
)
def test_the_errors_of_a_claim_are_those_that_its_tables_imply(published, monkeypatch, claim):
    """Every number moves by a little of its error, under orthogonal patterns of signs."""
    spy, signs, step = Spy(monkeypatch), hadamard(8), 1e-6
    cited = {name: published[name] for name in claim.tables}
    values, errors = spy.record(claim, cited)
    moves = []
    for pattern in signs:
        tables = {}
        for name, table in cited.items():
            names = [column for column in table if f"{column}_se" in table]
            places = np.add.outer(np.arange(len(table)) * 13 // 12, 3 * np.arange(len(names)))
            shifts = step * pattern[places % 8] * table[[f"{c}_se" for c in names]].to_numpy()
            tables[name] = table.assign(**(table[names] + np.nan_to_num(shifts)))
        moves.append((spy.record(claim, tables)[0] - values) / step)
    implied = np.sqrt(np.mean(np.square(moves), axis=0))
    agree = np.isclose(implied, errors, rtol=0.01, atol=1e-9)
    assert agree.mean() > 0.8  # two numbers that share a pattern do not move independently


def test_the_solution_answers_where_the_simulated_networks_are_too_few(published):
    tables = published | {GROWING: published[GROWING].query("nodes == 1000")}
    for number in (18, 32):
        row = evaluate_claim(CLAIMS[number - 1], tables)
        assert row["verdict"] == "fails" and "as simulated" not in row["measured"]
