"""Run one batch of an experiment."""

from stablesize.replication.engine.batches import run_batch
from stablesize.replication.engine.logs import Log
from stablesize.replication.engine.time_limit import TimeLimit
from stablesize.replication.engine.warm_start import run_warm

order, code = snakemake.params.order, snakemake.params.code
limit = TimeLimit(snakemake.config["time_limit_minutes"])
interval = limit.checkpoint_seconds(snakemake.config["checkpoint_seconds"])
run_warm(Log.of(snakemake), run_batch, order, str(snakemake.output[0]), code, interval)
