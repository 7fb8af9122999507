"""Check the simulations against the exact results."""

from stablesize.replication.engine.logs import Log, logged
from stablesize.replication.engine.store import read_tables, write_tables
from stablesize.replication.verdicts.checks import passed_checks

with logged(Log.of(snakemake)):
    rows = passed_checks(read_tables(snakemake.input))
    write_tables(snakemake.output.record, {"checks": rows}, seed=snakemake.params.seed)
