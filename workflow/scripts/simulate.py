"""Run one simulation of urns or networks, and store its runs."""

from stablesize.replication.catalogue import EXPERIMENTS
from stablesize.replication.config import SCHEMA
from stablesize.replication.engine.logs import Log, logged
from stablesize.replication.engine.simulations import run_simulation

with logged(Log.of(snakemake)):
    experiment, config = EXPERIMENTS[snakemake.params.experiment], SCHEMA(**snakemake.config)
    run_simulation(experiment, config, snakemake.output.runs, snakemake.params.code)
