"""The shape of the workflow: its rules, its layers, and the paper's three cases."""

import json
import re
import sys
from importlib import import_module
from typing import get_type_hints

import pytest
from running import ROOT, planned, run, snakemake

from stablesize.base.fingerprint import dependencies
from stablesize.replication.catalogue import EXPERIMENTS, FIGURES
from stablesize.replication.config import load_config
from stablesize.replication.engine.store import read_table

DEFAULT = load_config(ROOT / "config/config.yaml", {})
CASES = ("case_I", "case_II", "case_III")


@pytest.mark.slow
def test_each_rule_is_described_and_grep_finds_it(tmp_path):
    listed = snakemake(tmp_path, "--list-rules", "--workflow-profile", "none").stdout
    described = set(re.findall(r"^(\w+)\s+\(?[A-Z].+\.\)?$", listed, re.MULTILINE))
    assert described == set(re.findall(r"^\w+", listed, re.MULTILINE))
    sources = "".join(path.read_text() for path in ROOT.glob("workflow/rules/*.smk"))
    for name in (*EXPERIMENTS, *FIGURES, *CASES):
        assert name in described and f"\nrule {name}:\n" in sources


@pytest.mark.parametrize("experiment", EXPERIMENTS.values(), ids=EXPERIMENTS)
def test_run_takes_the_type_that_its_spec_plans(experiment):
    wanted = get_type_hints(import_module(experiment.runner).run)["p"]
    batches = experiment.batches(DEFAULT).values()
    assert batches and all(isinstance(batch.parameters, wanted) for batch in batches)


def test_the_engine_knows_no_experiment():
    files = ROOT.glob("src/stablesize/replication/engine/[a-z]*.py")
    reached = dependencies(*(f"stablesize.replication.engine.{file.stem}" for file in files))
    assert "stablesize.replication.engine.job" in reached
    assert not [name for name in reached if re.search("experiments|verdicts|report", name)]


def test_planning_imports_no_numpy():
    code = "import sys, stablesize.replication.config; sys.exit('numpy' in sys.modules)"
    run([sys.executable, "-c", code])


@pytest.mark.slow
def test_a_case_plans_only_its_own_batches(tmp_path):
    assert planned(tmp_path, "case_II", preset=None) == {"urns_batch": 6, "case_II": 1}
    done = snakemake(tmp_path, "case_II", changes={"urns": {"turnovers": [0]}}, check=False)
    assert done.returncode != 0 and "case II needs 1 among urns.turnovers" in done.stdout


def test_the_cases_divide_the_urn_sweep(quick_tables):
    everything = quick_tables["urns/summary"]
    for target, turnover in zip(CASES, (0, 1, 0.1), strict=True):
        rows = quick_tables[f"{target}/summary"]
        assert set(rows.turnover) == {turnover} and set("case_" + rows.case) == {target}
        assert list(rows.C) == list(everything.C[everything.turnover == turnover])


def test_a_plotted_point_leads_to_its_batch_and_its_seeds(quick_run, quick_tables):
    results = quick_run / "results"
    plotted = (
        read_table(results / "figures/fig1.csv")
        .query("panel == 'a' and x == 1")
        .dropna(subset="y_se")
    )
    point = plotted.iloc[-1]
    assert point.y > 1 > point.y_true
    batch = json.loads((results / f"urns/batches/{point.batch}.json").read_text())
    ones = [row["P"] for row in batch["tables"]["distribution"] if row["size"] == 1]
    assert point.y_true == pytest.approx(ones[-1])
    log = (results / f"logs/urns/{point.batch}.log").read_text()
    seeds = quick_tables["urns/runs"].query("batch == @point.batch").seed
    assert len(seeds) and all(f"seed {seed}: " in log for seed in seeds)
    assert '"span": 16' in log and re.search(r"done in [\d.]+ s, .* \d+ MB", log)


def test_every_row_names_a_batch_that_exists(quick_run, quick_tables):
    for name, experiment in EXPERIMENTS.items():
        stems = {path.stem for path in quick_run.glob(f"results/{name}/batches/*.json")}
        tables = [quick_tables[f"{name}/{table}"] for table in experiment.tables]
        assert {stem for table in tables for stem in table.batch} == stems
