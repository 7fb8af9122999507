"""A run as its user sees it."""

import json
import os
import pty
import re
import subprocess
import sys
import termios

import pytest
from running import ROOT, run, snakemake

from stablesize import StablesizeError
from stablesize.replication.config import from_assignments, load_config
from stablesize.replication.engine.store import read_table
from stablesize.replication.report.summary import NOT_DEFAULT, departures, tally

REPRODUCE = [sys.executable, "-m", "stablesize", "reproduce"]


def departing(*assignments):
    config = load_config(ROOT / "config/config.yaml", from_assignments(assignments))
    return departures(config.model_dump(), ROOT / "workflow/report/published.json")


def values_in(line):
    """Return the numbers and the lists in ``line``, as they are written."""
    return re.findall(r"\[.*?\]|\d[\d.]*", line)


def test_departures_from_the_published_config():
    assert departing() == departing("checkpoint_seconds=5", "urns.sizes=[1000, 1e4]") == []
    lines = departing("q=0.2", "urns.span=20", "urns.means=[2,5]", "seed=010")
    assert {line.split()[0]: values_in(line) for line in lines} == {
        "seed": ["10", "2020"],
        "q": ["0.2", "0.1"],
        "urns.span": ["20", "10"],
        "urns.means": ["[2, 5]", "[2, 3, 5, 10, 20, 50]"],
    }


@pytest.mark.parametrize("word", ["q", "q=", "=1", "urns..span=20", "urns.means=[2"])
def test_a_malformed_assignment_is_named(word):
    with pytest.raises(StablesizeError) as caught:
        from_assignments([word])
    assert word in str(caught.value)


def test_the_tally():
    assert tally(["fails", "holds", "holds"]) == "2 hold, 1 fails"


def test_a_small_run_says_so_in_its_report_and_its_summary(finished):
    report = (finished / "results/report.html").read_text()
    top = report[report.index("</h1>") :].partition("</aside>")[0]
    (departure,) = departing("urns.span=16")
    assert NOT_DEFAULT in top and departure in top and "<code>make</code>" in top
    lines = snakemake(finished).stdout.splitlines()
    assert f"  {departure}" in lines
    central = read_table(finished / "results/claims.csv").query("kind == 'central'")
    for line, answers in zip(lines[-3:-1], (central.reproduced, central.verdict), strict=True):
        assert re.search(rf"\b{len(central)}\b\D*{tally(answers)}\.", line)
    assert lines[-1].endswith(str(finished / "results/report.html"))


@pytest.mark.slow
def test_set_reaches_the_job_and_a_terminal_shows_progress(tmp_path):
    reader, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 80))
    words = ["one_step", "--set", "q=0.2", "--set", "one_step.sizes=[3]", "--directory", tmp_path]
    done = subprocess.run([*REPRODUCE, *words], stderr=terminal, stdout=subprocess.PIPE, text=True)
    assert done.returncode == 0 and re.search(rb"%\|.*\| \d\D+2\b", os.read(reader, 65536))
    assert "claims" not in done.stdout  # no verdict was asked for, so none is shown
    (batch,) = tmp_path.glob("results/one_step/batches/all_*.json")
    parameters = json.loads(batch.read_text())["parameters"]
    assert (parameters["q"], parameters["sizes"]) == (0.2, [3])


@pytest.mark.slow
@pytest.mark.parametrize("option", ["--dry-run", "--list-rules", "--full-log"])
def test_what_was_asked_for_is_shown(tmp_path, option):
    assert "one_step_batch" in run([*REPRODUCE, "one_step", option], cwd=tmp_path).stdout


def test_reproduce_is_brief_and_keeps_the_full_log(finished):
    words = ["--preset", "quick", "--forcerun", "gas_batch"]
    lines = run([*REPRODUCE, *words], cwd=finished).stdout.splitlines()
    assert len(lines) < 60 and "claims" in lines[-2] and lines[-1].endswith("results/report.html")
    assert "rule gas_batch" not in "".join(lines)
    (log,) = [line.partition(": ")[2] for line in lines if ".snakemake/log/" in line]
    assert "rule gas_batch" in (finished / log).read_text()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("words", "named"),
    [
        (["datasets", "--set", "datasets=[{name: a, path: bad.txt}]"], "line 3"),
        (["growth", "--preset", "quick", "--set", "growth.smallest=1e6"], "smallest"),
        (["no_such_rule"], "no_such_rule"),
        (["--config", "q=0.2", "urns.spam=1"], r"\bspan\b"),
    ],
)
def test_a_failure_ends_with_its_own_message(tmp_path, words, named):
    (tmp_path / "bad.txt").write_text("1\n2\n2.5\n")
    done = run([*REPRODUCE, *words], cwd=tmp_path, check=False)
    assert done.returncode != 0 and re.search(named, done.stdout)
    assert "Traceback" not in done.stdout and len(done.stdout.splitlines()) < 15
