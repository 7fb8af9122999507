"""Evaluate the paper's claims."""

from stablesize.replication.engine.logs import Log, logged
from stablesize.replication.engine.store import read_tables, write_tables
from stablesize.replication.verdicts.evaluation import evaluate_all

with logged(Log.of(snakemake)):
    rows = evaluate_all(read_tables(snakemake.input.tables))
    write_tables(snakemake.output.record, {"claims": rows}, seed=snakemake.params.seed)
