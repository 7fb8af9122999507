"""Writing the file of a simulation with its record, and reading the runs in such files.

A *simulation* is a NumPy archive of one or more runs, each of one system from one seed. Its
*record* is the JSON file of the same name, which has the archive's checksum and describes each run.
"""

import contextlib
import io
import json
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from stablesize.base.digests import sha256
from stablesize.base.writing import replacing
from stablesize.replication.engine.experiment import Experiment
from stablesize.replication.engine.job import Job
from stablesize.replication.engine.logs import note
from stablesize.replication.engine.recorder import Recorder, Table, run_name
from stablesize.replication.engine.schema import Shared
from stablesize.replication.engine.store import read_checked, read_record, write_record
from stablesize.replication.engine.time_limit import TimeLimit


def run_simulation(experiment: Experiment[Any], config: Shared, output: str, code: str) -> None:
    """Run the simulation of ``experiment`` that the archive ``output`` is named after.

    ``code`` is the hash of the simulator's source. An interrupted job resumes from its checkpoint
    only if that hash is the same.
    """
    path = Path(output)
    simulation = experiment.simulations(config)[path.stem]
    note(f"runs {experiment.simulator}, code {code}, under the master seed {config.seed}")
    checkpoint = path.with_suffix(".checkpoint.npz")
    interval = TimeLimit(config.time_limit_minutes).checkpoint_seconds(config.checkpoint_seconds)
    recorder = Recorder(Job(experiment.name, config.seed, note), checkpoint, code, interval)
    for run in simulation.parameters.runs:
        note(f"parameters: {json.dumps(asdict(run))}")
        import_module(experiment.simulator).simulate(recorder, run)

    data = recorder.archive.getvalue()
    with replacing(path) as stream:
        stream.write(data)
    about = {"experiment": experiment.name, "seed": config.seed, "runs": recorder.runs}
    about |= {"parameters": asdict(simulation.parameters), "sha256": {path.name: sha256(data)}}
    write_record(path.with_suffix(".json"), about)
    with contextlib.suppress(OSError):
        checkpoint.unlink()


class StoredRun(NamedTuple):
    """The run ``name`` in the file ``simulation``. ``about`` has its seed and its lengths."""

    simulation: str
    name: str
    about: Mapping[str, Any]
    archive: Mapping[str, Table]

    def table(self, kind: str) -> Table:
        """Return the table of this run that ``kind`` names: "sizes", "counters" or "links".

        "sizes" has the ``count`` of members of each ``size`` at each recorded ``step``. "counters"
        counts the events between those steps, and "links" has the last links of a network.
        """
        return self.archive[f"{self.name}/{kind}"]


class StoredRuns:
    """The runs in the archives among ``paths``. One archive at a time is held in memory."""

    def __init__(self, paths: Iterable[str]) -> None:
        archives = [Path(path) for path in paths if path.endswith(".npz")]
        self._places = {
            name: (path, about)
            for path in archives
            for name, about in read_record(path.with_suffix(".json"))["runs"].items()
        }
        self._open: dict[Path, Any] = {}

    def find(self, keys: Mapping[str, Any]) -> StoredRun:
        """Return the run with these ``keys``, which are its parameters as `run_name` takes them."""
        name = run_name(keys)
        path, about = self._places[name]
        note(f"reads {name} in {path}, which has the seed {about['seed']}")
        if path not in self._open:
            self._open = {path: np.load(io.BytesIO(read_checked(path)))}
        return StoredRun(path.stem, name, about, self._open[path])
