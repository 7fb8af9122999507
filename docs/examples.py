"""The examples in the manual: finding them, and running those that show their output."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parent.parent
PAGES = [
    ROOT / "README.md",
    *sorted(ROOT.glob("docs/*.md")),
    *sorted(ROOT.glob("[cre]*/README.md")),
]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.DOTALL | re.MULTILINE)


def prepared(folder: Path) -> Path:
    """Copy the files that the examples need into ``folder``, and return it."""
    shutil.copytree(
        ROOT / "examples", folder / "examples", ignore=shutil.ignore_patterns("scratch")
    )
    return folder


def output_of(command: str, folder: Path) -> str:
    """Return what a terminal shows of a shell command, which must succeed."""
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        ["bash", "-o", "pipefail", "-c", command],
        cwd=folder,
        env=os.environ | {"PATH": path, "MPLBACKEND": "agg", "PYTHONUTF8": "1"},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
    )
    if done.returncode:
        raise RuntimeError(f"{command} ended with status {done.returncode}:\n{done.stdout[-3000:]}")
    return done.stdout


def replayed(transcript: str, folder: Path) -> str:
    """Return a transcript with the present output of each of its lines that start with $."""
    commands = re.findall(r"^\$ (.*)$", transcript, re.MULTILINE)
    return "".join(f"$ {command}\n{output_of(command, folder)}" for command in commands)
