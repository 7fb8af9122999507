"""The sentences with which `stablesize fit` begins, its rounding, and when it gives a turnover."""

from importlib.resources import files

import numpy as np
import pytest
from running import ROOT

from stablesize import simulate
from stablesize.base.display import p_in_words, with_error

PUBLISHED = files("powerlaw") / "reference_data"


@pytest.mark.parametrize(
    ("value", "error", "shown"),
    [(0.295266, 0.0085, "0.295 ± 0.009"), (0.00969072, 0.0025, "0.0097 ± 0.0025"),
     (3.351e-5, 6.2e-7, "(3.35 ± 0.06)e-5"), (1234.5, 67, "1230 ± 70"), (-0.001, 0.5, "0.0 ± 0.5"),
     (2.5, np.nan, "2.5 ± nan")],
)  # fmt: skip
def test_numbers_are_rounded_to_their_errors(value, error, shown):
    assert with_error(value, error) == shown


def test_no_p_value_is_zero():
    assert (p_in_words(0.0), p_in_words(0.0264)) == ("p < 1e-300", "p = 0.026")


def test_a_law_that_fits(command):
    lines = command("fit", ROOT / "examples/firms.csv", "--resamples", 30)[1].splitlines()
    assert lines[0].startswith("The power law with cutoff describes these 500 sizes")
    assert "it clearly does best" in lines[1] and lines[2].startswith("What to doubt")
    assert lines[3] == "" and any(line.startswith("turnover (q") for line in lines)


def test_the_size_of_a_misfit_against_plain_counts(command, tmp_path):
    counts = [3_698_086, 1_009_851, 631_981, 544_485, 92_358, 20_139]
    classes = zip(["1-4", "5-9", "10-19", "20-99", "100-499", "500+"], counts, strict=True)
    (tmp_path / "a.csv").write_text("size,firms\n" + "".join(f"{a},{b}\n" for a, b in classes))
    found = command("fit", tmp_path / "a.csv", "--resamples", 19, "--json")[1]
    sizes = np.arange(1, 20_000)
    weights = sizes ** -found["exponent"] * np.exp(-found["beta"] * sizes)
    expected = round(sum(counts) * weights[499:].sum() / weights.sum(), -1)
    first, second, third = found["answer"]
    assert "does not describe" in first and f"{100 * found['distance']:.1f} percentage" in first
    assert f"expects {expected:,.0f} of size 500 or more where there are 20,139" in first
    assert "the log-normal clearly does best" in second and "rejected law" in third


@pytest.mark.parametrize(("resamples", "words"), [(0, "was not tested"), (5, "too few resamples")])
def test_a_law_that_was_not_tested_is_not_said_to_fit(command, resamples, words):
    text = command("fit", PUBLISHED / "words.txt", "--resamples", resamples)[1]
    assert words in text.splitlines()[0] and "(--law process) clearly does best" in text


@pytest.mark.parametrize("name", ["words", "terrorism", "cities"])
def test_other_data_get_no_turnover_in_the_text(command, name):
    text = command("fit", PUBLISHED / f"{name}.txt", "--resamples", 19)[1]
    (line,) = (line for line in text.splitlines() if line.startswith("turnover"))
    assert "none is given, because" in line and "panel" in line and "95% interval" not in text


def test_the_json_keeps_the_turnover(command):
    found = command("fit", PUBLISHED / "words.txt", "--resamples", 0, "--json")[1]
    assert 0 < found["implied_turnover"]["turnover"] < 1 and found["implied_turnover"]["doubt"]


def test_the_process_gets_its_turnover_though_the_papers_law_is_rejected(command, tmp_path):
    np.savetxt(tmp_path / "a.txt", simulate(5000, 10, 0.1, steps=1, seed=1).sizes, "%d")
    text = command("fit", tmp_path / "a.txt", "--resamples", 19)[1]
    assert "does not describe" in text and "turnover (q = 0.1)" in text


def test_laws_that_are_all_but_the_same_are_not_told_apart(command, tmp_path):
    np.savetxt(tmp_path / "a.txt", [1] * 50 + [2] * 10, "%d")
    found = command("fit", tmp_path / "a.txt", "--law", "process", "--resamples", 0, "--json")[1]
    assert "not clearly better than" in found["answer"][1]
