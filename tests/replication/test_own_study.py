"""A study in a folder of its own, as the guide has it, and the ways in which a run can end."""

import os
import re
import shlex
import shutil
import signal
import subprocess
import sys

import pytest
from running import ROOT, planned, run, snakemake, wait_until

from docs.examples import BLOCK, output_of, prepared
from stablesize.replication.engine.store import read_table
from stablesize.replication.report.estimate import estimate

pytestmark = pytest.mark.slow
REPRODUCE = [sys.executable, "-m", "stablesize", "reproduce"]
SMALL = "--set urns.means=[3,30] --set urns.sizes=[200] --set urns.turnovers=[0.1,1]"
STUDY = [*REPRODUCE, *f"--configfile examples/study.yaml --directory study {SMALL}".split()]


@pytest.fixture(scope="module")
def guided(tmp_path_factory):
    """A folder in which the guide's commands have run on a smaller grid, and what they showed."""
    folder = prepared(tmp_path_factory.mktemp("guide"))
    blocks = dict(BLOCK.findall((ROOT / "docs/your-own-study.md").read_text()))
    lines = [
        f"{line} {SMALL}" if "reproduce" in line else line for line in blocks["sh"].splitlines()
    ]
    return folder, [output_of(f"set -f; {line}", folder) for line in lines], blocks["python"]


@pytest.fixture
def study(guided, tmp_path):
    return shutil.copytree(guided[0], tmp_path / "clone")


def test_the_guide(guided, study, quick_run):
    _, (dry, real, verified), script = guided
    assert "Estimated processor time" in dry and "Estimated processor time" in real
    assert re.search(r"\bq\b.*0\.3.*0\.1", real) and "`make`" not in real and "OK" in verified
    assert not (study / "results").exists()
    shutil.copytree(quick_run / "results/urns", study / "results/urns")
    output_of(shlex.join([sys.executable, "-c", script]), study)
    assert (study / "overlay.pdf").exists()


@pytest.mark.parametrize("target", ["fig1", "fig3", "case_II"])
def test_a_point_that_missed_its_mean_is_named_whatever_the_target(study, target):
    """The first target has nothing left to do."""
    summary = read_table(study / "study/results/urns/summary.csv")
    missed = summary.query("E == 30 and turnover == 1").iloc[0]
    shown = run([*STUDY, target], cwd=study).stdout
    assert (
        missed["mean"] < 29
        and shown.count(f"E=30 turnover=1 q=0.3 urns=200: {missed.warning}") == 1
    )
    assert "E=3 turnover=0.1" not in shown


def test_a_new_style_redraws_the_figures_and_nothing_else(finished, tmp_path):
    style = tmp_path / "my {1}.mplstyle"
    style.write_text("font.size: 9\n")
    changes = {"figures": {"style": str(style)}}
    around = {"run_notebook", "article", "manifest", "real_growth"}
    jobs = planned(finished, changes=changes).keys() - around
    assert len(jobs) > 15 and all(job.startswith("fig") for job in jobs)
    assert planned(finished, changes={"figures": {"mean": 2}}).keys() - around == {"fig1"}

    png = finished / "results/figures/fig4.png"
    before = png.read_bytes()
    assert "figures" not in snakemake(finished, "fig4", changes=changes).stdout.rpartition("log")[2]
    assert png.read_bytes() != before and not planned(finished, "fig4", changes=changes)
    style.write_text("font.size: 10\n")
    assert planned(finished, "fig4", changes=changes) == {"fig4": 1}


def test_an_invalid_style_stops_the_run_before_it_simulates(tmp_path):
    (tmp_path / "my.mplstyle").write_text("font.siz: 9\n")
    done = snakemake(tmp_path, "fig1", changes={"figures": {"style": "my.mplstyle"}}, check=False)
    assert done.returncode and "font.siz" in done.stdout and not (tmp_path / "results").exists()


def test_plain_snakemake_takes_the_long_name_of_q(tmp_path):
    snakemake(tmp_path, "one_step", "--config", "growth_probability=0.3", changes={"q": 0.2})
    assert set(read_table(tmp_path / "results/one_step/entropy.csv").q) == {0.3}


@pytest.mark.parametrize(
    "damaged", ["urns/summary.csv", "urns/about.json", "figures/fig1.pdf", "urns/simulations/*.npz"]
)
@pytest.mark.parametrize("is_deleted", [False, True])
def test_verify_finds_damage_without_a_manifest(study, command, damaged, is_deleted):
    path = next((study / "study/results").glob(damaged))
    path.unlink() if is_deleted else path.write_bytes(path.read_bytes()[:-9])
    status, shown, _ = command("verify", study / "study")
    assert status == 1 and str(path.parent) in shown


def test_verify_compares_partial_runs_and_finds_a_stale_figure(guided, study, command, quick_run):
    assert command("verify", "--bytes", guided[0] / "study", study / "study")[0] == 0
    assert command("verify", study / "study", quick_run)[0] == 1
    assert command("verify", study / "examples")[0] == 2
    run([*STUDY, "urns", "--set", "seed=1"], cwd=study)
    status, shown, _ = command("verify", study / "study")
    assert status == 1 and "fig1.json" in shown


def test_a_damaged_table_with_its_old_date_is_called_damaged(study):
    table = study / "study/results/urns/summary.csv"
    dates = table.stat()
    table.write_text(table.read_text().replace("0.3", "0.4", 1))
    os.utime(table, ns=(dates.st_atime_ns, dates.st_mtime_ns))
    done = run([*STUDY, "fig1"], cwd=study, check=False)
    assert done.returncode and "urns/summary.csv" in done.stdout
    assert "--touch" not in done.stdout


def test_the_estimate_follows_the_jobs(tmp_path):
    assert estimate([1]).endswith("2 seconds.") and "3 hours in all" in estimate([4000, 6000])

    def minutes(span):
        words = ["urns", "--dry-run", "--set", f"urns.span={span}"]
        shown = run([*REPRODUCE, *words], cwd=tmp_path).stdout
        return int(re.search(r"roughly (\d+) minutes", shown)[1])

    assert 1 < minutes(10) < 10 and minutes(200) > 5 * minutes(10)


def test_an_error_after_the_jobs_is_shown(tmp_path):
    words = ["us_firms", "--report", "report.txt", "--report-after-run"]
    done = run([*REPRODUCE, *words], cwd=tmp_path, check=False)
    assert done.returncode == 1 and ".zip" in done.stdout.partition("The results are in")[2]


@pytest.mark.parametrize(
    "program", [REPRODUCE, [*REPRODUCE[:2], "snakemake", "-s", ROOT / "Snakefile"]]
)
def test_ctrl_c_is_no_error(tmp_path, program):
    command = [*program, "scaling", "--cores", "2"]
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    options["preexec_fn"] = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen(command, cwd=tmp_path, start_new_session=True, **options) as process:
        try:
            wait_until(lambda: len(list(tmp_path.glob("results/logs/scaling/*/*.log"))) >= 2)
        finally:
            os.killpg(process.pid, signal.SIGINT)
        shown = process.communicate(timeout=120)[0]
    assert "interrupted" in shown.splitlines()[-1] and not re.search("Error|Traceback", shown)
    assert process.returncode == (130 if program is REPRODUCE else 1)


@pytest.mark.parametrize("line", ["heading", "done"])
def test_ctrl_c_is_no_error_while_a_job_writes_its_log(tmp_path, line):
    job = f"""
from stablesize.replication.engine import logs
def note(text):
    if text.startswith({line!r}):
        raise KeyboardInterrupt
logs.note = note
with logs.logged(logs.Log("job.log", "heading")):
    pass
"""
    ended = subprocess.run([sys.executable, "-c", job], cwd=tmp_path, capture_output=True)
    assert (ended.returncode, ended.stderr) == (130, b"")


def test_braces_in_the_path_of_a_data_set(tmp_path):
    path = shutil.copy(ROOT / "examples/firms.csv", tmp_path / "firms {year}.csv")
    changes = {"datasets": [{"name": "a {b}", "path": path.name}]}
    snakemake(tmp_path, "datasets", changes=changes)
    assert not planned(tmp_path, "datasets", changes=changes)
    path.write_text(path.read_text().rstrip().rpartition("\n")[0])
    assert "fit_dataset" in planned(tmp_path, "datasets", changes=changes)


@pytest.mark.skipif(sys.platform != "linux", reason="only there does the peak survive exec")
def test_a_job_logs_its_own_peak_of_memory():
    job = (
        "from stablesize.replication.engine.logs import _cost; held = b'1' * {}; print(_cost(0, 0))"
    )
    parent = "import os, sys; held = b'1' * 2**29; os.execv(sys.executable, sys.argv[1:])"
    peaks = []
    for held in (0, 2**27):
        shown = run([sys.executable, "-c", parent, sys.executable, "-c", job.format(held)]).stdout
        peaks.append(int(re.search(r"(\d+) MB", shown)[1]))
    assert peaks[0] < 100 and peaks[1] - peaks[0] == pytest.approx(128, abs=5)
