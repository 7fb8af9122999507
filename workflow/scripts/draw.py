"""Draw one figure from its tables."""

from stablesize.replication.engine.drawing import draw
from stablesize.replication.engine.logs import Log
from stablesize.replication.engine.warm_start import run_warm

tables, record = [str(path) for path in snakemake.input], str(snakemake.output.record)
run_warm(Log.of(snakemake), draw, snakemake.params.module, tables, snakemake.params.caption, record)
