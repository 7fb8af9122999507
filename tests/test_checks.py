"""Doctored results must trip each check of our own results."""

import pytest
from doctoring import doctored

from stablesize import StablesizeError
from stablesize.replication.verdicts.checks import passed_checks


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
def test_a_bug_stops_the_run_and_says_where(published, name, change):
    assert passed_checks(published)
    with pytest.raises(StablesizeError, match=f"bug(?s:.*){name}.csv"):
        passed_checks(doctored(published, {name: change}))
