"""Running one batch, and joining the batches of an experiment into its tables."""

import json
from collections.abc import Iterable
from dataclasses import asdict
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from stablesize.replication.engine.logs import note
from stablesize.replication.engine.store import (
    joined,
    read_record,
    with_columns,
    write_record,
    write_tables,
)

if TYPE_CHECKING:  # these import pydantic, which `collect` does not need
    from stablesize.replication.engine.experiment import Experiment
    from stablesize.replication.engine.schema import Shared


def run_batch(experiment: "Experiment[Any]", config: "Shared", output: str, code: str) -> None:
    """Compute the batch of ``experiment`` that ``output`` is named after."""
    from stablesize.replication.engine.job import Job
    from stablesize.replication.engine.time_limit import TimeLimit

    batch = experiment.batches(config)[Path(output).stem]
    parameters = asdict(batch.parameters)
    note(f"runs {experiment.runner}, code {code}, under the master seed {config.seed}")
    note(f"parameters: {json.dumps(parameters)}")
    checkpoint = Path(output).with_suffix(".checkpoint.npz")
    interval = TimeLimit(config.time_limit_minutes).checkpoint_seconds(config.checkpoint_seconds)
    job = Job(experiment.name, config.seed, checkpoint, code, interval, note)
    tables = import_module(experiment.runner).run(job, batch.parameters)
    about = {"experiment": experiment.name, "seed": config.seed, "parameters": parameters}
    write_record(output, about | {"tables": tables})
    job.discard_checkpoint()


def collect(batches: Iterable[str], about: str) -> None:
    """Write the rows of all ``batches``, in order, as the CSV files beside ``about``.

    Each row names its batch.
    """
    records = {Path(path): read_record(path) for path in batches}
    tables = joined(with_columns(r["tables"], batch=path.stem) for path, r in records.items())
    parameters = {path.name: record["parameters"] for path, record in records.items()}
    write_tables(about, tables, seed=next(iter(records.values()))["seed"], batches=parameters)
