import csv
import json
import os
import pty
import re
import subprocess
import sys
import termios

import networkx as nx
import numpy as np
import pytest
from refusing import error_of
from running import run
from samples import FIRMS, FIRMS_FIT

import stablesize
from stablesize import predict
from stablesize.api.predict_output import draw

COMMAND = [sys.executable, "-m", "stablesize"]
SIMULATE = ["simulate", "--urns", "1e3", "--mean", "5", "--turnover", "0.25", "--seed", "1"]
NETWORK = ["network", "--nodes", 100, "--mean", 4, "--turnover", 0.2, "--seed", 1]


def test_the_public_names():
    names = {"StablesizeError", "fit", "maximum_entropy", "predict", "simulate", "simulate_network"}
    assert names <= set(stablesize.__all__)
    assert all(callable(getattr(stablesize, name)) for name in stablesize.__all__)


def test_simulate(command):
    status, found, warnings = command(*SIMULATE, "--json")
    assert (status, warnings) == (0, "")
    assert found == stablesize.simulate(1000, 5, 0.25, seed=1).to_dict()
    assert found.keys() >= {"mean", "C", "C_se", "p1", "alpha", "beta"}
    _, short, warnings = command(*SIMULATE, "--steps", 1, "--burn-in", 0, "--json")
    assert (short["steps"], short["burn_in"], short["C_se"]) == (1, 0, None)
    assert short["warnings"] and all(warning in warnings for warning in short["warnings"])


def test_a_terminal_gets_a_progress_bar():
    reader, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 80))
    subprocess.run([*COMMAND, *SIMULATE], stderr=terminal, stdout=subprocess.DEVNULL, check=True)
    assert b"step/s" in os.read(reader, 4096)


def test_predict(command, tmp_path):
    table, plot = tmp_path / "pmf.csv", tmp_path / "pmf.png"
    _, found, _ = command(
        "predict", "--mean", 10, "--exit", 0.1, "--json", "--pmf", table, "--plot", plot
    )
    assert found == stablesize.predict(10, 1).to_dict()
    assert float(next(csv.DictReader(table.read_text().splitlines()))["P"]) == pytest.approx(
        10 / 19
    )
    assert plot.read_bytes().startswith(b"\x89PNG")
    _, critical, _ = command(
        "predict", "--mean", 10, "--turnover", found["critical_turnover"], "--json"
    )
    assert (critical["tail_alpha"], critical["tail_beta"]) == (None, 0)


def test_fit_from_standard_input():
    done = run([*COMMAND, "fit", "-", "--json"], input="\n".join(map(str, [*FIRMS, 0])))
    found = json.loads(done.stdout)
    assert (found["alpha"], found["beta"], found["loglik"]) == pytest.approx(FIRMS_FIT, rel=5e-7)
    assert (found["n"], found["xmin"], found["left_out"]["zeros"]) == (37, 1, 1)
    assert found["exponent"] == found["alpha"] + 1 and found["goodness_of_fit"]["resamples"] == 200


def test_names_from_a_file_stay_text_in_a_plot(command, tmp_path):
    data = tmp_path / "_cost in $ and $.csv"
    data.write_text("$\\frac$_x\n" + "\n".join(map(str, FIRMS)))
    status, text, _ = command("fit", data, "--plot", tmp_path / "fit.svg", "--resamples", 0)
    assert status == 0 and "1/C_corr" in text
    assert "\\frac" in (tmp_path / "fit.svg").read_text()  # as a formula it would not parse


def test_network_files(command, tmp_path):
    expected = stablesize.simulate_network(100, 4, 0.2, seed=1)
    links = {frozenset(map(str, link)) for link in expected.edges()}
    command(
        *NETWORK, "--out", tmp_path / "a.graphml", "--changes", tmp_path / "c.csv", "--steps", 3
    )
    command(*NETWORK, "--out", tmp_path / "a.txt")
    for graph in (nx.read_graphml(tmp_path / "a.graphml"), nx.read_edgelist(tmp_path / "a.txt")):
        assert set(map(frozenset, graph.edges)) == links
    changes = list(csv.reader((tmp_path / "c.csv").read_text().splitlines()))
    assert changes[1:] == [list(map(str, change)) for change in expected.evolve(3)]
    command(*NETWORK, "--out", tmp_path / "a.csv")
    assert command("fit", tmp_path / "a.csv", "--edges", "--resamples", 0, "--json")[1]["mean"] == 4


@pytest.mark.parametrize(
    ("words", "option"),
    [
        ([*SIMULATE, "--mean", 1], "mean"),
        ([*SIMULATE, "--urns", "1e15"], "urns"),
        ([*SIMULATE, "--steps", 0], "steps"),
        ([*NETWORK, "--turnover", 0.6], "turnover"),
    ],
)
def test_a_bad_option_is_named(command, words, option):
    error = error_of(*words)
    assert (error.kind, error.option) == ("bad_option", option)
    assert command(*words) == (2, "", f"stablesize {words[0]}: {error}\n")


@pytest.mark.parametrize(
    ("words", "shown"),
    [
        (["predict", "--mean", 0, "--turnover", 0, "--plot", "a.doc"], ".png"),  # before all else
        (["fit", "absent.csv"], "absent.csv"),
        (["verify", "absent"], "manifest"),
        (["reproduce", "--configfile", "absent.yaml"], "absent.yaml"),
    ],
)
def test_a_bad_path_gets_a_message(command, words, shown):
    status, out, err = command(*words)
    assert (status, out) == (2, "") and shown in err


def test_a_plot_cannot_overwrite_the_data():
    assert error_of("fit", "a.svg", "--plot", "a.svg").kind == "same_file"


def test_each_command_opens_with_a_plain_sentence(command):
    first = command("predict", "--mean", 10, "--turnover", 0.3)[1].splitlines()[0]
    above = predict(10, 0.3).sf(np.arange(1000))
    numbers = re.findall(r"\d+%?", first)
    assert f"{1 - above[1]:.0%}" in numbers and str(np.argmax(above <= 0.01)) in numbers
    steps = stablesize.simulate(50, 2, 1, seed=1).steps
    text = command("simulate", "--urns", 50, "--mean", 2, "--turnover", 1, "--seed", 1)[1]
    opening, blank, *_ = text.splitlines()
    assert f"{steps:,}" in opening and "50" in opening and not blank
    assert first.endswith(".") and opening.endswith(".")


def test_the_account_of_a_wide_table_fits_a_line(command, tmp_path):
    names = [f"the answer to question {i} of the survey of all firms" for i in range(40)]
    rows = [",".join(["staff", *names]), *(f"{n}" + ",x" * 40 for n in (1, 2, 2, 5, 9, 30))]
    (tmp_path / "a.csv").write_text("\n".join(rows))
    read_as = command("fit", tmp_path / "a.csv", "--resamples", 0, "--json")[1]["read_as"]
    assert "40" in read_as and len(read_as) < 200


def test_predict_combines_several_means_and_turnovers(command, tmp_path):
    words = ["predict", "--mean", 3, 30, "--turnover", 0, 0.25, "--q", 0.3, "--max-size", 50]
    points = [(3, 0), (3, 0.25), (30, 0), (30, 0.25)]
    each = [predict(mean, turnover, 0.3) for mean, turnover in points]
    assert command(*words, "--json")[1] == {"predictions": [one.to_dict() for one in each]}

    status, text, _ = command(*words, "--pmf", tmp_path / "p.csv", "--plot", tmp_path / "p.svg")
    shown = re.search(r"mean logarithm C (.*)", text)[1].split()
    assert status == 0 and shown == [f"{one.C:.4g}" for one in each]
    rows = list(csv.DictReader((tmp_path / "p.csv").read_text().splitlines()))
    for (mean, turnover), one in zip(points, each, strict=True):
        found = [r["P"] for r in rows if (r["mean"], r["turnover"]) == (f"{mean}", f"{turnover}")]
        assert np.array(found, float) == pytest.approx(one.pmf(np.arange(1, 51)))
        assert f"E = {mean}, μ = {turnover}, q = 0.3" in (tmp_path / "p.svg").read_text()

    curves = draw(each, 50).subplots[0].axes.lines
    assert [curve.get_ydata()[0] for curve in curves] == pytest.approx([one.p1 for one in each])
    assert len({curve.get_color() for curve in curves}) == 4


def test_a_warning_among_several_predictions_names_its_point(command):
    _, _, warnings = command("predict", "--mean", 1.2, 5, "--turnover", 0.01, "--urns", 300)
    assert "E = 1.2," in warnings and "E = 5," not in warnings
