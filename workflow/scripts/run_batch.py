"""Compute one batch of an experiment that has no stored simulations."""

from stablesize.replication.catalogue import EXPERIMENTS
from stablesize.replication.config import SCHEMA
from stablesize.replication.engine.batches import run_batch
from stablesize.replication.engine.job import Job
from stablesize.replication.engine.logs import Log, logged, note

with logged(Log.of(snakemake)):
    experiment, config = EXPERIMENTS[snakemake.params.experiment], SCHEMA(**snakemake.config)
    run_batch(experiment, config, snakemake.output[0], Job(experiment.name, config.seed, note))
