"""The workflow on a real SLURM, through both profiles. Only `make test-slurm` runs this."""

import os
import subprocess

import pytest
from one_node import one_node_cluster
from running import ROOT, run, snakemake, snakemake_command, wait_until

from stablesize.cli.main import main

# This cluster has no accounting database, and answers at once.
PROFILES = {
    "slurm": ("--slurm-status-command", "squeue", "--slurm-init-seconds-before-status-checks", "3",
              "--slurm-no-account"),
    "cluster-generic": (),
}  # fmt: skip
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
    batches = len(list(tmp_path.glob("results/*/batches/*.json")))
    assert 0 < len(states(cluster)) - before <= batches / 5, "the tiny jobs were not grouped"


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
            wait_until(lambda: list(remote.glob("results/scaling/batches/*.checkpoint.npz")))
            job, asked = run(["squeue", "-h", "--format=%i %m"], cluster).stdout.split()
            run(["scancel", job], cluster)
            retry = ["squeue", "-h", "--states=running", "--format=%i %m"]
            wait_until(lambda: run(retry, cluster).stdout.split()[:1] not in ([], [job]))
            assert int(run(retry, cluster).stdout.split()[1][:-1]) > int(asked[:-1])
            assert workflow.wait(600) == 0
        finally:
            workflow.terminate()
    assert "resumes at step" in next(remote.glob("results/logs/scaling/*.log")).read_text()
    snakemake(local, "scaling", changes=LONG_RUN)
    for table in (local / "results/scaling").glob("*.csv"):
        assert table.read_bytes() == (remote / "results/scaling" / table.name).read_bytes()
