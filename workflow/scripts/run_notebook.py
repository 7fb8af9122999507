"""Run one notebook with papermill."""

from stablesize.replication.logs import logged
from stablesize.replication.notebooks import run_notebook

with logged(snakemake.log[0]):
    run_notebook(snakemake.input.source, snakemake.output[0], snakemake.params.datasets)
