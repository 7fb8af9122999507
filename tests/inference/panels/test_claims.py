"""`panel` claims no more than the data show, and gives true reasons."""

import re
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from panels import note_kinds, true_panel
from running import ROOT
from scipy import stats

from benchmarks.validation.other_panels import proportional
from stablesize import StablesizeError, panel, predict
from stablesize.api.panel import _CAVEATS
from stablesize.api.panel_prediction import prediction_holds
from stablesize.inference.panels import assumptions
from stablesize.inference.panels.growth import MIN_CHANGES, NO_VARIATION, SURVIVOR_BIAS
from stablesize.inference.panels.histories import Pairs
from stablesize.inference.panels.transitions import Rates
from stablesize.inputs.python.sizes import as_sample


@pytest.mark.parametrize("exit_share", [0, 0.45])
@pytest.mark.parametrize("spread", [0.3, 0.55, 0.7, 1.5])
def test_a_wider_spread_gets_no_milder_answer(spread, exit_share):
    found = panel(proportional("Gaussian", spread, exit_share, 1), size="size")
    assert abs(found.growth.omega) < 0.05 and found.assumptions["omega"].met is False
    assert found.describes is False and found.growth.shape == "Gaussian"


@pytest.mark.parametrize("spread", [0.1, 0.5, 1])
def test_a_tent_in_the_logarithm_is_a_tent(spread):
    assert panel(proportional("tent", spread, 0, 1), size="size").growth.shape == "tent"


def test_the_survivors_of_the_process_do_not_bias_omega():
    """In these long periods, the small classes lose many of their members."""
    found = panel(true_panel(0, iterations=400, periods=5), size="size")
    assert found.growth.classes[0]["low"] > 5 and found.assumptions["omega"].met is not False


def frame_of(sizes):
    period, member = np.indices(np.shape(sizes)).reshape(2, -1)
    return {"id": member, "period": period, "size": np.ravel(sizes)}


def test_the_reasons_why_nothing_was_measured_are_the_true_ones():
    doubling = panel(frame_of(np.outer([1, 2, 4], np.arange(1, 400))), size="size")
    assert NO_VARIATION in doubling.growth.why_not
    assert "no_losses" in note_kinds(doubling)
    tiny = panel(frame_of([[9, 5, 1], [8, 6, 2], [7, 5, 1]]), size="size")
    assert str(MIN_CHANGES) in tiny.growth.why_not and tiny.growth.why_not in str(tiny)
    (note,) = [note for note in tiny.notes if note.kind == "too_few_pairs"]
    assert re.search(r"\b3\b", note)
    dying = panel(true_panel(0, iterations=4000, urns=1500, periods=3), size="size")
    assert SURVIVOR_BIAS in dying.growth.why_not


def test_a_mean_size_without_a_prediction_leaks_no_error():
    found = panel(frame_of(np.ones((3, 50))), size="size")
    (note,) = [note for note in found.notes if note.kind == "no_prediction"]
    assert re.search(r"\b1\b(?![.,]\d)", note) and found.distance is None
    with pytest.raises(StablesizeError) as caught:
        predict(1, 0, 0.01)
    assert str(caught.value) not in str(found)


def test_the_answer_leads_and_what_rests_on_the_process_is_marked(command, tmp_path):
    pd.DataFrame(proportional("Gaussian", 0.3, 0.05, 1)).to_csv(tmp_path / "a.csv", index=False)
    flags = ("--id", "id", "--period", "period", "--size", "size")
    lines = command("panel", tmp_path / "a.csv", *flags)[1].splitlines()
    found = command("panel", tmp_path / "a.csv", *flags, "--json")[1]
    assert lines[0] == found["answer"] and lines[0].startswith("No.")
    turnover, rates = [line for line in lines if _CAVEATS[False] in line]
    assert turnover.startswith("turnover") and "birth" in rates
    flags = ("--id", "firm", "--period", "year", "--size", "employees")
    text = command("panel", ROOT / "examples/panel.csv", *flags)[1]
    assert text.startswith("Yes.") and _CAVEATS[False] not in text and _CAVEATS[None] not in text


def test_the_bound_on_exits_is_never_below_what_was_counted():
    """Only members near the sample's lower end leave, which wild deaths alone could explain."""
    frame = pd.DataFrame(proportional("Gaussian", 0.7, 0, 1))
    is_out = (frame["size"] < 150).groupby(frame.id).cummax()
    found = panel(frame[~is_out], size="size")
    wide = frame[~is_out & (frame.period < 3)].pivot(index="id", columns="period", values="size")
    min_size = 2 * np.quantile(frame["size"][~is_out], 0.01, method="lower") + 10
    at_risk = wide[[0, 1]].to_numpy() >= min_size
    left = int(np.sum(at_risk & wide[[1, 2]].isna().to_numpy()))
    share = stats.binomtest(left, int(at_risk.sum())).proportion_ci().high
    assert found.rates.left == left > 10
    assert found.rates.exit_bound == pytest.approx(-np.log1p(-share))
    assert found.interval[1] >= found.rates.leaving / (found.rates.leaving + found.rates.death)
    (fitted_rates,) = [line for line in str(found).splitlines() if "birth" in line]
    assert "exit" not in fitted_rates


def test_a_panel_that_nobody_leaves_is_told_that_members_do_not_die_out():
    random = np.random.default_rng(1)
    sizes = [random.geometric(0.1, 3000)]
    for _ in range(4):
        last = sizes[-1]
        sizes.append(np.maximum(1, last + random.poisson(0.2 * last) - random.binomial(last, 0.2)))
    frame = pd.DataFrame(sizes).rename_axis(index="period", columns="id").stack()
    found = panel(frame.rename("size").reset_index(), size="size")
    exits = found.assumptions["exits_by_size"]
    assert exits.met is False and exits.measured == 0
    assert assumptions.ASSUMPTION_STATEMENTS["exits_by_size"] in str(found).splitlines()[0]


def test_a_small_panel_hears_of_no_quantity_that_it_is_not_shown():
    found = panel(true_panel(0.5, urns=25), size="size")
    text = " ".join(found.notes)
    assert "rough_prediction" in note_kinds(found) and "balls" not in text and " C " not in text


@pytest.mark.parametrize(("factor", "met"), [(1.1, True), (0.9, True), (1.25, False), (0.8, False)])
def test_the_tolerance_of_exits_is_that_of_the_manual(factor, met):
    """With so many members, sampling explains under 3% of the exits."""
    rates, members = Rates(*np.array([[1e-9], [1e-9], [0.1]])), 200_000
    before = np.repeat([10.0, 100.0], members)
    shares = np.repeat([1, factor], members) * -np.expm1(-0.1)
    after = before * (np.tile(np.linspace(0, 1, members), 2) > shares)
    pairs = Pairs(before, after, np.arange(2 * members), np.zeros(2 * members, int), np.ones(1))
    measurement = SimpleNamespace(rates=rates, pairs=pairs)
    assert assumptions._exits_by_size(pairs, measurement).met is met


def test_a_prediction_may_miss_by_more_where_bursts_move_the_sizes():
    """Each snapshot has a tenth more urns of size 1 than predicted, which only bursts explain."""
    outcomes = []
    for turnover in (0, 0.5):
        sizes = predict(10, turnover, 0.01, urns=5000).rvs(5000, 1)
        before = as_sample(np.round(sizes * 10 / sizes.mean()).clip(1))
        prediction = predict(before.mean(before.sizes), turnover, 0.01, urns=5000)
        ones = round(5000 * 0.1 / (1 - prediction.p1))
        last = as_sample(np.append(prediction.rvs(5000 - ones, 2), np.ones(ones)))
        outcomes.append(prediction_holds(before, last, turnover, (turnover, turnover)))
    assert outcomes == [False, True]
