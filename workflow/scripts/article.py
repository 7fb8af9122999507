"""Make the report from the executed notebooks."""

from stablesize.replication.engine.logs import Log, logged
from stablesize.replication.report.page import write_article

with logged(Log.of(snakemake)):
    notebooks, style = snakemake.input.notebooks, snakemake.input.style
    write_article(notebooks, style, snakemake.params.departures, snakemake.output[0])
