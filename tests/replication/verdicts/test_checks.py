"""Altered results must fail each self-check."""

import numpy as np
import pandas as pd
import pytest
from doctoring import doctored
from refusing import refused

from stablesize.replication.verdicts.checks import run_checks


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
        ("multigraph/summary", "mean = E + 0.01"),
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
    assert run_checks(published)
    with refused("failed_check") as caught:
        run_checks(doctored(published, {name: change}))
    assert f"{name}.csv" in str(caught.value)


def test_the_tolerances_are_those_that_the_manual_states(published):
    checks = pd.DataFrame(run_checks(published))

    def tolerances(check, name):
        return list(
            checks.tolerance[(checks.check == check) & checks["where"].str.startswith(name)]
        )

    for name in ("urns/summary", "q_sweep/summary", "scaling/summary"):
        t = published[name]
        relative = 1 / t.urns + t.clipped / 4 + np.exp(-t.burn_in) / 2
        gap_c, gap_p1 = (t.finite_C - t.exact_C).abs(), (t.finite_p1 - t.exact_p1).abs()
        for check, expected in {
            "C": 6 * t.C_se + relative * t.finite_C + gap_c / 3,
            "share of size 1": 6 * t.p1_se + relative * t.finite_p1 + gap_p1 / 2,
            "mean size": 6 * t.mean_se + t.clipped * t.E + (relative + gap_p1) * t.shrink,
        }.items():
            assert tolerances(check, name) == pytest.approx(list(expected))
    t = published["networks/summary"]
    allowed = 0.01 + 1 / t.nodes + 0.4 * t.q * t.turnover + np.exp(-t.burn_in) / 2
    gas, yule, noise = (published[f"{name}/summary"] for name in ("gas", "yule", "noise"))
    bend = 2 / noise.sigma**2 / noise.threshold
    for check, name, expected in [
        ("C", "networks/", 6 * t.C_se + allowed * t.finite_C),
        ("share of degree 1", "networks/", 6 * t.p1_se + allowed),
        ("mean degree", "networks/", 1.001 / t.nodes),
        ("energy", "gas", [1e-9]),
        ("distance from Maxwell-Boltzmann", "gas", 3 / np.sqrt(gas["count"])),
        ("distance from the exact law", "yule", 3 / np.sqrt(yule["count"]) + yule.parameter / 1e6),
        ("distance from the exact law", "recursion", [1e-8]),
        ("ln p against convolution", "recursion", [1e-9]),
        ("tail exponent against Kesten's", "noise",
         noise.exact_alpha * (6 * noise.tail_alpha_se / noise.tail_alpha + bend)),
        ("variance of one step over the exact one", "growth",
         6 * published["growth/summary"].variance_over_exact_se),
    ]:  # fmt: skip
        assert tolerances(check, name) == pytest.approx(list(expected), rel=1e-6, abs=0), check
