"""Fit and draw one of the user's data sets."""

from stablesize.replication.engine.logs import Log, logged
from stablesize.replication.experiments.datasets.run import fit_dataset
from stablesize.replication.experiments.datasets.spec import Dataset

with logged(Log.of(snakemake)):
    params, record = snakemake.params, snakemake.output.record
    dataset = Dataset.model_validate(params.dataset)
    fit_dataset(dataset, params.q, params.seed, record, params.style["path"])
