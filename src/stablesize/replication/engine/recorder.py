"""Running simulations into one NumPy archive, with checkpoints. Nothing is analysed here.

A *run* simulates one system from one seed. After a discarded *burn-in*, it takes snapshots of the
sizes during a *span*. Both are given in relaxation times, the steps over which the system forgets
its initial state. The archive has the tables <run>/sizes and <run>/counters for each run, and
results/README.md describes them.

The bytes of a simulation depend only on this module and on what the simulator imports, so an edit
to any other code reruns none.
"""

import io
import json
import math
import time
import zipfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from stablesize.base.arrays import Ints
from stablesize.base.errors import StablesizeError
from stablesize.base.writing import replacing
from stablesize.models.recording import Recording, System
from stablesize.replication.engine.job import Job

AnySystem = TypeVar("AnySystem", bound=System)
Table = np.ndarray  # a structured array, whose fields are its columns
Snapshot = tuple[int | Ints, Ints, Ints]  # the step, the sizes, and the members with each
_MIN_STEPS = 1000


def run_name(keys: Mapping[str, Any]) -> str:
    """Return the name of a run, such as E=10,turnover=0.25,q=0.1,urns=1000,replicate=0."""
    return ",".join(f"{key}={value}".removesuffix(".0") for key, value in keys.items())


def table_of(**columns: Any) -> Table:
    """Return columns of integers as one structured array. A single number fills its column."""
    table = np.empty(np.broadcast(*columns.values()).size, [(name, "<i8") for name in columns])
    for name, values in columns.items():
        table[name] = values
    return table


def _sizes_table(snapshots: list[Snapshot]) -> Table:
    """Return a table with the count of each size at each step.

    Each snapshot must be sorted by size. If it lists a size several times, their counts are added.
    """
    step = np.concatenate([np.full(len(sizes), step) for step, sizes, _ in snapshots])
    size = np.concatenate([sizes for _, sizes, _ in snapshots])
    count = np.concatenate([counts for _, _, counts in snapshots])
    is_new = np.ones(len(step), dtype=bool)
    is_new[1:] = (step[1:] != step[:-1]) | (size[1:] != size[:-1])
    first = np.flatnonzero(is_new)
    return table_of(step=step[first], size=size[first], count=np.add.reduceat(count, first))


class Recorder:
    """The runs of one ``job``. ``archive`` has the finished ones, and ``runs`` describes them.

    ``checkpoint`` is rewritten every ``interval`` seconds with both, and with the full state of
    the current run. It is used again only by the same ``code``, which is a hash of the source.
    """

    def __init__(
        self, job: Job, checkpoint: Path | None = None, code: str = "", interval: float = math.inf
    ) -> None:
        self._job, self._checkpoint, self._code, self._interval = job, checkpoint, code, interval
        self._resumed = self._load()
        self.archive = io.BytesIO(bytes(self._resumed.pop("archive", b"")))
        self.runs: dict[str, dict[str, Any]] = json.loads(str(self._resumed.pop("runs", "{}")))
        self._saved_at = time.monotonic()

    def _load(self) -> dict[str, Any]:
        """Return the checkpoint's arrays by name, or {} if it is missing or from other code."""
        if self._checkpoint is None or not self._checkpoint.exists():
            return {}
        try:
            with self._checkpoint.open("rb") as stream, np.load(stream) as saved:
                arrays = dict(saved)
            return arrays if str(arrays.pop("code")) == self._code else {}
        except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile) as error:
            raise StablesizeError(
                f"{self._checkpoint} is damaged ({error}). Delete it and run the workflow again.",
                "damaged",
            ) from error

    def record(
        self,
        keys: dict[str, Any],
        make: Callable[[int], AnySystem],
        burn_in: float,
        span: float,
        last_tables: Callable[[AnySystem], dict[str, Table]] = lambda system: {},
    ) -> None:
        """Simulate the run that ``keys`` name and seed, and add it to the archive.

        A run that the checkpoint has finished is skipped, and one that it has begun is resumed.

        ``make`` turns a seed into the system. ``burn_in`` and ``span`` are in relaxation times.
        A span other than 0 lasts at least `_MIN_STEPS` steps. ``last_tables`` gives what else is to
        be kept of the system after its last step.
        """
        name, seed = run_name(keys), self._job.seed(**keys)
        if name in self.runs:
            return
        system = make(seed)
        lengths = {
            "burn_in": math.ceil(burn_in * system.relaxation),
            "steps": max(_MIN_STEPS, math.ceil(span * system.relaxation)) if span else 0,
        }
        tables = self._run(name, system, **lengths) | last_tables(system)
        with zipfile.ZipFile(self.archive, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            for kind, table in tables.items():
                with archive.open(f"{name}/{kind}.npy", "w", force_zip64=True) as member:
                    np.save(member, table)
        self.runs[name] = keys | {"seed": seed, "relaxation": system.relaxation} | lengths

    def _run(self, name: str, system: System, burn_in: int, steps: int) -> dict[str, Table]:
        """Simulate ``system``, and return the tables of its sizes and of its event counters.

        A row of "counters" counts the events from the previous snapshot to its ``step``. ``state``
        holds the live arrays of the system and of the recording, so copying the checkpoint into
        them resumes the run.
        """
        earlier = self._resumed.pop("sizes", table_of(step=[], size=[], count=[]))
        snapshots: list[Snapshot] = [(earlier["step"], earlier["size"], earlier["count"])]

        def keep(sizes: Ints, counts: Ints) -> None:
            order = np.argsort(sizes, kind="stable")  # which is quick, as most are in order
            snapshots.append((recording.steps_done, sizes[order], counts[order]))

        recording = Recording(system, burn_in, steps, keep)
        state = {f"recording.{key}": array for key, array in recording.state.items()}
        state |= {f"system.{key}": array for key, array in system.state.items()}
        if self._resumed:  # the checkpoint was saved in the first run that it lacks
            for key, array in state.items():
                array[...] = self._resumed.pop(key)
            self._job.say(f"run {name} resumes at step {recording.steps_done}")
        recording.complete(system, lambda done: self._save_if_due(state, snapshots))

        counted = dict(zip(system.counter_names, recording.counts_between_snapshots.T, strict=True))
        counters = table_of(step=recording.stops[1:], **counted)
        return {"sizes": _sizes_table(snapshots), "counters": counters}

    def _save_if_due(self, state: dict[str, Any], snapshots: list[Snapshot]) -> None:
        """Write the checkpoint, if the last one is older than the interval."""
        if self._checkpoint is None or time.monotonic() - self._saved_at < self._interval:
            return
        with replacing(self._checkpoint) as stream:
            np.savez(
                stream,
                code=self._code,
                archive=np.frombuffer(self.archive.getvalue(), np.uint8),
                runs=json.dumps(self.runs),
                sizes=_sizes_table(snapshots),
                **state,
            )
        self._saved_at = time.monotonic()
