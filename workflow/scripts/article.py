"""Make the report from the executed notebooks."""

from stablesize.replication.article import write_article
from stablesize.replication.logs import logged

with logged(snakemake.log[0]):
    write_article(snakemake.input.notebooks, snakemake.input.style, snakemake.output[0])
