"""The workflow on a real SLURM, through both profiles. Only `make test-slurm` runs this."""

import json
import os
import re
import subprocess

import pytest
from one_node import one_node_cluster
from running import ROOT, planned, run, snakemake, snakemake_command, stand_ins, wait_until

from stablesize.cli.main import main

# This cluster has no accounting database, and answers at once.
PROFILES = {
    "slurm": ("--slurm-status-command", "squeue", "--slurm-init-seconds-before-status-checks", "3",
              "--slurm-no-account"),
    "cluster-generic": (),
}  # fmt: skip
ANALYSES = 9  # the three cases and the six other sweeps, each in a job of its own
LONG_RUN = {
    "checkpoint_seconds": 1,
    "scaling": {"turnovers": [0], "systems": [{"size": 10**6, "span": 120}]},
}


@pytest.fixture(scope="module")
def cluster():
    with one_node_cluster() as env:
        yield env


@pytest.fixture(params=PROFILES)
def profile(request):
    folder = ROOT / "workflow/profiles" / request.param
    return ("--profile", folder, "--seconds-between-status-checks", 2, *PROFILES[request.param])


def states(cluster):
    return run(["squeue", "--noheader", "--states=all", "--format=%T"], cluster).stdout.split()


def test_same_bytes_as_a_local_run(cluster, profile, quick_run, tmp_path):
    before = len(states(cluster))
    run(snakemake_command(tmp_path, *profile), cluster)
    assert main(["verify", "--bytes", str(quick_run), str(tmp_path)]) == 0
    jobs = planned(tmp_path, "--forceall")
    tiny = sum(count for rule, count in jobs.items() if rule.endswith("_batch"))
    submitted = len(states(cluster)) - before - ANALYSES
    assert 0 < submitted <= tiny / 5, "the tiny jobs were not grouped"


def test_a_failed_job_is_reported(cluster, profile, tmp_path):
    (tmp_path / "bad.txt").write_text("1\n2\n2.5\n7\n")
    changes = {"datasets": [{"name": "bad", "path": "bad.txt"}]}
    before = states(cluster).count("FAILED")
    command = snakemake_command(tmp_path, "datasets", *profile, "--retries", 1, changes=changes)
    done = run(command, cluster, check=False)
    assert done.returncode != 0
    assert "Error in rule fit_dataset" in done.stdout
    assert states(cluster).count("FAILED") == before + 2
    assert "line 3" in (tmp_path / "results/logs/datasets/bad.log").read_text()


def test_a_cancelled_job_is_retried_from_its_checkpoint(cluster, profile, tmp_path):
    remote, local = tmp_path / "remote", tmp_path / "local"
    remote.mkdir(), local.mkdir()
    command = snakemake_command(remote, "scaling", *profile, changes=LONG_RUN)
    with subprocess.Popen(command, env=os.environ | cluster) as workflow:
        try:
            wait_until(lambda: list(remote.glob("results/scaling/simulations/*.checkpoint.npz")))
            job, asked = run(["squeue", "-h", "--format=%i %m"], cluster).stdout.split()
            run(["scancel", job], cluster)
            retry = ["squeue", "-h", "--states=running", "--format=%i %m"]
            wait_until(lambda: run(retry, cluster).stdout.split()[:1] not in ([], [job]))
            assert int(run(retry, cluster).stdout.split()[1][:-1]) > int(asked[:-1])
            assert workflow.wait(600) == 0
        finally:
            workflow.terminate()
    (log,) = remote.glob("results/logs/scaling/simulations/*.log")
    assert "resumes at step" in log.read_text()
    snakemake(local, "scaling", changes=LONG_RUN)
    for table in (local / "results/scaling").glob("*.csv"):
        assert table.read_bytes() == (remote / "results/scaling" / table.name).read_bytes()


def test_a_restart_refuses_while_jobs_of_a_killed_run_are_alive(cluster, profile, tmp_path):
    command = snakemake_command(tmp_path, "scaling", *profile, changes=LONG_RUN)
    with subprocess.Popen(command, env=os.environ | cluster) as workflow:
        try:
            wait_until(lambda: list(tmp_path.glob("results/scaling/simulations/*.checkpoint.npz")))
        finally:
            workflow.kill()
    (job,), before = run(["squeue", "-h", "--format=%i"], cluster).stdout.split(), states(cluster)
    done = run(command, cluster, check=False)
    assert done.returncode and f"still queued or running: {job}\n" in done.stdout
    assert len(states(cluster)) == len(before)
    run(["scancel", job], cluster)
    wait_until(lambda: not run(["squeue", "-h"], cluster).stdout)
    run(snakemake_command(tmp_path, "one_step", "--cores", 1), cluster)


def test_a_job_that_slurm_has_forgotten_counts_only_if_it_ran(tmp_path):
    """Each job is purged before Snakemake can ask, and the first is cancelled while it waits."""
    changes = {"datasets": [{"name": "firms", "path": "firms.txt"}]}
    (tmp_path / "firms.txt").write_text("1\n1\n2\n3\n9\n40\n")
    snakemake(tmp_path, "datasets", changes=changes)
    (tmp_path / "firms.txt").write_text("1\n1\n2\n3\n9\n40\n1\n7\n")
    with one_node_cluster(memory=2) as env:
        sbatch = f"""PATH={env["PATH"]}
            job=$(sbatch --hold "$@")
            if [ -e jobs ]; then scontrol release $job; else scancel $job; fi
            while scontrol show job $job >/dev/null 2>&1; do sleep 1; done
            echo $job | tee -a jobs"""
        stand_ins(tmp_path, sbatch=sbatch)
        options = ("--profile", ROOT / "workflow/profiles/cluster-generic")
        command = snakemake_command(tmp_path, "datasets", *options, changes=changes)
        run(command, env | {"PATH": f"{tmp_path / 'bin'}:{env['PATH']}"})
    assert len((tmp_path / "jobs").read_text().split()) == 2
    assert json.loads((tmp_path / "results/datasets/firms.json").read_text())["findings"]["n"] == 8


def test_checkpoints_bridge_the_time_limit_of_a_site(tmp_path):
    """The partition refuses any job of more than a minute, and the batch needs longer."""
    changes = {"scaling": {"turnovers": [0], "systems": [{"size": 10**6, "span": 600}]}}
    options = ("--profile", ROOT / "workflow/profiles/slurm", *PROFILES["slurm"], "--retries", 0)
    with one_node_cluster(limit=1) as env:
        command = snakemake_command(tmp_path, "scaling", *options, changes=changes)
        assert re.search("time limit", run(command, env, check=False).stdout, re.IGNORECASE)
        changes["time_limit_minutes"] = 1
        run(snakemake_command(tmp_path, "scaling", "one_step", *options, changes=changes), env)
        assert "TIMEOUT" in states(env)
    (log,) = tmp_path.glob("results/logs/scaling/simulations/*.log")
    assert "resumes at step" in log.read_text()
