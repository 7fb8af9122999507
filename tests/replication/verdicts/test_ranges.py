"""A claim about a range is not decided on a part of it."""

import numpy as np
import pytest

from stablesize.replication.verdicts.evaluation import CLAIMS, evaluate_all, evaluate_claim
from stablesize.replication.verdicts.ranges import missing_points

BOTH = {"verdict", "reproduced"}
# For a change to the config: its tables, the rows that stay, and the inconclusive answers.
NARROWED = [
    ("network_scaling/", "turnover == 0", {18: {"verdict"}, 32: {"verdict"}}),
    ("one_step/ratio", "q == 0.1", {9: BOTH}),
    ("one_step/balanced_entropy one_step/maximal", "n == 20", {8: BOTH, 35: {"verdict"}}),
    ("q_sweep/", "q <= 0.1", {12: BOTH}),
    ("q_sweep/", "turnover == 0", {12: BOTH}),
    ("urns/", "E == 10", dict.fromkeys((5, 6, 7, 10, 27, 28, 36), BOTH) | {14: {"verdict"}}),
    ("urns/", "turnover >= 0.5", dict.fromkeys((6, 7, 11, 28, 34, 36), BOTH)),
    ("urns/", "turnover <= 0.1", dict.fromkeys((6, 7, 28, 34, 36), BOTH)),
    ("scaling/", "turnover == 0", {13: {"verdict"}, 25: {"verdict"}}),
    ("scaling/", "turnover in (0, 1)", {13: {"verdict"}}),
    ("scaling/", "urns >= 1e6", {13: {"verdict"}, 25: {"verdict"}}),
    ("networks/", "E == 2", dict.fromkeys((29, 30, 31), BOTH) | {18: {"reproduced"}}),
    ("networks/", "turnover == 0", {29: BOTH, 18: {"reproduced"}, 32: {"reproduced"}}),
    ("multigraph/", "turnover == 0", {29: {"reproduced"}, 31: {"reproduced"}}),
    ("growth/", "turnover == 1", {1: BOTH, 3: BOTH, 15: BOTH, 4: {"verdict"}, 26: {"verdict"}}),
    ("noise/", "exit <= 0.05", {16: BOTH, 33: BOTH, 24: {"verdict"}}),
]


@pytest.mark.parametrize(("names", "kept", "undecided"), NARROWED)
def test_a_narrow_grid_makes_the_claims_about_its_range_inconclusive(
    published, names, kept, undecided
):
    narrow = {
        name: table.query(kept) if name.startswith(tuple(names.split())) else table
        for name, table in published.items()
    }
    for number, questions in undecided.items():
        row = evaluate_claim(CLAIMS[number - 1], narrow)
        for question in questions:
            # An answer that the errors or a choice of ours leave open would have an uncertainty.
            uncertainty = row["uncertainty" if question == "verdict" else "reproduced_uncertainty"]
            assert row[question] == "inconclusive" and np.isnan(uncertainty), (number, question)


def test_the_published_run_has_every_range(published):
    for row in evaluate_all(published):
        assert np.isfinite(row["uncertainty"]), row["id"]
        assert np.isfinite(row["reproduced_uncertainty"]) or row["reproduced"] == "not shown"


def test_a_tail_without_a_fit_covers_no_range(published):
    solved = published["network_scaling/law"]
    solved = solved.assign(tail_fit_beta=solved.tail_fit_beta.where(solved.turnover == 0))
    assert list(missing_points(CLAIMS[17].in_general.needs, {"network_scaling/law": solved}))
