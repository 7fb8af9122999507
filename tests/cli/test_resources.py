"""Every command, when its output cannot be written or its memory runs out."""

import shlex
import sys
from pathlib import Path

import pytest
from running import ROOT, run

from stablesize.cli import predict

COMMANDS = {
    "help": "--help",
    "predict": "predict --mean 3 --turnover 0.1",
    "fit": f"fit {shlex.quote(str(ROOT / 'examples/firms.csv'))} --json",
    "network": "network --nodes 3000 --mean 4 --turnover 0.2 --out -",
    "dry run": "reproduce gas --dry-run",
    "run": "reproduce us_firms",
}


@pytest.mark.slow
@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
@pytest.mark.parametrize("redirection", [">/dev/full", ">&-"])
@pytest.mark.parametrize("name", COMMANDS)
def test_an_output_that_cannot_be_written(tmp_path, name, redirection):
    line = f"{shlex.quote(sys.executable)} -m stablesize {COMMANDS[name]} {redirection}"
    done = run(["sh", "-c", line], check=False, cwd=tmp_path, env={"PYTHONUNBUFFERED": ""})
    assert done.returncode == 2 and "Traceback" not in done.stdout, done.stdout
    assert done.stdout.splitlines()[-1].startswith("stablesize")


def test_running_out_of_memory(command, monkeypatch):
    monkeypatch.setattr(predict, "run", lambda _: bytes(2**60))
    status, _, message = command("predict", "--mean", 3, "--turnover", 0)
    assert status == 2 and "memory" in message
