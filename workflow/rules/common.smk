# The checked config, the checks at the start of a run, and what the rules of all topics share.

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

        read_style(SETTINGS.figures.style)  # so that a fault in it shows before the simulations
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
    """This takes the place of both handlers above in a run that has no job."""
    settle_stale_results(workflow)
    CONSOLE.up_to_date()


when_up_to_date(logger, on_up_to_date)
rerun_stale_moved_results()


def code(script, *modules):
    """As a parameter, this makes a rule stale when its script or the library code behind it changes.

    A module may be named without the leading "stablesize.replication.".
    """
    names = [m if m.startswith("stablesize") else f"stablesize.replication.{m}" for m in modules]
    return f"{script_hash(ROOT / f'workflow/scripts/{script}.py')}-{code_hash(*names)}"


def code_of_notebook(wildcards):
    """The hash of the modules that a notebook imports, and of the one that runs it."""
    text = (ROOT / f"notebooks/{wildcards.notebook}.ipynb").read_text(encoding="utf-8")
    imported = re.findall(r"from (stablesize[\w.]*) import", text)
    return code("run_notebook", "report.execution", *imported)


def time_limit():
    """Snakemake knows the size of a group only after it has read the rules, so ask for it late."""
    group_size = workflow.group_settings.group_components.get("short", 1)
    return TimeLimit(SETTINGS.time_limit_minutes, group_size)


def small_job(megabytes=300, minutes=1):
    """Resources that are larger with each attempt."""
    return {
        "mem_mb": lambda wildcards, attempt: megabytes * attempt,
        "runtime": lambda wildcards, attempt: time_limit().capped(minutes * 2 ** (attempt - 1)),
    }


def one_of(names):
    """A wildcard constraint."""
    return "|".join(map(re.escape, names)) or "(?!)"


def tables_of(name, folder=None):
    """An experiment's tables, and the record that holds their checksums."""
    return tables(*(f"{folder or name}/{table}" for table in EXPERIMENTS[name].tables))


def tables(*names):
    """Tables such as "urns/summary", and the records that hold their checksums."""
    records = sorted({f"results/{name.split('/')[0]}/about.json" for name in names})
    return [f"results/{name}.csv" for name in names] + records


def picture(stem, caption, **listing):
    """A picture in three formats, its numbers and its record. Snakemake's report lists it."""
    return {
        "pdf": f"{stem}.pdf",
        "svg": f"{stem}.svg",
        "png": report(f"{stem}.png", caption=str(caption), **listing),
        "table": f"{stem}.csv",
        "record": f"{stem}.json",
    }


def figure(name, category):
    """The outputs of a figure's rule."""
    listing = {"category": category, "labels": {"figure": name}}
    return picture(f"results/figures/{name}", FIGURES[name].caption, **listing)


def caption_in(path):
    """The text of a caption's file, on one line."""
    return " ".join(path.read_text(encoding="utf-8").split())


def style(wildcards):
    """The user's style file. As a parameter, it makes a figure stale when its content changes."""
    path = SETTINGS.figures.style
    return {"path": path, "sha256": path and file_hash(path)}


def drawing(name):
    """The parameters of a figure's rule."""
    home, caption = FIGURES[name]
    return {
        "module": home,
        "caption": caption_in(caption),
        "style": style,
        "code": code("draw", "engine.drawing", home),
    }


def data_file(wildcards):
    """Snakemake takes braces in an input for a wildcard, so such a file counts by `content` alone."""
    path = DATASETS[wildcards.dataset].path
    return [] if "{" in path or "}" in path else [path]


def megabytes_of(wildcards):
    """The size of a data set's file."""
    return Path(DATASETS[wildcards.dataset].path).stat().st_size / 2**20


def picture_files(folder, stems):
    suffixes = ("pdf", "svg", "png", "csv", "json")
    return [f"results/{folder}/{stem}.{suffix}" for stem in stems for suffix in suffixes]


PAPER, OTHER_SYSTEMS, ADDITIONS = "Figures of the paper", "Other systems", "Additions"
TABLES = [file for name in EXPERIMENTS for file in tables_of(name)]
PICTURES, FITS = picture_files("figures", FIGURES), picture_files("datasets", DATASETS)
VERDICTS = [
    f"results/{name}.{suffix}" for name in ("checks", "claims") for suffix in ("csv", "json")
]
