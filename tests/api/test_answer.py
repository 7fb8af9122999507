"""The sentences with which `stablesize fit` begins, its rounding, and when it gives a turnover."""

from importlib.resources import files

import numpy as np
import pytest
from running import ROOT

from benchmarks.validation import answers
from stablesize import fit, simulate
from stablesize.base.display import p_in_words, with_error, with_interval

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
    assert lines[0].startswith("A test does not reject the power law with cutoff for these 500")
    assert "does not show that the law is right" in lines[0] and "clearly" not in lines[1]
    assert lines[1].endswith("from the stretched exponential or the law of the process.")
    assert lines[2].startswith("What to doubt")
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
    assert "A test rejects" in first and f"{100 * found['distance']:.1f} percentage" in first
    assert f"expects {expected:,.0f} items of size 500 or more, and there are 20,139" in first
    assert (
        "the log-normal (--law lognormal) clearly does best" in second and "rejected law" in third
    )


@pytest.mark.parametrize(("resamples", "words"), [(0, "was not tested"), (5, "too few resamples")])
def test_a_law_that_was_not_tested_is_not_said_to_fit(command, resamples, words):
    text = command("fit", PUBLISHED / "words.txt", "--resamples", resamples)[1]
    assert words in text.splitlines()[0] and "(--law process) clearly does best" in text


@pytest.mark.parametrize("name", ["words", "terrorism", "cities"])
def test_other_data_get_no_turnover_in_the_text(command, name):
    text = command("fit", PUBLISHED / f"{name}.txt", "--resamples", 19)[1]
    (line,) = (line for line in text.splitlines() if line.startswith("turnover"))
    assert "none is given, because" in line and "panel" in line and "its 95% interval" not in text


def test_the_json_keeps_the_turnover(command):
    found = command("fit", PUBLISHED / "words.txt", "--resamples", 0, "--json")[1]
    assert 0 < found["implied_turnover"]["turnover"] < 1 and found["implied_turnover"]["doubt"]


def test_the_process_gets_its_turnover_though_the_papers_law_is_rejected(command, tmp_path):
    np.savetxt(tmp_path / "a.txt", simulate(5000, 10, 0.1, steps=1, seed=1).sizes, "%d")
    text = command("fit", tmp_path / "a.txt", "--resamples", 19)[1]
    assert "A test rejects" in text and "turnover (q = 0.1)" in text


def test_laws_that_are_all_but_the_same_are_not_told_apart(command, tmp_path):
    np.savetxt(tmp_path / "a.txt", [1] * 50 + [2] * 10, "%d")
    found = command("fit", tmp_path / "a.txt", "--law", "process", "--resamples", 0, "--json")[1]
    assert "cannot tell it from" in found["answer"][1]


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


def answer_on(command, tmp_path, sizes, *flags):
    np.savetxt(tmp_path / "a.txt", sizes, "%.12g")
    return command("fit", tmp_path / "a.txt", "--resamples", 19, "--json", *flags)[1]


@pytest.mark.parametrize("seed", range(4))
def test_a_law_is_clearly_best_only_if_every_rival_loses_at_five_percent(command, tmp_path, seed):
    sizes = fit(np.loadtxt(PUBLISHED / "terrorism.txt"), xmax=40).rvs(400 * 4**seed, seed)
    found = answer_on(command, tmp_path, sizes, "--resamples", 0)
    wins = [c["log_ratio"] > 1 and c["p_value"] < 0.05 for c in found["comparisons"].values()]
    assert ("it clearly does best" in found["answer"][1]) == all(wins)


@pytest.mark.parametrize("items", [100, 300])
def test_a_wrong_law_that_passes_is_not_said_to_describe_the_data(command, tmp_path, items):
    random = np.random.default_rng(1)
    samples = (np.ceil(random.lognormal(0, 1.5, items)) for _ in range(30))
    found = (answer_on(command, tmp_path, sizes) for sizes in samples)
    first = next(f["answer"][0] for f in found if f["goodness_of_fit"]["p_value"] > 0.1)
    assert "does not reject" in first and "a wrong law can pass" in first


def test_the_rejection_of_a_snapshot_is_called_weak_evidence(command, tmp_path):
    sizes = simulate(1000, 10, 0.5, q=0.01, steps=1, seed=0).sizes
    first, _, doubts = answer_on(command, tmp_path, sizes, "--law", "process")["answer"]
    assert "A test rejects" in first and "a rejection is weak evidence" in doubts


@pytest.mark.slow
@pytest.mark.parametrize(("case", "least", "most"), [(0, 0, 0.25), (3, 0.9, 1), (6, 0.25, 0.8)])
def test_how_often_the_test_rejects(case, least, most):
    """A true law, a wrong one with many items, and the true law for dependent items."""
    assert least <= answers.rejected(answers.CASES[case], 24) <= most
