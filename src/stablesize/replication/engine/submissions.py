"""A list of the jobs that a run gave to a cluster, so that the next run cannot repeat them.

Cluster jobs can outlive the run that submitted them. Each line of the list has a job's "id", the
shell command with which to "ask" for its state, and the name of its "scheduler".
"""

import contextlib
import json
import logging
import os
import re
import shlex
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

_FOLDER = Path(".snakemake/cluster")  # the profile's jobscript.sh and status.sh use it too
_SUBMITTED = re.compile(r"with (?:external jobid '(.+)'|SLURM jobid (\S+))|SLURM job ID (\d+)")


def _state(job: dict[str, str]) -> str:
    """Return "success", "failed" or "running" from a job's status command, or else "unknown"."""
    command = f"{job['ask']} {shlex.quote(job['id'])}"
    try:
        environment = os.environ | {"SCHEDULER": job["scheduler"]}
        answer = subprocess.run(
            command, shell=True, env=environment, capture_output=True, text=True, timeout=120
        )
    except subprocess.TimeoutExpired:
        return "unknown"
    state = answer.stdout.strip()
    return state if state in ("success", "failed", "running") else "unknown"


class Submissions:
    """The jobs that this run has submitted, as a file that outlives the run.

    The ids are taken from Snakemake's ``logger``. ``status_script`` is that of our cluster profile.
    """

    def __init__(self, logger: logging.Logger, workflow: Any, status_script: str) -> None:
        self._logger, self._workflow, self._script = logger, workflow, status_script
        self._list = _FOLDER.absolute() / "submitted.jsonl"

    def _earlier(self) -> list[dict[str, str]]:
        """Return the jobs that an earlier run submitted and did not see end."""
        if not self._list.exists():
            return []
        jobs = []
        for line in self._list.read_text().splitlines():
            with contextlib.suppress(ValueError):  # the last line may have been cut short
                jobs.append(json.loads(line))
        return jobs

    def start(self) -> None:
        """Exit if jobs of an earlier run may still be running, and otherwise start a new list."""
        jobs = self._earlier()
        with ThreadPoolExecutor(4) as pool:
            states = list(pool.map(_state, jobs))
        for state, what in (
            ("running", "are still queued or running"),
            ("unknown", "may still be running, and their scheduler cannot be asked"),
        ):
            ids = [job["id"] for job, found in zip(jobs, states, strict=True) if found == state]
            if ids:
                sys.exit(
                    f"stablesize: cluster jobs of an earlier run {what}: {' '.join(ids)}\n"
                    "Wait for them, or cancel them with scancel or qdel, and run again. If you "
                    f"know that they have ended, delete {self._list}."
                )
        self.forget()
        # Snakemake's SLURM plugin calls squeue and scancel too, which take filters from these.
        for name in [name for name in os.environ if name.startswith(("SQUEUE_", "SCANCEL_"))]:
            del os.environ[name]
        self._logger.addFilter(self._follow)

    def forget(self) -> None:
        """Delete the list. Call this when all the listed jobs have ended."""
        shutil.rmtree(self._list.parent, ignore_errors=True)

    def _follow(self, record: logging.LogRecord) -> bool:
        """Add a job to the list if the log ``record`` reports its submission. Filter nothing out.

        An example is "Submitted job 3 with external jobid '812'".
        """
        if "ubmitted" in str(record.msg) and (found := _SUBMITTED.search(record.getMessage())):
            generic, single, array = found.groups()
            own = getattr(self._workflow.executor_settings, "status_cmd", None)
            job = {
                "id": generic or single or array,
                "ask": str(own) if generic and own else f"sh {shlex.quote(self._script)}",
                "scheduler": os.environ.get("SCHEDULER", "slurm") if generic else "slurm",
            }
            self._list.parent.mkdir(parents=True, exist_ok=True)
            with self._list.open("a") as stream:
                print(json.dumps(job), file=stream)
        return True
