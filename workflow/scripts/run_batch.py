"""Run one batch of an experiment."""

from stablesize.replication.batches import run_batch
from stablesize.replication.logs import logged

with logged(snakemake.log[0]):
    order, code = snakemake.params.order, snakemake.params.code
    interval = snakemake.config["checkpoint_seconds"]
    run_batch(order, snakemake.output[0], code, interval, snakemake.log[0])
