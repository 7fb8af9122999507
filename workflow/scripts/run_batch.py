"""Run one batch of an experiment."""

from stablesize.replication.engine.batches import run_batch
from stablesize.replication.engine.logs import Log
from stablesize.replication.engine.warm_start import run_warm

order, code = snakemake.params.order, snakemake.params.code
interval = snakemake.config["checkpoint_seconds"]
run_warm(Log.of(snakemake), run_batch, order, str(snakemake.output[0]), code, interval)
