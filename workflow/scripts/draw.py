"""Draw one figure from its tables."""

from stablesize.replication.figures.saving import draw
from stablesize.replication.logs import logged

with logged(snakemake.log[0]):
    tables, caption = snakemake.input.tables, snakemake.input.caption
    draw(snakemake.params.function, tables, caption, snakemake.output.record)
