"""Join the batches of an experiment into its tables."""

from stablesize.replication.engine.batches import collect
from stablesize.replication.engine.logs import Log, logged

with logged(Log.of(snakemake)):
    collect(snakemake.input, about=snakemake.output[-1])
