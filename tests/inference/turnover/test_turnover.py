"""The turnover that a snapshot implies. `make validation` measures its interval more finely."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from samples import FIRMS

from benchmarks.validation.turnover import DRAWS, Cell, snapshot
from stablesize import fit, predict
from stablesize.api.fit_answer import _CAVEATS
from stablesize.api.turnover import _NOT_MEASURED


def implied(cell, systems):
    return [fit(snapshot(cell, seed)).implied_turnover() for seed in range(systems)]


def covering(found, turnover):
    return sum(bool(f.interval and f.interval[0] <= turnover <= f.interval[1]) for f in found)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("cell", "wrong"),
    [
        (Cell("urns", 1000, 10, 0), 0.05),
        (Cell("urns", 1000, 10, 1), 0.01),
        (Cell("urns", 10_000, 10, 0.25), 0.03),
        (Cell(DRAWS, 20_000, 4, 0.05), 0.12),
        (Cell(DRAWS, 3000, 10, 0.5), 0.1),
    ],
)
def test_the_interval_holds_the_true_turnover_and_not_a_wrong_one(cell, wrong):
    found = implied(cell, 30)
    assert covering(found, cell.turnover) >= 26 and covering(found, wrong) <= 5


@pytest.mark.slow
def test_a_graph_is_analysed_as_a_network_of_its_size():
    cell = Cell("nodes", 1000, 6, 0.25)
    found = implied(cell, 30)
    assert covering(found, 0.25) >= 26 and covering(found, 0.1) <= 2
    assert np.median([f.turnover for f in found]) == pytest.approx(0.25, abs=0.04)
    assert np.median([f.interval[1] - f.interval[0] for f in found]) < 0.25
    as_urns = fit([degree for _, degree in snapshot(cell, 0).degree]).implied_turnover()
    assert as_urns.turnover < 0.15 and "1,000" in found[0].message


def test_the_exact_distribution_gives_its_turnover_back():
    sizes = np.arange(1, 1001)
    counts = np.round(predict(4, 0.05).pmf(sizes) * 1e12)
    found = fit(dict(zip(sizes, counts, strict=True))).implied_turnover()
    assert (found.turnover, *found.interval) == pytest.approx([0.05] * 3, rel=2e-3)
    assert found.turnover == pytest.approx(0.05, rel=1e-4) and found.distance < 1e-6
    assert found.message.kind == "estimate" and _NOT_MEASURED in found.message


def test_high_turnover_gives_only_a_lower_bound():
    found = fit(snapshot(Cell("urns", 1000, 10, 0.5), 0)).implied_turnover()
    assert found.interval[1] == 1 and found.message.kind == "lower_bound"


@pytest.mark.parametrize(
    ("data", "kind"),
    [({3: 20, 5: 50, 8: 30}, "too_equal"), ({1: 10_000, 2: 50, 300: 200}, "too_unequal")],
)
def test_when_no_turnover_gives_the_means(data, kind):
    found = fit(data).implied_turnover()
    assert found.turnover is None and found.interval is None and found.distance > 0.1
    assert found.message.kind == kind


def test_the_right_e_and_c_in_the_wrong_shape_give_no_interval():
    found = fit({1: 70_000, 20: 20_000, 45: 10_000}).implied_turnover()
    assert found.turnover and found.interval is None and found.message.kind == "rejected"


@pytest.mark.parametrize(
    ("data", "q", "kind", "value"),
    [
        (FIRMS[:12], 0.1, "too_few", "12"),
        (nx.gnm_random_graph(30, 270, seed=1), 0.1, "out_of_range", "18"),
        (nx.barabasi_albert_graph(100, 2, seed=1), 0.9, "out_of_range", "0.9"),
    ],
)
def test_a_system_that_cannot_be_solved_gets_no_turnover(data, q, kind, value):
    found = fit(data).implied_turnover(q)
    assert (found.turnover, found.interval) == (None, None)
    assert found.message.kind == kind and value in found.message


@pytest.mark.slow
@pytest.mark.filterwarnings("error")
@settings(max_examples=15)
@given(
    st.dictionaries(st.integers(1, 4) | st.integers(1, 10**5), st.integers(7, 10**9), min_size=3),
    st.sampled_from([1e-4, 0.1, 0.99]),
)
def test_any_table_gets_a_consistent_answer(table, q):
    found = fit(table, law="power").implied_turnover(q)
    if found.interval:
        low, high = found.interval
        assert 0 <= low < high <= 1 and (found.turnover is None or low <= found.turnover <= high)
    assert "nan" not in found.message


def test_a_rejected_model_comes_with_a_warning_on_its_intervals(command, tmp_path):
    sizes = snapshot(Cell("urns", 10_000, 10, 0.5), 0)
    np.savetxt(tmp_path / "urns.txt", sizes, "%d")
    np.savetxt(tmp_path / "law.txt", fit(sizes).rvs(300, random_state=1), "%d")
    words = ("fit", tmp_path / "urns.txt", "--resamples", 20)
    assert command(*words, "--json")[1]["notes"] == [_CAVEATS["rejected"]]
    assert command(*words)[1].count(_CAVEATS["rejected"]) == 1
    assert command("fit", tmp_path / "law.txt", "--resamples", 20, "--json")[1]["notes"] == []


def test_a_bound_leaves_a_turnover_only_if_the_data_go_beyond_it():
    cut, complete = (fit(FIRMS, xmax=xmax).implied_turnover() for xmax in (2450, 2449))
    assert cut.message.kind == "truncated" and complete == fit(FIRMS).implied_turnover()
