"""Check the simulations against the exact results."""

from stablesize.replication.checks import passed_checks
from stablesize.replication.logs import logged
from stablesize.replication.store import read_tables, write_tables

with logged(snakemake.log[0]):
    rows = passed_checks(read_tables(snakemake.input))
    write_tables(snakemake.output.record, {"checks": rows}, seed=snakemake.params.seed)
