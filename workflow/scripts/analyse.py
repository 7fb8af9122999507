"""Analyse stored simulations, batch by batch, and join the batches into tables."""

from stablesize.replication.catalogue import EXPERIMENTS
from stablesize.replication.config import SCHEMA
from stablesize.replication.engine.batches import collect, run_batch
from stablesize.replication.engine.logs import Log, logged
from stablesize.replication.engine.simulations import StoredRuns

log = Log.of(snakemake)
with logged(log):
    experiment, config = EXPERIMENTS[snakemake.params.experiment], SCHEMA(**snakemake.config)
    stored = StoredRuns(snakemake.input)
    for batch, path in zip(snakemake.output.batches, snakemake.log.batches, strict=True):
        with logged(log._replace(path=path, heading=f"rule {snakemake.rule}\nwrites {batch}")):
            run_batch(experiment, config, batch, stored)
    collect(snakemake.output.batches, about=snakemake.output.tables[-1])
