"""Fit and draw one of the user's data sets."""

from stablesize.replication.datasets import fit_dataset
from stablesize.replication.logs import logged

with logged(snakemake.log[0]):
    params = snakemake.params
    fit_dataset(
        snakemake.input.data, params.dataset, params.q, params.seed, snakemake.output.record
    )
