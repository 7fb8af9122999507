"""Running one batch, and joining the batches of an experiment into its tables."""

import json
import pickle
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from stablesize.replication.engine.logs import note
from stablesize.replication.engine.store import (
    joined,
    read_record,
    with_columns,
    write_record,
    write_tables,
)

if TYPE_CHECKING:
    from stablesize.replication.engine.experiment import Batch, Experiment


@dataclass(frozen=True)
class Order:
    """A batch on its way to its job.

    It stays pickled until it runs, so that a process that only passes it on imports nothing.
    """

    experiment: str
    runner: str
    seed: int
    batch: bytes

    @classmethod
    def of(cls, experiment: "Experiment[Any]", batch: "Batch[Any]", seed: int) -> Self:
        """The order for one of the batches of ``experiment``."""
        return cls(experiment.name, experiment.runner, seed, pickle.dumps(batch))


def run_batch(order: Order, output: str, code: str, interval: float) -> None:
    """Carry out ``order``, with a checkpoint every ``interval`` seconds."""
    from stablesize.replication.engine.job import Job

    batch: Batch[Any] = pickle.loads(order.batch)
    parameters = asdict(batch.parameters)
    note(f"runs {order.runner}, code {code}, under the master seed {order.seed}")
    note(f"parameters: {json.dumps(parameters)}")
    checkpoint = Path(output).with_suffix(".checkpoint.npz")
    job = Job(order.experiment, order.seed, checkpoint, code, interval, note)
    tables = import_module(order.runner).run(job, batch.parameters)
    about = {"experiment": order.experiment, "seed": order.seed, "parameters": parameters}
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
