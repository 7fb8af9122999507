"""Judge the paper's claims."""

from stablesize.replication.claims.table import judge_all
from stablesize.replication.logs import logged
from stablesize.replication.store import read_tables, write_tables

with logged(snakemake.log[0]):
    rows = judge_all(read_tables(snakemake.input.tables))
    write_tables(snakemake.output.record, {"claims": rows}, seed=snakemake.params.seed)
