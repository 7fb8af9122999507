"""Running one batch, and joining the batches of an experiment into its tables."""

from collections.abc import Iterable
from importlib import import_module
from pathlib import Path
from typing import Any

from stablesize.replication.logs import note
from stablesize.replication.store import Rows, read_record, write_record, write_tables


def run_batch(order: dict[str, Any], output: str, code: str, interval: float, log: str) -> None:
    """Carry out ``order``: its experiment, module, task, parameters and seed."""
    from stablesize.replication.job import Job

    checkpoint = Path(output).with_suffix(".checkpoint.npz")
    job = Job(
        order["experiment"], order["seed"], checkpoint, code, interval, lambda t: note(log, t)
    )
    task = getattr(import_module(order["module"]), order["task"])
    about = {key: order[key] for key in ("experiment", "seed", "parameters")}
    write_record(output, about | {"tables": task(job, **order["parameters"])})
    job.discard_checkpoint()


def collect(batches: Iterable[str], about: str) -> None:
    """Write the rows of all ``batches``, in order, as the CSV files beside ``about``."""
    tables: dict[str, Rows] = {}
    parameters = {}
    for path in batches:
        record = read_record(path)
        parameters[Path(path).name] = record["parameters"]
        for name, rows in record["tables"].items():
            tables.setdefault(name, []).extend(rows)
    write_tables(about, tables, seed=record["seed"], batches=parameters)
