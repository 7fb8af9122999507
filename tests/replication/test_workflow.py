"""The shape of the workflow: its rules, its layers, and the paper's three cases."""

import json
import re
import sys
from importlib import import_module
from typing import get_type_hints

import pytest
from running import ROOT, planned, run, snakemake

import stablesize
from stablesize.replication.catalogue import EXPERIMENTS, FIGURES
from stablesize.replication.config import load_config, read_yaml
from stablesize.replication.engine.bundles import bundles, together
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
    computing = re.findall(r"^(\w+?)_(?:batch|bundle_\d+) +(.*)", listed, re.MULTILINE)
    assert len({text for _, text in computing}) == len(computing) > len(EXPERIMENTS)
    assert all(f"the experiment {name}" in text for name, text in computing)


def test_the_manual_shows_the_rules_without_their_bundles():
    picture = (ROOT / "docs/pictures/rules.svg").read_text()
    assert "urns_batch" in picture and "bundle" not in picture


@pytest.mark.parametrize("experiment", EXPERIMENTS.values(), ids=EXPERIMENTS)
def test_run_takes_the_type_that_its_spec_plans(experiment):
    wanted = get_type_hints(import_module(experiment.runner).run)["p"]
    batches = experiment.batches(DEFAULT).values()
    assert batches and all(isinstance(batch.parameters, wanted) for batch in batches)


def test_the_public_names_stand_together():
    homes = {getattr(stablesize, name).__module__ for name in stablesize.__all__}
    shared = {"stablesize.base.errors", "stablesize.inference.panels.assumptions"}
    assert {home for home in homes if ".api." not in home} == shared


@pytest.mark.parametrize("preset", ["quick", "large"])
def test_bundles_are_short_and_hold_each_batch_once(preset):
    changes = read_yaml(ROOT / f"config/{preset}.yaml")
    for config in (DEFAULT, load_config(ROOT / "config/config.yaml", changes)):
        for experiment in EXPERIMENTS.values():
            found = bundles(experiment.batches(config))
            stems = [stem for bundle in found for stem in bundle]
            assert len(stems) == len(set(stems))
            for bundle in found:
                assert len({batch.part for batch in bundle.values()}) == 1
                assert together(bundle.values()).duration < 60  # the least time limit
    assert len(bundles(EXPERIMENTS["networks"].batches(DEFAULT))) == 3


def test_planning_imports_no_numpy():
    code = "import sys, stablesize.replication.config; sys.exit('numpy' in sys.modules)"
    run([sys.executable, "-c", code])


@pytest.mark.slow
def test_a_case_plans_only_its_own_batches(tmp_path):
    assert planned(tmp_path, "case_II", preset=None) == {"urns_bundle_4": 1, "case_II": 1}
    listed = snakemake(tmp_path, "case_II", "--dry-run", preset=None).stdout
    assert set(re.findall(r"batches/mean\d+_turnover([\d.]+)_", listed)) == {"1"}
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
    assert point.y == point.y_true < 1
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
