"""Kills, damage, full disks and crowds."""

import os
import resource
import signal
import subprocess
import sys

import pytest
from refusing import refused
from running import killed_afterwards, run, snakemake, snakemake_command, wait_until

from stablesize.base.writing import replacing, write_text
from stablesize.replication.engine.job import Job
from stablesize.replication.engine.recorder import Recorder
from stablesize.replication.experiments.networks.simulate import simulate as simulate_networks
from stablesize.replication.experiments.networks.spec import Variant
from stablesize.replication.experiments.urns.simulate import simulate as simulate_urns
from stablesize.replication.experiments.urns.spec import Parameters

EFFORT = {"replicates": 2, "burn_in": 4, "span": 5, "tail_from": 10, "turnover": 0.25, "mean": 4.0}
TASKS = {
    "urns": (simulate_urns, Parameters(**EFFORT, qs=[0.1], sizes=[200]).runs(0.1, 200)),
    "networks": (
        simulate_networks,
        Variant(**EFFORT, nodes=100, q=0.1, variant="clustering", clustering=0.5).runs(),
    ),
}


def recorded(task, recorder):
    simulate, runs = TASKS[task]
    for each in runs:
        simulate(recorder, each)
    return recorder.archive.getvalue(), recorder.runs


@pytest.mark.slow
def test_a_killed_simulation_goes_on_from_its_checkpoint(tmp_path):
    changes = {
        "checkpoint_seconds": 0.2,
        "scaling": {"turnovers": [0], "systems": [{"size": 10**5, "span": 40}]},
    }
    command = snakemake_command(tmp_path, "scaling", "--cores", 1, changes=changes)
    with killed_afterwards(command) as first:
        wait_until(lambda: list(tmp_path.glob("results/scaling/simulations/*.checkpoint.npz")))
        os.killpg(first.pid, signal.SIGSTOP)  # or it might finish while the second one starts
        second = snakemake(tmp_path, "gas", changes=changes, check=False)
    assert second.returncode != 0 and "another run" in second.stdout
    snakemake(tmp_path, "scaling", changes=changes)
    (log,) = tmp_path.glob("results/logs/scaling/simulations/*.log")
    assert "resumes at step" in log.read_text()
    assert not list(tmp_path.glob("results/scaling/simulations/*.checkpoint.npz"))


@pytest.mark.parametrize("task", TASKS)
@pytest.mark.parametrize("last_step", [3, 600, None])
@pytest.mark.parametrize("finished_runs", [0, 1])
def test_a_resumed_simulation_equals_an_unbroken_one(tmp_path, task, last_step, finished_runs):
    """It is stopped in the burn-in, among the snapshots, or just after the last one."""
    unbroken = recorded(task, Recorder(Job(task, 1)))
    lengths = list(unbroken[1].values())[finished_runs]
    last_step = last_step or lengths["burn_in"] + lengths["steps"]

    class Interrupted(Recorder):
        def _save_if_due(self, state, snapshots):
            if len(self.runs) == finished_runs and state["recording.progress"][0] >= last_step:
                super()._save_if_due(state, snapshots)
                raise KeyboardInterrupt

    path, said = tmp_path / "checkpoint.npz", []
    with pytest.raises(KeyboardInterrupt):
        recorded(task, Interrupted(Job(task, 1), path, "code", 0))
    assert recorded(task, Recorder(Job(task, 1, said.append), path, "other code")) == unbroken
    assert not any("resumes" in line for line in said)
    assert recorded(task, Recorder(Job(task, 1, said.append), path, "code")) == unbroken
    assert sum("resumes" in line for line in said) == 1
    assert recorded(task, Recorder(Job(task, 2))) != unbroken
    path.write_bytes(path.read_bytes()[:500])
    with refused("damaged", naming="checkpoint.npz"):
        Recorder(Job(task, 1), path, "code")


def test_a_damaged_file_is_named_and_deleting_it_mends_the_run(quick_run, finished, command):
    """The run that mends it also starts all four notebooks at once."""
    readers = {"figures/fig2.png": "all", "gas/shocks.csv": "fig_gas", "gas/batches/*.json": "gas"}
    readers["q_sweep/simulations/*.npz"] = "q_sweep"
    for pattern, target in readers.items():
        (path,) = finished.glob(f"results/{pattern}")
        path.write_bytes(path.read_bytes().replace(b"5", b"6", 3))
        done = snakemake(finished, target, check=False)
        assert done.returncode != 0 and f"{path.name} is damaged" in done.stdout
        assert (finished / "results/urns/summary.csv").read_bytes() == (
            quick_run / "results/urns/summary.csv"
        ).read_bytes()
        path.unlink()
    snakemake(finished, cores=4)
    assert command("verify", "--bytes", quick_run, finished)[0] == 0


def test_a_disk_that_takes_no_more_is_reported(finished):
    def small_files_only():
        resource.setrlimit(resource.RLIMIT_FSIZE, (300_000, 300_000))

    report = finished / "results/report.html"
    report.unlink()
    done = snakemake(finished, check=False, preexec_fn=small_files_only)
    assert done.returncode != 0 and "cannot write results/report.html" in done.stdout
    assert not report.exists() and not list(finished.glob("results/.*.part"))


def test_a_failed_write_leaves_the_old_file_whole(tmp_path):
    path = tmp_path / "table.csv"
    write_text(path, "old")
    with refused("cannot_write", naming="table.csv: No space"), replacing(path) as stream:
        stream.write(b"half")
        raise OSError(28, "No space left on device")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]
    with refused("cannot_write", naming="inside"):
        write_text(path / "inside", "text")


@pytest.mark.slow
def test_a_crowd_on_a_cold_cache_and_then_a_damaged_one(tmp_path):
    code = "from stablesize.models.yule import yule; print(yule(500, 1, 1).tolist())"
    command = [sys.executable, "-c", code]
    env = {"NUMBA_CACHE_DIR": str(tmp_path)}
    crowd = [
        subprocess.Popen(command, env=os.environ | env, stdout=subprocess.PIPE, text=True)
        for _ in range(5)
    ]
    answers = {process.communicate()[0] for process in crowd}
    assert [process.returncode for process in crowd] == [0] * 5
    entries = list(tmp_path.rglob("*.nb[ic]"))
    for entry in entries:
        entry.write_bytes(entry.read_bytes()[:40])
    assert entries and answers == {run(command, env).stdout}
