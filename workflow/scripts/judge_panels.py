"""Analyse the real panels and their controls."""

from stablesize.replication.engine.logs import Log, logged
from stablesize.replication.engine.store import write_tables
from stablesize.replication.experiments.real_panels.run import analyse_panels
from stablesize.replication.experiments.real_panels.sources import sources

with logged(Log.of(snakemake)):
    seed = snakemake.params.seed
    write_tables(snakemake.output[-1], analyse_panels(sources(seed)), seed=seed)
