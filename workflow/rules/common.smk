# The checked config, the plan of jobs, and the helpers of the other rule files.

import re
import sys

from stablesize.errors import StablesizeError
from stablesize.fingerprint import code_hash, package_hash
from stablesize.replication.catalogue import EXPERIMENTS, FIGURES
from stablesize.replication.config import load_config
from stablesize.replication.interpreter import put_python_on_path
from stablesize.replication.lock import claim_results
from stablesize.replication.plan import plan_batches, plan_datasets

try:
    SETTINGS = load_config(ROOT / "config/config.yaml", config)
    BATCHES, DATASETS = plan_batches(SETTINGS), plan_datasets(SETTINGS)
except StablesizeError as error:
    sys.exit(f"stablesize: {error}")
config.update(SETTINGS.model_dump())
put_python_on_path()

CONDA = str(ROOT / "envs/environment.yaml")


onstart:
    claim_results("results")


def code(*modules):
    """As a parameter, this makes a rule stale when the library code behind it changes."""
    return code_hash(*(f"stablesize.replication.{module}" for module in modules))


def raised(amount):
    """A resource that is larger with each attempt."""
    return lambda wildcards, attempt: amount * attempt


def experiment_files(name):
    tables = [f"results/{name}/{table}.csv" for table in EXPERIMENTS[name].tables]
    return [*tables, f"results/{name}/about.json"]


def table_files(tables):
    """The tables, and the records that hold their checksums."""
    records = sorted({f"results/{table.split('/')[0]}/about.json" for table in tables})
    return [f"results/{table}.csv" for table in tables] + records


def figure_files(stem):
    return [f"{stem}.{suffix}" for suffix in ("pdf", "png", "csv", "json")]


def batch_files(name):
    return [f"results/{name}/batches/{stem}.json" for stem in BATCHES[name]]


def from_batch(name, get):
    """A function of the wildcards, and of the attempt, that looks at the job's batch."""
    return lambda wildcards, attempt=1: get(BATCHES[name][wildcards.batch], attempt)


def order_of(name):
    """What a job needs to know to carry out its batch."""
    home = f"stablesize.replication.experiments.{EXPERIMENTS[name].module}"
    fixed = {"experiment": name, "module": home, "seed": SETTINGS.seed}
    return from_batch(
        name, lambda batch, _: fixed | {"task": batch.task, "parameters": batch.parameters}
    )


def one_of(names):
    """A wildcard constraint."""
    return "|".join(map(re.escape, names)) or "(?!)"


TABLES = [file for name in EXPERIMENTS for file in experiment_files(name)]
PICTURES = [file for name in FIGURES for file in figure_files(f"results/figures/{name}")]
FITS = [file for stem in DATASETS for file in figure_files(f"results/datasets/{stem}")]
VERDICTS = [
    f"results/{name}.{suffix}" for name in ("checks", "claims") for suffix in ("csv", "json")
]
RESULTS = [file for name in EXPERIMENTS for file in batch_files(name)]
RESULTS += TABLES + PICTURES + FITS + VERDICTS
