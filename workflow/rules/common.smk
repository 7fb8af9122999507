# The validated config, the checks at the start of a run, and the helpers that all rules share.

import re
import sys

from stablesize.base.errors import StablesizeError
from stablesize.base.fingerprint import code_hash, package_hash, script_hash
from stablesize.replication.catalogue import DATASET_CAPTION, EXPERIMENTS, FIGURES
from stablesize.replication.config import LONG_Q, load_config
from stablesize.replication.engine.interpreter import put_python_on_path
from stablesize.replication.engine.lock import claim_results
from stablesize.replication.engine.provenance import file_hash
from stablesize.replication.engine.staleness import (
    rerun_stale_moved_results,
    settle_stale_results,
    when_up_to_date,
)
from stablesize.replication.engine.submissions import Submissions
from stablesize.replication.engine.time_limit import TimeLimit
from stablesize.replication.experiments.datasets.spec import by_stem
from stablesize.replication.locations import cluster_script
from stablesize.replication.report.console import Console
from stablesize.replication.report.summary import departures

try:
    SETTINGS = load_config(ROOT / "config/config.yaml", config, workflow.config_settings.config)
    if SETTINGS.figures.style and workflow.is_main_process:
        from stablesize.plotting.style_file import read_style  # matplotlib is slow to load

        read_style(SETTINGS.figures.style)  # to report an invalid style before the simulations
except StablesizeError as error:
    sys.exit(f"stablesize: {error}")
config.pop(LONG_Q, None)
config.update(SETTINGS.model_dump())
put_python_on_path()

DATASETS = by_stem(SETTINGS.datasets)
CONDA = str(ROOT / "envs/environment.yaml")
DEPARTURES = departures(SETTINGS.model_dump(), ROOT / "workflow/report/published.json")
CONSOLE = Console(logger, workflow, DEPARTURES, lambda job: expected_seconds(job))
SUBMISSIONS = Submissions(logger, workflow, cluster_script("status.sh"))


onstart:
    CONSOLE.started(log)
    claim_results("results")
    SUBMISSIONS.start()
    settle_stale_results(workflow)


onsuccess:
    CONSOLE.succeeded()
    if not workflow.remote_execution_settings.immediate_submit:
        SUBMISSIONS.forget()


def on_up_to_date():
    """Stand in for the `onstart` and `onsuccess` handlers in a run that has no job."""
    settle_stale_results(workflow)
    CONSOLE.up_to_date()


when_up_to_date(logger, on_up_to_date)
rerun_stale_moved_results()


def code(script, *modules):
    """Return a hash of a script, of ``modules`` and of all the library code that they import.

    As a parameter of a rule, it makes the rule rerun when that code changes. A module may be named
    without the leading "stablesize.replication.".
    """
    names = [m if m.startswith("stablesize") else f"stablesize.replication.{m}" for m in modules]
    return f"{script_hash(ROOT / f'workflow/scripts/{script}.py')}-{code_hash(*names)}"


def code_of_notebook(wildcards):
    """Return the hash of the modules that a notebook imports, and of the one that runs it."""
    text = (ROOT / f"notebooks/{wildcards.notebook}.ipynb").read_text(encoding="utf-8")
    imported = re.findall(r"from (stablesize[\w.]*) import", text)
    return code("run_notebook", "report.execution", *imported)


def time_limit():
    """Return the time limit of a job.

    This is a function because Snakemake knows the size of a group only after reading the rules.
    """
    group_size = workflow.group_settings.group_components.get("short", 1)
    return TimeLimit(SETTINGS.time_limit_minutes, group_size)


def small_job(megabytes=300, minutes=1):
    """Return the resources of a small job, which increase with each attempt."""
    return {
        "mem_mb": lambda wildcards, attempt: megabytes * attempt,
        "runtime": lambda wildcards, attempt: time_limit().capped(minutes * 2 ** (attempt - 1)),
    }


def one_of(names):
    """Return a wildcard constraint that matches exactly ``names``, or nothing if there are none."""
    return "|".join(map(re.escape, names)) or "(?!)"


def tables_of(name, folder=None):
    """Return the paths of an experiment's tables, followed by the record of their checksums."""
    return tables(*(f"{folder or name}/{table}" for table in EXPERIMENTS[name].tables))


def tables(*names):
    """Return the paths of tables such as "urns/summary", and of the records of their checksums."""
    records = sorted({f"results/{name.split('/')[0]}/about.json" for name in names})
    return [f"results/{name}.csv" for name in names] + records


def figure_outputs(stem):
    """Return the named outputs of a figure: three image formats, its numbers and its record."""
    suffixes = {"pdf": "pdf", "svg": "svg", "png": "png", "table": "csv", "record": "json"}
    return {name: f"{stem}.{suffix}" for name, suffix in suffixes.items()}


def reported_figure(stem, caption, **listing):
    """Return `figure_outputs`, with the PNG marked for Snakemake's report."""
    return figure_outputs(stem) | {"png": report(f"{stem}.png", caption=str(caption), **listing)}


def figure(name, category):
    """Return the outputs of the rule of the figure ``name``."""
    listing = {"category": category, "labels": {"figure": name}}
    return reported_figure(f"results/figures/{name}", FIGURES[name].caption, **listing)


def caption_in(path):
    """Return the text of a caption's file, on one line."""
    return " ".join(path.read_text(encoding="utf-8").split())


def style(wildcards):
    """Return the path and hash of the user's style file, so that editing it redraws the figures."""
    path = SETTINGS.figures.style
    return {"path": path, "sha256": path and file_hash(path)}


def drawing(name):
    """Return the parameters of the rule of the figure ``name``."""
    source = FIGURES[name]
    return {
        "module": source.module,
        "caption": caption_in(source.caption),
        "style": style,
        "code": code("draw", "engine.drawing", source.module),
    }


def data_file(wildcards):
    """Return a data set's file as an input, unless its path has braces.

    Snakemake would take the braces for a wildcard. Such a file is tracked by the rule's parameter
    `content` alone.
    """
    path = DATASETS[wildcards.dataset].path
    return [] if "{" in path or "}" in path else [path]


def megabytes_of(wildcards):
    """Return the size of a data set's file in megabytes."""
    return Path(DATASETS[wildcards.dataset].path).stat().st_size / 2**20


def figure_files(folder, stems):
    """Return all the files of the figures ``stems`` in results/<folder>."""
    return [file for stem in stems for file in figure_outputs(f"results/{folder}/{stem}").values()]


PAPER, OTHER_SYSTEMS, ADDITIONS = "Figures of the paper", "Other systems", "Additions"
TABLES = [file for name in EXPERIMENTS for file in tables_of(name)]
FIGURE_FILES, FITS = figure_files("figures", FIGURES), figure_files("datasets", DATASETS)
VERDICTS = [
    f"results/{name}.{suffix}" for name in ("checks", "claims") for suffix in ("csv", "json")
]
