"""The output of `stablesize fit`: its layout, conclusion, rounding and turnover."""

import re
from html import unescape
from importlib.resources import files

import numpy as np
import pytest
from running import ROOT

from benchmarks.validation import answers
from stablesize import fit, simulate
from stablesize.api import fit_answer
from stablesize.api.fit_file import fit_file
from stablesize.base.display import (
    aligned,
    format_p_value,
    labelled_rows,
    with_error,
    with_interval,
)
from stablesize.inference.fitting.families import FAMILY_KEYS, family_named
from stablesize.inputs.options import ReadOptions

PUBLISHED = files("powerlaw") / "reference_data"
FIRMS = ROOT / "examples/firms.csv"


def analyse(path, resamples=19, law="cutoff", xmin=None):
    options = {"law": law, "xmin": xmin, "xmax": None, "resamples": resamples, "q": 0.1, "seed": 0}
    return fit_file(str(path), ReadOptions(), **options)


@pytest.fixture
def saved(tmp_path):
    """Write sizes to a file, and return its path."""

    def save(sizes):
        np.savetxt(tmp_path / "a.txt", sizes, "%.12g")
        return tmp_path / "a.txt"

    return save


def conclusion(result):
    """Return the sentences of the conclusion by their kinds, after checking that they are shown."""
    notes = fit_answer.conclusion(result.estimate, result.goodness, result.fit.notes)
    assert all(note in str(result) and note in " ".join(result.answer[:2]) for note in notes)
    return {note.kind: note for note in notes}


def caveats(result):
    """Return the kinds of the caveats, after checking that they are shown."""
    notes = fit_answer.caveats(result.estimate, result.goodness)
    assert all(str(result).count(note) == 1 and note in result.answer[2] for note in notes)
    return [note.kind for note in notes]


def models_in(sentence):
    return [key for key in FAMILY_KEYS if f"the {family_named(key).name}" in sentence.lower()]


@pytest.mark.parametrize(
    ("value", "error", "shown"),
    [(0.295266, 0.0085, "0.295 ± 0.009"), (0.00969072, 0.0025, "0.0097 ± 0.0025"),
     (3.351e-5, 6.2e-7, "(3.35 ± 0.06)e-5"), (1234.5, 67, "1230 ± 70"), (-0.001, 0.5, "0.0 ± 0.5"),
     (2.5, np.nan, "2.5 ± nan")],
)  # fmt: skip
def test_numbers_are_rounded_to_their_errors(value, error, shown):
    assert with_error(value, error) == shown


@pytest.mark.parametrize(
    ("value", "interval", "shown"),
    [(0.3173, (0.2231, 0.409), "0.32 (95% interval 0.22 to 0.41)"),
     (1.00412, (0.99111, 1.2222), "1.004 (95% interval 0.9911 to 1.222)"),
     (0.88, (0.49, np.inf), "0.88 (95% interval 0.49 or more)"),
     (-np.inf, (-np.inf, -3.14), "no finite value (95% interval -3.1 or less)"),
     (0.0, (0.0, 2.04e-7), "0 (95% interval 0 to 2.0e-07)"), (0.0, (0.0, 0.0), "0")],
)  # fmt: skip
def test_numbers_are_rounded_to_their_intervals(value, interval, shown):
    assert with_interval(value, interval) == shown


def test_no_p_value_is_zero():
    assert (format_p_value(0.0), format_p_value(0.0264)) == ("< 1e-300", "0.026")


def test_labels_are_aligned_left_and_numbers_right():
    rows = [("a", "1", "x"), ["a long sentence"], ("bbb", "22", "yy")]
    assert aligned(rows, " ").splitlines() == [" a     1  x", " a long sentence", " bbb  22  yy"]


def test_the_command_leads_with_the_estimates(command):
    result = analyse(FIRMS, resamples=0)
    text = command("fit", FIRMS, "--resamples", 0)[1]
    estimates, on_fit, *_ = sections = text.split("\n\n")
    assert len(sections) == 7
    assert with_interval(result.fit.alpha, result.fit.alpha_interval) in estimates
    assert result.answer[0] in on_fit


def test_the_html_and_the_labelled_rows_match_the_text():
    result = analyse(FIRMS, resamples=0)
    lines = [line.split() for line in str(result).splitlines()]
    rows = re.findall("<tr>(.*?)</tr>", result._repr_html_())
    assert [unescape(re.sub("<.*?>", " ", row)).split() for row in rows] == lines
    pairs = [f"{label} {text}".replace("|", "").split() for label, text in labelled_rows(result)]
    assert pairs == [line for line in lines if line]


def test_a_warning_of_the_fit_is_printed_and_counted_in_the_answer(tmp_path):
    (tmp_path / "a.csv").write_text("size,firms\n1-4,500\n5-9,50\n10-19,9\n20-49,1\n")
    result = analyse(tmp_path / "a.csv", resamples=0)
    (note,) = result.fit.notes
    assert str(result).count(note) == str(result.fit).count(note) == 1 and "1" in result.answer[2]


def test_a_model_that_fits():
    result = analyse(FIRMS, resamples=30)
    sentences = conclusion(result)
    assert list(sentences) == ["not_rejected", "tie"] and caveats(result) == ["independence"]
    assert models_in(sentences["not_rejected"]) == ["cutoff"]
    assert models_in(sentences["tie"]) == ["stretched_exponential", "process"]
    assert result.turnover.message in str(result)


def test_the_size_of_a_discrepancy_against_plain_counts(tmp_path):
    counts = [3_698_086, 1_009_851, 631_981, 544_485, 92_358, 20_139]
    classes = zip(["1-4", "5-9", "10-19", "20-99", "100-499", "500+"], counts, strict=True)
    (tmp_path / "a.csv").write_text("size,firms\n" + "".join(f"{a},{b}\n" for a, b in classes))
    result = analyse(tmp_path / "a.csv")
    sizes = np.arange(1, 20_000)
    weights = sizes**-result.fit.exponent * np.exp(-result.fit.beta * sizes)
    expected = round(sum(counts) * weights[499:].sum() / weights.sum(), -1)
    sentences = conclusion(result)
    assert f" {100 * result.fit.distance:.1f} " in sentences["rejected"]
    numbers = re.findall(r"\d+(?:,\d+)*", sentences["tail_error"])
    assert numbers == ["500", "20,139", f"{expected:,.0f}"]
    assert "law='lognormal'" in sentences["clearly_best"] and "rejected" in caveats(result)


@pytest.mark.parametrize(("resamples", "kind"), [(0, "untested"), (5, "few_resamples")])
def test_a_model_that_was_not_tested_is_not_said_to_fit(resamples, kind):
    sentences = conclusion(analyse(PUBLISHED / "words.txt", resamples))
    assert next(iter(sentences)) == kind and "law='process'" in sentences["clearly_best"]


def test_a_scan_that_leaves_a_small_tail_gets_two_caveats():
    result = analyse(PUBLISHED / "words.txt", resamples=0, law="power", xmin="auto")
    assert caveats(result) == ["small_tail", "scanned_xmin", "untested"]
    assert [note.kind for note in result.to_dict()["notes"]] == ["scanned_xmin"]


@pytest.mark.parametrize("name", ["words", "terrorism", "cities"])
def test_other_data_get_no_turnover_in_the_text(name):
    result = analyse(PUBLISHED / f"{name}.txt")
    (section,) = (each for each in str(result).split("\n\n") if result.no_turnover in each)
    assert "stablesize panel" in section and "95%" not in section
    assert result.turnover.distance is None or result.turnover.message not in str(result)


def test_the_json_keeps_the_turnover(command):
    found = command("fit", PUBLISHED / "words.txt", "--resamples", 0, "--json")[1]
    assert 0 < found["implied_turnover"]["turnover"] < 1 and found["implied_turnover"]["doubt"]


def test_the_process_gets_its_turnover_though_the_cutoff_model_is_rejected(saved):
    result = analyse(saved(simulate(5000, 10, 0.1, steps=1, seed=1).sizes))
    assert "rejected" in conclusion(result) and result.no_turnover is None
    assert result.turnover.message in str(result)


def test_nearly_identical_fits_are_a_tie(saved):
    assert "tie" in conclusion(analyse(saved([1] * 50 + [2] * 10), resamples=0, law="process"))


@pytest.mark.parametrize("seed", range(4))
def test_a_model_is_clearly_best_only_if_it_beats_each_alternative_at_five_percent(saved, seed):
    sizes = fit(np.loadtxt(PUBLISHED / "terrorism.txt"), xmax=40).rvs(400 * 4**seed, seed)
    result = analyse(saved(sizes), resamples=0)
    wins = [test.log_ratio > 1 and test.p_value < 0.05 for test in result.fit.compare().values()]
    sentence = conclusion(result).get("clearly_best")
    assert bool(sentence and "law=" not in sentence) == all(wins)


@pytest.mark.parametrize("n", [100, 300])
def test_a_wrong_model_that_passes_is_only_called_not_rejected(saved, n):
    random = np.random.default_rng(1)
    results = (analyse(saved(np.ceil(random.lognormal(0, 1.5, n)))) for _ in range(30))
    passing = next(result for result in results if result.goodness.p_value > 0.1)
    assert next(iter(conclusion(passing))) == "not_rejected"


def test_the_rejection_of_a_snapshot_is_called_weak_evidence(saved):
    result = analyse(saved(simulate(1000, 10, 0.5, q=0.01, steps=1, seed=0).sizes), law="process")
    assert "rejected" in conclusion(result) and caveats(result) == ["weak_rejection", "rejected"]


@pytest.mark.slow
@pytest.mark.parametrize(("case", "low", "high"), [(0, 0, 0.25), (3, 0.9, 1), (6, 0.25, 0.8)])
def test_how_often_the_test_rejects(case, low, high):
    """A true model, a wrong one with a large sample, and the true model for dependent sizes."""
    assert low <= answers.rejected(answers.CASES[case], 24) <= high
