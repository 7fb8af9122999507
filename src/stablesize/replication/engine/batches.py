"""Running one batch, and joining the batches of an experiment into its tables.

A *batch* is the table rows that are computed together, usually those of one combination of
parameters. Each is stored as a JSON file, with its rows under "tables".
"""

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

if TYPE_CHECKING:  # these import pydantic or NumPy, which `collect` does not need
    from stablesize.replication.engine.experiment import Experiment
    from stablesize.replication.engine.job import Job
    from stablesize.replication.engine.schema import Shared
    from stablesize.replication.engine.simulations import StoredRuns


def run_batch(
    experiment: "Experiment[Any]", config: "Shared", output: str, source: "Job | StoredRuns"
) -> None:
    """Compute the batch of ``experiment`` that ``output`` is named after.

    ``source`` goes to the experiment's ``run``. It has the stored runs if the experiment has a
    simulator, and otherwise the seeds.
    """
    batch = experiment.batches(config)[Path(output).stem]
    parameters = asdict(batch.parameters)
    note(f"runs {experiment.runner} under the master seed {config.seed}")
    note(f"parameters: {json.dumps(parameters)}")
    tables = import_module(experiment.runner).run(source, batch.parameters)
    about = {"experiment": experiment.name, "seed": config.seed, "parameters": parameters}
    write_record(output, about | {"tables": tables})


def collect(batches: Iterable[str], about: str) -> None:
    """Join the rows of the files ``batches``, in order, and write each table as a CSV file.

    Each row names its file in the column ``batch``. The tables go beside the JSON file ``about``,
    which gets their checksums, the master seed and the parameters of each batch.
    """
    records = {Path(path): read_record(path) for path in batches}
    tables = joined(with_columns(r["tables"], batch=path.stem) for path, r in records.items())
    parameters = {path.name: record["parameters"] for path, record in records.items()}
    write_tables(about, tables, seed=next(iter(records.values()))["seed"], batches=parameters)
