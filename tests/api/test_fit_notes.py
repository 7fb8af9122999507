"""The warning about a truncated sample, and the kinds of a fit's warnings and errors."""

import numpy as np
import pytest
from running import ROOT
from scipy import stats

from stablesize import StablesizeError, fit
from stablesize.api.fit_answer import _CAVEATS
from stablesize.base.messages import called_from
from stablesize.inference.fitting.families import FAMILY_KEYS
from stablesize.theory.cutoff import CutoffPowerLaw

SIZES = CutoffPowerLaw(0.1, 0.002).rvs(1500, 1)
TOWNS = np.floor(10_000 * (1 + np.random.default_rng(1).pareto(1.3, 300)))
CLASSES = {"1-4": 500, "5-9": 150, "10-19": 130, "20-49": 150, "50-99": 110}


def cut_at(found):
    return [note.option for note in found.notes if note.kind == "truncated"]


@pytest.mark.parametrize(
    ("sizes", "bounds"),
    [(SIZES[SIZES >= 3][:70], {"xmin": 3}), (SIZES[SIZES <= 20], {"xmax": 20}),
     (SIZES[(SIZES >= 5) & (SIZES <= 30)], {"xmin": 5, "xmax": 30}),
     (np.arange(1, 101), {"xmax": 100}), (CLASSES, {"xmax": 99})],
)  # fmt: skip
def test_the_advice_settles_the_warning(sizes, bounds):
    found = fit(sizes)
    assert cut_at(found) == [note.option for note in found.notes] == list(bounds)
    for note in found.notes:
        assert f"{note.option}={bounds[note.option]}," in note
    assert not fit(sizes, **bounds).notes


@pytest.mark.parametrize("law", ["cutoff", "power"])
@pytest.mark.parametrize("options", [{}, {"xmin": 5000}, {"xmin": 1, "continuous": True}])
def test_a_cut_at_one_end_is_not_blamed_on_both(law, options):
    assert cut_at(fit(TOWNS, law=law, **options)) == ["xmin"]


def test_a_continuous_bound_is_given_to_the_last_digit():
    sizes = 1 + np.random.default_rng(1).random(300)
    (note,) = fit(sizes, continuous=True).notes
    assert note.option == "xmax" and f"xmax={float(sizes.max())!r}," in note


@pytest.mark.parametrize(("n", "warns"), [(60, False), (66, True)])
def test_the_level_against_a_closed_form(n, warns):
    """Flat classes from 2 to 10 have 9/10 of a flat fit from 1, and 0.9^65.6 is 0.001."""
    data = {"1": 0, "2-4": n // 3, "5-7": n // 3, "8-10": n // 3}
    found = fit(data, law="exponential", xmax=10)
    assert found.beta == 0 and bool(cut_at(found)) == warns


def test_a_wrong_model_that_no_bound_helps_is_not_called_truncated():
    sizes = np.ceil(np.random.default_rng(1).lognormal(8, 2, 3000))
    found = fit(sizes)
    assert found.n * found.cdf(sizes.min() - 1) > 20 and not cut_at(found)


def test_the_warning_opens_the_conclusion_and_is_printed_once(command, tmp_path):
    np.savetxt(tmp_path / "a.txt", TOWNS, "%d")
    text = command("fit", tmp_path / "a.txt", "--resamples", 0)[1]
    found = command("fit", tmp_path / "a.txt", "--resamples", 0, "--json")[1]
    (note,) = found["notes"]
    assert f"--xmin {TOWNS.min():.0f}," in note and found["answer"][0].startswith(note)
    conclusion = text.split("\n\n")[1].splitlines()
    assert conclusion[1].strip() == note and text.count(note) == 1
    assert found["answer"][2] == _CAVEATS["untested"]  # it points to no further notes


@pytest.mark.parametrize("words", ["firms.csv", "size_classes.csv", "areas.txt --continuous"])
def test_the_examples_get_no_warning(command, words):
    name, *flags = words.split()
    found = command("fit", ROOT / "examples" / name, *flags, "--resamples", 0, "--json")[1]
    assert not found["notes"]


@pytest.mark.slow
@pytest.mark.parametrize("law", FAMILY_KEYS)
def test_draws_from_the_model_seldom_get_the_warning(law):
    truth = fit(SIZES, law=law)
    draws = (np.minimum(truth.rvs(n, seed), 1e15) for n in (30, 500) for seed in range(50))
    alarms = sum(bool(cut_at(fit(sizes, law=law))) for sizes in draws)
    assert alarms <= stats.binom.isf(0.001, 100, 0.002)


@pytest.mark.parametrize(
    ("data", "options", "kind", "option"),
    [({"1-4": 500, "5-9": 50, "10-19": 9, "20-49": 1}, {}, "closed_class", "xmax"),
     (CLASSES | {"100+": 90}, {"xmax": 500}, "open_class", "xmax"),
     (SIZES[:50], {"continuous": True}, "ties", None)],
)  # fmt: skip
def test_the_kinds_of_the_other_warnings(data, options, kind, option):
    assert [(note.kind, note.option) for note in fit(data, **options).notes] == [(kind, option)]


@pytest.mark.parametrize(
    ("data", "options", "kind", "option"),
    [(SIZES, {"law": "normal"}, "bad_option", "law"), (SIZES, {"xmin": 0}, "bad_option", "xmin"),
     (SIZES, {"xmax": [5, 6]}, "bad_option", "xmax"),
     (SIZES, {"xmin": 5, "xmax": 5}, "bad_option", "xmax"),
     (SIZES, {"law": "process", "continuous": True}, "bad_option", "law"),
     (CLASSES, {"xmin": 2}, "bad_option", "xmin"), (CLASSES, {"xmax": 30}, "bad_option", "xmax"),
     (CLASSES, {"xmax": 9}, "no_fit", "law"), ([3, 3, 3], {}, "no_fit", None),
     ([3, 4, 4], {}, "no_fit", None), ([10**6, 10**6 + 5], {}, "no_fit", None),
     (CLASSES | {"50-99": None}, {}, "withheld_class", "xmax"),
     (CLASSES | {"1-4": None}, {}, "withheld_class", "xmin")],
)  # fmt: skip
def test_the_kinds_of_the_errors(data, options, kind, option):
    with called_from("command"), pytest.raises(StablesizeError) as error:
        fit(data, **options)
    assert (error.value.kind, error.value.option) == (kind, option)
    assert option is None or f"--{option}" in str(error.value) or options.get("continuous")
