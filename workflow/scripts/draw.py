"""Draw one figure from its tables."""

from stablesize.replication.engine.drawing import draw
from stablesize.replication.engine.logs import Log, logged

with logged(Log.of(snakemake)):
    draw(snakemake.params, snakemake.input, snakemake.output.record)
