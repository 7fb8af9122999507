"""Check the simulations against the exact results."""

from stablesize.replication.engine.logs import Log, logged
from stablesize.replication.engine.store import read_tables, write_tables
from stablesize.replication.verdicts.checks import run_checks

with logged(Log.of(snakemake)):
    rows = run_checks(read_tables(snakemake.input))
    write_tables(snakemake.output.record, {"checks": rows}, seed=snakemake.params.seed)
