"""Make the report from the executed notebooks."""

from stablesize.replication.engine.logs import Log, logged
from stablesize.replication.report.page import write_article

with logged(Log.of(snakemake)):
    write_article(snakemake.input.notebooks, snakemake.input.style, snakemake.output[0])
