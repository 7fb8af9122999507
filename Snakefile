# Replicate Metzig & Colijn (2020), doi:10.3390/e22030312: `snakemake --cores N`.
#
# config/config.yaml holds every parameter. `--configfile` and `--config` override it.
# `snakemake --list-rules` says what each rule does.

from pathlib import Path

from snakemake.utils import min_version

min_version("9.27")

ROOT = Path(str(workflow.current_basedir))


report: "workflow/report/workflow.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/jobs.smk"
include: "workflow/rules/urns.smk"
include: "workflow/rules/exact.smk"
include: "workflow/rules/steps.smk"
include: "workflow/rules/networks.smk"
include: "workflow/rules/finite.smk"
include: "workflow/rules/recursion.smk"
include: "workflow/rules/other_systems.smk"
include: "workflow/rules/processes.smk"
include: "workflow/rules/datasets.smk"
include: "workflow/rules/us_firms.smk"
include: "workflow/rules/real_panels.smk"
include: "workflow/rules/verdicts.smk"
include: "workflow/rules/report.smk"


rule all:
    """Run every experiment, and make the figures, the verdicts, the report and the manifest."""
    default_target: True
    input:
        LISTED,
        "results/report.html",
        "results/manifest.json",


rule figures:
    """Draw every figure."""
    input:
        FIGURE_FILES,
