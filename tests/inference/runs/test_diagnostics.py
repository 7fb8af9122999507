"""The checks that `simulate` and the workflow share."""

import numpy as np
import pytest
from simulating import InMemory

from stablesize import simulate
from stablesize.inference.runs.diagnostics import missed_mean, not_stationary
from stablesize.replication.engine.job import Job
from stablesize.replication.experiments.growth import run as growth
from stablesize.replication.experiments.growth.spec import Parameters as GrowthPoint
from stablesize.replication.experiments.urns import run as urns
from stablesize.replication.experiments.urns.simulate import simulate as simulate_urns
from stablesize.replication.experiments.urns.spec import Parameters as UrnPoint

NOISE = np.random.default_rng(1).normal(size=(2, 500))


@pytest.mark.parametrize(
    ("mean", "spread", "is_missed"),
    [(100, 1, False), (99.5, 1, False), (98, 1, True), (102, 1, True), (98, 100, False)],
)
def test_a_mean_is_missed_beyond_one_percent_and_its_errors(mean, spread, is_missed):
    series = mean + spread * (NOISE - NOISE.mean())
    assert bool(list(missed_mean(100, series))) == is_missed


@pytest.mark.parametrize("sign", [1, -1])
def test_one_drifting_run_is_enough(sign):
    trend = sign * np.outer([0, 1], np.exp(-np.arange(500) / 100))
    assert list(not_stationary(NOISE + 4 * trend)) and not list(not_stationary(NOISE))
    assert not list(not_stationary(np.ones((1, 500))))


@pytest.mark.parametrize(("turnover", "is_missed"), [(1, True), (0.02, False)])
def test_the_workflow_warns_where_simulate_does(turnover, is_missed):
    assert bool(simulate(200, 30, turnover, 0.3, seed=1).warnings) == is_missed
    point = UrnPoint(2, 5, 30, 10, mean=30, turnover=turnover, qs=[0.3], sizes=[200])
    tables = urns.run(InMemory(Job("test", 1), simulate_urns, point.runs(0.3, 200)), point)
    for name in ("summary", "predictions", "distribution"):
        assert {bool(row["warning"]) for row in tables[name]} == {is_missed}
    if is_missed:
        assert f"{tables['summary'][0]['mean']:.4g}" in tables["summary"][0]["warning"]

    rates = growth.run(Job("test", 1), GrowthPoint(30, turnover, 0.3, 1000, 5, 50, 400, 3))
    assert {bool(row["warning"]) for row in rates["summary"] + rates["histogram"]} == {is_missed}


def test_simulate_warns_of_a_drift():
    run = simulate(100_000, 5, 0, steps=1000, burn_in=0, seed=1)
    assert abs(run.drift) > 5 and any(f"{abs(run.drift):.1f}" in each for each in run.warnings)
