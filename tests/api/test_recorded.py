"""Numbers that no closed form gives must stay what they were when their accuracy was measured.

`make accuracy` and `make validation` check them against simulations, and take
too long for a test. After a change that is meant to move them, run those and record the new values.
"""

import networkx as nx
import pandas as pd
import pytest
from running import ROOT

from stablesize import fit, panel, predict
from stablesize.replication.experiments.exact.description import describe_exact
from stablesize.theory.process import calibrate, critical_turnover
from stablesize.theory.stationary import StationaryDistribution


@pytest.mark.parametrize(
    ("name", "point"),
    [
        ("urns", "E == 2 and turnover == 0 and urns == 1000"),
        ("urns", "E == 50 and turnover == 0.5 and urns == 1000"),
        ("q_sweep", "q == 0.5 and turnover == 1"),
        ("networks", "E == 16 and turnover == 0.25"),
        ("network_scaling", "nodes == 1e4 and turnover == 0.5"),
    ],
)
def test_the_finite_size_approximations_of_the_published_run(published, name, point):
    row, curve = published[f"{name}/summary"].query(point), published[f"{name}/distribution"]
    (row,), curve = row.to_dict("records"), curve.query(point)
    size = {key: row[key] for key in ("urns", "nodes") if key in row}
    finite = predict(row["E"], row["turnover"], row["q"], **size)
    for key in ("C", "p1", "alpha", "beta", "largest"):
        assert getattr(finite, key) == pytest.approx(row[f"finite_{key}"])
    shares = (finite.sf(curve.low - 1) - finite.sf(curve.high)) / (curve.high - curve.low + 1)
    assert list(shares) == pytest.approx(list(curve.P_finite), abs=1e-15, rel=1e-6)


def test_the_exact_distributions_of_the_published_run(published):
    for row in published["exact/plane"].iloc[::51].to_dict("records"):
        found = describe_exact(
            StationaryDistribution(calibrate(row["E"], row["turnover"], row["q"]))
        )
        found["critical_turnover"] = critical_turnover(row["E"], row["q"])
        finite = {key: value for key, value in found.items() if pd.notna(row[key])}
        assert finite == pytest.approx({key: row[key] for key in finite})


def numbers_of(found):
    return found.turnover, *found.interval, found.distance


def test_the_implied_turnover_of_urns_and_of_a_network():
    counts = (3000 * predict(5, 0.1, urns=3000).pmf(range(1, 400))).round()
    urns = fit(dict(enumerate(counts, 1)) | {150: 2, 300: 1}).implied_turnover()
    assert numbers_of(urns) == pytest.approx([0.093156, 0.064814, 0.12101, 0.0025615], rel=3e-3)
    counts = (1000 * predict(6, 0.25, nodes=1000).pmf(range(1, 200))).round().astype(int)
    degrees = [degree for degree, count in enumerate(counts, 1) for _ in range(count)]
    graph = nx.havel_hakimi_graph([*degrees, *[1] * (sum(degrees) % 2)])
    assert numbers_of(fit(graph).implied_turnover()) == pytest.approx(
        [0.22048, 0.15523, 0.30581, 0.0043324], rel=3e-3
    )
    assert numbers_of(fit(graph).implied_turnover(0.4)) == pytest.approx(
        [0.20283, 0.10203, 0.42053, 0.0038265], rel=3e-3
    )


def test_the_panel_of_the_examples():
    found = panel(pd.read_csv(ROOT / "examples/panel.csv"), "firm", "year", "employees")
    assert numbers_of(found) == pytest.approx([0.06503, 0.045359, 0.085713, 0.014504], rel=1e-3)
    measured = [x for each in found.assumptions.values() for x in (each.measured, each.expected)]
    assert measured == pytest.approx(
        [1.0047, 1, 0.47896, 0.5, 0, 0, 0.010545, 0.015909, 1.1083, 1.117, 1, 1], rel=1e-3
    )
