"""Make the explorer from the exact curves."""

from stablesize.replication.engine.logs import Log, logged
from stablesize.replication.engine.store import read_tables
from stablesize.replication.report.explorer import write_explorer

with logged(Log.of(snakemake)):
    files = snakemake.input
    write_explorer(read_tables(files.tables), files.template, snakemake.output[0])
