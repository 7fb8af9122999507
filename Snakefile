# Replicate Metzig & Colijn (2020), doi:10.3390/e22030312: `snakemake --cores N`.
#
# config/config.yaml holds every parameter. `--configfile` and `--config` are laid over it.

from pathlib import Path

ROOT = Path(str(workflow.current_basedir))


report: "workflow/report/workflow.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/experiments.smk"
include: "workflow/rules/figures.smk"
include: "workflow/rules/datasets.smk"
include: "workflow/rules/verdicts.smk"
include: "workflow/rules/report.smk"


rule all:
    """Every experiment, figure and verdict, the report, and the manifest."""
    default_target: True
    input:
        RESULTS,
        "results/report.html",
        "results/manifest.json",
