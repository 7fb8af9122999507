"""Run one batch of an experiment, or a bundle of them in turn."""

from stablesize.replication.catalogue import EXPERIMENTS
from stablesize.replication.config import SCHEMA
from stablesize.replication.engine.batches import run_batch
from stablesize.replication.engine.logs import Log, logged

experiment, config = EXPERIMENTS[snakemake.params.experiment], SCHEMA(**snakemake.config)
for output, log in zip(snakemake.output, snakemake.log, strict=True):
    with logged(Log.of(snakemake)._replace(path=log)):
        run_batch(experiment, config, output, snakemake.params.code)
