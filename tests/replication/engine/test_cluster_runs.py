"""Jobs that never ran, restarts and time limits, with stand-ins for the scheduler."""

import errno
import fcntl
import json
import os
import re
import shutil
import subprocess
import sys

import pytest
from refusing import refused
from running import ROOT, planned, run, snakemake, snakemake_command, stand_ins, wait_until

from stablesize.replication.catalogue import EXPERIMENTS
from stablesize.replication.config import load_config, read_yaml
from stablesize.replication.engine.experiment import Batch, in_turn
from stablesize.replication.engine.lock import claim_results
from stablesize.replication.engine.manifest import write_manifest
from stablesize.replication.engine.time_limit import TimeLimit

GENERIC = ("--profile", ROOT / "workflow/profiles/cluster-generic", "--latency-wait", 1)
GENERIC += ("--seconds-between-status-checks", 1)
DATA = {"datasets": [{"name": "firms", "path": "firms.txt", "resamples": 0}]}
FORGETS = {"squeue": "echo 'Invalid job id specified' >&2; exit 1", "sacct": "exit 1"}
# The first job vanishes, and later ones run at once.
SBATCH = """
echo >> jobs; id=$(wc -l < jobs); for script; do :; done
[ $id -gt 1 ] && SLURM_JOB_ID=$id SLURM_SUBMIT_DIR=$PWD sh "$script" >/dev/null 2>&1
echo $id"""


@pytest.fixture
def outdated(tmp_path):
    """A folder whose data have grown from 6 rows to 8 since their fit."""
    (tmp_path / "firms.txt").write_text("1\n1\n2\n3\n9\n40\n")
    snakemake(tmp_path, "datasets", changes=DATA)
    (tmp_path / "firms.txt").write_text("1\n1\n2\n3\n9\n40\n1\n7\n")
    return tmp_path


def fitted(folder):
    return json.loads((folder / "results/datasets/firms.json").read_text())["findings"]["n"]


@pytest.mark.slow
@pytest.mark.parametrize("asking", [(), ("--cluster-generic-status-cmd", "echo success; :")])
def test_a_job_that_vanished_is_run_again_whatever_is_said_of_it(outdated, asking):
    env = stand_ins(outdated, sbatch=SBATCH, **FORGETS)
    run(snakemake_command(outdated, "datasets", *GENERIC, *asking, changes=DATA), env)
    assert fitted(outdated) == 8 and (outdated / "jobs").read_text() == "\n\n"
    assert not planned(outdated, "datasets", changes=DATA)


@pytest.mark.slow
def test_a_stale_result_passes_by_no_route(outdated):
    record = outdated / "results/datasets/firms.json"
    with refused("stale", naming="firms.txt"):
        write_manifest([str(record)], {"seed": 1}, str(outdated / "results/manifest.json"))
    os.utime(outdated / "firms.txt", (1e9, 1e9))  # as when a backup is put back
    moved = outdated / "elsewhere"
    shutil.copytree(outdated / "results", moved / "results")
    shutil.copy2(outdated / "firms.txt", moved)
    snakemake(moved, "datasets", changes=DATA)
    assert fitted(moved) == 8
    for words in (("--rerun-triggers", "mtime"), ("--touch",)):
        done = snakemake(outdated, "datasets", *words, changes=DATA, check=False)
        assert done.returncode and "results/datasets/firms.json" in done.stdout
    assert fitted(outdated) == 6
    snakemake(outdated, "datasets", changes=DATA)
    assert fitted(outdated) == 8


@pytest.mark.slow
def test_a_restart_names_the_jobs_that_still_run(tmp_path):
    env = stand_ins(tmp_path, sbatch="echo >> jobs; echo 4711", squeue="echo RUNNING")
    command = snakemake_command(tmp_path, "one_step", *GENERIC)
    with subprocess.Popen(command, env=os.environ | env, stderr=subprocess.DEVNULL) as first:
        try:
            listed = tmp_path / ".snakemake/cluster/submitted.jsonl"
            wait_until(lambda: listed.exists() and listed.read_text())
        finally:
            first.kill()
    local = snakemake_command(tmp_path, "one_step", "--cores", 1)
    for again in (command, local):
        done = run(again, env, check=False)
        assert done.returncode and "4711" in done.stdout
    assert (tmp_path / "jobs").read_text() == "\n"
    run(local, stand_ins(tmp_path, squeue="echo CANCELLED"))


@pytest.mark.slow
def test_a_dry_run_of_the_large_study_fits_four_hours(tmp_path):
    def longest(*words):
        options = ("--profile", ROOT / "workflow/profiles/slurm", "--dry-run", *words)
        text = run(snakemake_command(tmp_path, *options, preset=ROOT / "config/large.yaml")).stdout
        alone, grouped = [0], [0]
        for indent, minutes in re.findall(r"^( +)resources: .*runtime=(\d+)", text, re.MULTILINE):
            (grouped if len(indent) > 4 else alone).append(int(minutes))
        return max(alone), max(grouped)

    alone, grouped = longest("--config", "time_limit_minutes=240")
    assert alone == 240 < longest()[0] and 0 < 12 * grouped <= 240
    alone, tighter = longest("--config", "time_limit_minutes=12")
    assert alone == 12 * tighter == 12 < 12 * grouped


@pytest.mark.parametrize("minutes", [12, 15, 30, 240])
def test_no_attempt_of_a_job_or_a_group_exceeds_the_limit(minutes):
    changes = read_yaml(ROOT / "config/large.yaml") | {"time_limit_minutes": minutes}
    config, limit = load_config(ROOT / "config/config.yaml", changes), TimeLimit(minutes, 12)
    for experiment in EXPERIMENTS.values():
        batches = (experiment.simulations(config) or experiment.batches(config)).values()
        if experiment.one_job and not experiment.simulations(config):
            batches = [in_turn(batches)]
        attempts = range(1, 2 + (limit.retries(batches) or 0))
        for batch in batches:
            times = [limit.runtime(batch, attempt) for attempt in (*attempts, 20)]
            assert max(times) * (12 if limit.groups(batch) else 1) <= minutes
            assert 60 * sum(times[:-1]) >= batch.duration


@pytest.mark.parametrize("seconds", [0.01, 20, 4000])
def test_each_attempt_asks_for_twice_the_time(seconds):
    batch = Batch("any", None, seconds)
    first, *later = (TimeLimit(None).runtime(batch, attempt) for attempt in (1, 2, 3, 4))
    assert later == [2 * first, 4 * first, 8 * first]


def test_a_job_without_checkpoints_must_fit_the_limit():
    changes = read_yaml(ROOT / "config/large.yaml") | {"time_limit_minutes": 5}
    with refused("job_too_long", "time_limit_minutes", naming="growth"):
        load_config(ROOT / "config/config.yaml", changes)


def test_a_folder_that_cannot_be_locked_gets_a_warning(tmp_path, monkeypatch, capsys):
    def unsupported(*_):
        raise OSError(errno.ENOSYS, "Function not implemented")

    monkeypatch.setattr(fcntl, "flock", unsupported)
    claim_results(str(tmp_path))
    assert "warning" in capsys.readouterr().err


@pytest.mark.slow
def test_folders_named_like_profiles_do_not_disturb_reproduce(tmp_path):
    for name in ("default", "slurm", "profiles/default"):
        (tmp_path / name).mkdir(parents=True)
    (tmp_path / "profiles/default/config.yaml").write_text("no-such-option: true\n")
    command = [
        sys.executable,
        "-m",
        "stablesize",
        "reproduce",
        "one_step",
        "--profile",
        "slurm",
        "-n",
    ]
    assert str(ROOT / "profiles/default") in run(command, cwd=tmp_path).stdout


@pytest.mark.slow
def test_a_batch_is_retried_as_often_as_the_profile_says(tmp_path):
    env = stand_ins(tmp_path, sbatch="echo >> jobs; wc -l < jobs", squeue="echo FAILED")
    assert run(snakemake_command(tmp_path, "gas", *GENERIC), env, check=False).returncode
    assert (tmp_path / "jobs").read_text() == "\n" * 4


@pytest.mark.slow
def test_tables_stay_good_without_their_batches(tmp_path):
    snakemake(tmp_path, "fig2")
    shutil.rmtree(tmp_path / "results/one_step/batches")
    (tmp_path / "results/figures/fig2.png").unlink()
    tables = sorted((tmp_path / "results/one_step").glob("*.csv"))
    written = [table.stat().st_mtime_ns for table in tables]
    assert planned(tmp_path, "fig2") == {"fig2": 1}
    snakemake(tmp_path, "fig2")
    assert (tmp_path / "results/figures/fig2.png").exists()
    assert tables and [table.stat().st_mtime_ns for table in tables] == written
    assert not (tmp_path / "results/one_step/batches").exists()


@pytest.mark.slow
def test_the_profile_works_from_a_path_with_a_space_and_by_relative_paths(tmp_path):
    home = tmp_path / "my project"
    for name in ("src", "config", "workflow", "notebooks", "envs", "profiles"):
        shutil.copytree(ROOT / name, home / name)
    shutil.copy(ROOT / "Snakefile", home)
    env = stand_ins(tmp_path, sbatch=SBATCH, **FORGETS) | {"PYTHONPATH": str(home / "src")}
    options = ["--profile", "workflow/profiles/cluster-generic", "--directory", "a run"]
    options += map(str, GENERIC[2:])
    run([sys.executable, "-m", "snakemake", "iteration", *options], env, cwd=home)
    assert (home / "a run/results/iteration/totals.csv").exists()
