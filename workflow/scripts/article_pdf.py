"""Print the article."""

from stablesize.replication.engine.logs import Log, logged
from stablesize.replication.report.printing import print_article

with logged(Log.of(snakemake)):
    print_article(snakemake.input[0], snakemake.output[0])
