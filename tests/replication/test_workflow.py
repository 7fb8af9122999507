"""The shape of the workflow: its rules, its layers, and the paper's three cases."""

import json
import re
import sys
from collections import Counter
from importlib import import_module
from typing import get_type_hints

import numpy as np
import pandas as pd
import pytest
from running import ROOT, planned, run, snakemake

import stablesize
from stablesize.replication.catalogue import EXPERIMENTS, FIGURES
from stablesize.replication.config import load_config, read_yaml
from stablesize.replication.engine.store import read_table

CONFIG = ROOT / "config/config.yaml"
DEFAULT = load_config(CONFIG, {})
CASES = ("case_I", "case_II", "case_III")


def runs_in(simulations):
    return Counter((each.part, run) for each in simulations for run in each.parameters.runs)


@pytest.mark.slow
def test_each_rule_is_described_and_grep_finds_it(tmp_path):
    listed = snakemake(tmp_path, "--list-rules", "--workflow-profile", "none").stdout
    described = set(re.findall(r"^(\w+)\s+\(?[A-Z].+\.\)?$", listed, re.MULTILINE))
    assert described == set(re.findall(r"^\w+", listed, re.MULTILINE))
    sources = "".join(path.read_text() for path in ROOT.glob("workflow/rules/*.smk"))
    sources += (ROOT / "Snakefile").read_text()
    assert described == set(re.findall(r"^rule (\w+):$", sources, re.MULTILINE))
    assert described >= {*EXPERIMENTS, *FIGURES, *CASES, *(f"{n}_batch" for n in EXPERIMENTS)}


def test_the_graph_of_the_rules_is_sparse_and_the_same_whichever_files_exist(quick_run, tmp_path):
    def edges(folder):
        graph = snakemake(folder, "--rulegraph").stdout
        names = dict(re.findall(r'(\d+)\[label = "(\w+)"', graph))
        return {(names[a], names[b]) for a, b in re.findall(r"(\d+) -> (\d+)", graph)}

    found = edges(tmp_path)
    assert found == edges(quick_run)
    assert {b for a, b in found if a == "urns_batch"} == set(CASES)
    assert {a for a, b in found if b in ("manifest", "all")} == {"article", "manifest"}
    svg = (ROOT / "docs/images/rules.svg").read_text()
    assert all(f">{rule}<" in svg for edge in found for rule in edge)


@pytest.mark.parametrize("experiment", EXPERIMENTS.values(), ids=EXPERIMENTS)
def test_run_takes_the_type_that_its_spec_plans(experiment):
    wanted = get_type_hints(import_module(experiment.runner).run)["p"]
    batches = experiment.batches(DEFAULT).values()
    assert batches and all(isinstance(batch.parameters, wanted) for batch in batches)


def test_the_public_names_stand_together():
    modules = {getattr(stablesize, name).__module__ for name in stablesize.__all__}
    shared = {
        "stablesize.base.errors",
        "stablesize.inference.fitting.likelihood_ratios",
        "stablesize.inference.panels.assumptions",
    }
    assert {module for module in modules if ".api." not in module} == shared


@pytest.mark.parametrize("preset", ["quick", "large"])
def test_the_simulations_hold_each_run_once(preset):
    changes = read_yaml(ROOT / f"config/{preset}.yaml")
    for config in (DEFAULT, load_config(CONFIG, changes)):
        for experiment in EXPERIMENTS.values():
            wanted = [b.simulation for b in experiment.batches(config).values() if b.simulation]
            jobs = experiment.simulations(config).values()
            assert runs_in(jobs) == runs_in(wanted) and max(runs_in(jobs).values(), default=1) == 1
            assert all(job.short for job in jobs if job not in wanted)


def test_a_simulation_is_named_by_its_own_runs_alone():
    def stems(**changes):
        return set(EXPERIMENTS["urns"].simulations(load_config(CONFIG, changes)))

    default = stems()
    assert len(default) < len(EXPERIMENTS["urns"].batches(DEFAULT)) / 3
    assert stems(tail_from=7, urns={"means": [50, 20, 10, 5, 3, 2]}) == default
    assert stems(urns={"turnovers": [0, 1]}) < default
    assert all(not default & other for other in (stems(seed=1), stems(urns={"span": 11})))
    with_new_mean = stems(urns={"means": [2, 3, 4, 5, 10, 20, 50]})
    assert {stem.partition("_")[0] for stem in default & with_new_mean} == {"mean50"}


def test_planning_imports_no_numpy():
    code = "import sys, stablesize.replication.config; sys.exit('numpy' in sys.modules)"
    run([sys.executable, "-c", code])


@pytest.mark.slow
def test_a_case_plans_only_its_own_simulations(tmp_path):
    assert planned(tmp_path, "case_II", preset=None) == {"urns_batch": 1, "case_II": 1}
    listed = snakemake(tmp_path, "case_II", "--dry-run", preset=None).stdout
    assert set(re.findall(r"turnover([\d.]+)_", listed)) == {"1"}
    done = snakemake(tmp_path, "case_II", changes={"urns": {"turnovers": [0]}}, check=False)
    assert done.returncode != 0 and re.search(r"case II\b.* 1 .*urns\.turnovers", done.stdout)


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
    assert len(seeds) and all(f"seed {seed}\n" in log for seed in seeds)
    assert '"span": 16' in log and re.search(r"done in [\d.]+ s, .* \d+ MB", log)


@pytest.mark.parametrize("name", ["urns", "case_II", "networks", "network_variants"])
def test_the_stored_runs_open_as_documented_and_give_the_tables(quick_run, quick_tables, name):
    folder = quick_run / "results" / name.replace("case_II", "urns") / "simulations"
    manifest = json.loads((quick_run / "results/manifest.json").read_text())["sha256"]
    for each in quick_tables[f"{name}/runs"].itertuples():
        path = folder / f"{each.simulation}.npz"
        sizes = pd.DataFrame(np.load(path)[f"{each.run}/sizes"])
        members = sizes.groupby("step")["count"].sum()
        assert set(members) == {getattr(each, "urns", None) or each.nodes} and len(members) == 500
        assert members.index[-1] == each.burn_in + each.steps
        assert np.average(np.log(sizes["size"]), weights=sizes["count"]) == pytest.approx(each.C)
        assert path.relative_to(quick_run / "results").as_posix() in manifest
    if "network" in name:
        degrees = np.bincount(pd.DataFrame(np.load(path)[f"{each.run}/links"]).to_numpy().ravel())
        last = sizes[sizes.step == sizes.step.max()]
        assert sorted(degrees) == list(np.repeat(last["size"], last["count"]))


def test_every_row_names_a_batch_that_exists(quick_run, quick_tables):
    for name, experiment in EXPERIMENTS.items():
        stems = {path.stem for path in quick_run.glob(f"results/{name}/batches/*.json")}
        tables = [quick_tables[f"{name}/{table}"] for table in experiment.tables]
        assert {stem for table in tables for stem in table.batch} == stems
