"""Compute batches of an experiment that has no stored simulations, one after another."""

from stablesize.replication.catalogue import EXPERIMENTS
from stablesize.replication.config import SCHEMA
from stablesize.replication.engine.batches import run_batch
from stablesize.replication.engine.job import Job
from stablesize.replication.engine.logs import Log, logged, note

experiment, config = EXPERIMENTS[snakemake.params.experiment], SCHEMA(**snakemake.config)
for batch, path in zip(snakemake.output, snakemake.log, strict=True):
    with logged(Log.of(snakemake)._replace(path=path)):
        run_batch(experiment, config, batch, Job(experiment.name, config.seed, note))
