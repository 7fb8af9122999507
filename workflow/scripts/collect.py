"""Join the batches of an experiment into its tables."""

from stablesize.replication.batches import collect
from stablesize.replication.logs import logged

with logged(snakemake.log[0]):
    collect(snakemake.input, about=snakemake.output[-1])
