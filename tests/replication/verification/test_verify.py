"""`stablesize verify`, and the versions that results and the manifest name."""

import ast
import re
import sys
from importlib.metadata import packages_distributions

import numpy as np
import pandas as pd
import pytest
from running import ROOT, snakemake

from stablesize.replication.catalogue import EXPERIMENTS
from stablesize.replication.engine import packages
from stablesize.replication.engine.columns import Columns, Reason, Role
from stablesize.replication.engine.manifest import write_manifest
from stablesize.replication.engine.store import (
    read_record,
    read_table,
    sha256,
    write_record,
    write_tables,
)
from stablesize.replication.verification.folders import compare_folders, read_manifest
from stablesize.replication.verification.tables import compare_tables, count_numbers

DECLARED = {
    f"{name}/{table}": columns
    for name, experiment in EXPERIMENTS.items()
    for table, columns in experiment.tables.items()
}


@pytest.mark.parametrize("name", DECLARED)
def test_every_column_is_declared_and_every_number_counted(published, name):
    table, columns = published[name], DECLARED[name]
    assert set(table) <= set(columns.roles)
    # Multigraphs share the declaration of the networks, but have no solution to compare with.
    used = published[name.replace("multigraph", "networks")]
    assert set(columns.roles) - set(used) <= {"clustering_coefficient"}
    with_errors = {columns.roles[c] for c in table if f"{c}_se" in table}
    assert with_errors <= {Role.STATISTICAL, Role.AROUND_ZERO, Reason.OF_A_CURVE}
    found = compare_tables(table, table.iloc[::-1] if columns.keys else table, columns)
    assert not found.problems and found.compared + found.left_out.total() == count_numbers(table)


@pytest.mark.slow
@pytest.mark.parametrize("name", DECLARED)
def test_each_compared_column_is_altered_in_turn(published, name):
    columns = DECLARED[name]
    table = published[name].head(40)
    for column in table.select_dtypes("number"):
        role, values = columns.roles[column], table[column]
        if isinstance(role, Reason) or column == columns.ragged:
            continue
        if role in (Role.KEY, Role.EXACT):
            altered, harmless = values * 1.0001 + 1e-9 * (values == 0), values * (1 + 1e-13)
        else:
            error = table[f"{column}_se"] + 1e-6 * values.abs()
            altered, harmless = values + 9 * error, values + 8 * table[f"{column}_se"]
        kept = list(dict.fromkeys([*columns.keys.split(), column, f"{column}_se"]))
        part = table.filter(kept)
        (problem,) = compare_tables(part, part.assign(**{column: altered}), columns).problems
        assert column in problem
        assert not compare_tables(part, part.assign(**{column: harmless}), columns).problems


def test_rows_and_cells_that_went_missing():
    columns = Columns(keys="E low", ragged="low", exact="x", statistical="y")
    table = pd.DataFrame({"E": [1, 1, 2], "low": [1, 2, 1], "x": 1.0, "y": 5.0, "y_se": 0.1})

    def problems(other):
        return compare_tables(table, other, columns).problems

    assert problems(table.drop(1)) == [] and problems(table.drop(2)) == ["the rows differ at E=2"]
    assert problems(table.iloc[[0, 0, 2]]) == ["the rows differ at E=1 low=1"]
    assert problems(table.assign(x=[1, np.nan, 1])) == ["x is 1 and nan at E=1 low=2"]
    assert problems(table.assign(x="one")) == ["x holds text"]
    assert problems(table.assign(y=[5, 5, 0.01])) == ["y is 5 and 0.01 at E=2 low=1"]
    unsure = compare_tables(table, table.assign(y=9.0, y_se=[1, 1, 0], new=1), columns)
    assert (unsure.problems, unsure.compared) == ([], 9)
    assert +unsure.left_out == {Reason.POORLY_MEASURED: 3, Reason.ERROR: 3, Reason.IN_ONE_ONLY: 3}


def folder_with(path, alpha=0.5, verdict="holds", reproduced="yes", criterion="c"):
    """The least that `compare_folders` needs, with the fit of one data set."""
    fit = {"n": 9, "alpha": alpha, "mean": None, "law": "cutoff", "goodness_of_fit": {"p": alpha}}
    write_record(path / "datasets/a.json", {"findings": fit})
    claim = {"id": 1, "verdict": verdict, "criterion": criterion, "reproduced": reproduced}
    write_tables(path / "claims.json", {"claims": [claim | {"reproduced_criterion": "c"}]})
    results = [str(path / name) for name in ("datasets/a.json", "claims.json", "claims.csv")]
    write_manifest(results, {"seed": 1}, str(path / "manifest.json"))
    return read_manifest(path)


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"alpha": 0.5001}, ["datasets/a.json: alpha is 0.5 and 0.5001 at dataset=a"]),
        ({"verdict": "fails"}, ["claims.csv: verdict of claim 1 is holds and fails"]),
        ({"reproduced": "no"}, ["claims.csv: reproduced of claim 1 is yes and no"]),
        ({"verdict": "fails", "criterion": "another"}, []),
        ({"verdict": "inconclusive"}, []),
    ],
)
def test_fits_and_answers_are_compared(tmp_path, change, said):
    found = compare_folders(folder_with(tmp_path / "a"), folder_with(tmp_path / "b", **change))
    assert found.problems == said
    reworded = "criterion" in change
    assert found.left_out[Reason.OTHER_CRITERION] == reworded
    assert (found.compared, found.left_out.total()) == (2, 1 + reworded)


def test_runs_of_other_lengths_are_compared_but_not_those_of_other_grids(tmp_path):
    def with_section(name, **urns):
        return folder_with(tmp_path / name) | {"config": {"seed": 1, "urns": urns}}

    first = with_section("a", span=10, means=[2])
    assert compare_folders(first, with_section("b", span=40, means=[2])).compared == 2
    (problem,) = compare_folders(first, with_section("c", span=10, means=[3])).problems
    assert "urns.means" in problem


def test_a_folder_of_mixed_origin_says_so(finished, command):
    results = finished / "results"
    manifest = read_record(results / "manifest.json")
    assert manifest["mixed_origin"] == {} and manifest["packages"] == packages.installed()
    assert "Note" not in command("verify", results)[1]

    record = read_record(results / "figures/fig1.json")
    write_record(
        results / "figures/fig1.json",
        record | {"made_with": record["made_with"] | {"pillow": "1.0"}},
    )
    listed = [str(results / name) for name in manifest["sha256"]]
    write_manifest(listed, manifest["config"], str(results / "manifest.json"))
    manifest = read_record(results / "manifest.json")
    assert manifest["mixed_origin"]["pillow"]["1.0"] == ["figures/fig1.json"]
    assert (
        list(manifest["mixed_origin"]) == ["pillow"] and "1.0, " in manifest["packages"]["pillow"]
    )
    status, text, _ = command("verify", results)
    assert status == 0 and re.search(r"pillow\b.* 1\.0 \(1\b", text)


def test_the_manifest_names_the_versions_of_the_results_and_not_its_own(tmp_path):
    write_record(tmp_path / "a.json", {"made_with": {"numpy": "0.1"}})
    write_manifest([str(tmp_path / "a.json")], {"seed": 1}, str(tmp_path / "manifest.json"))
    named = read_record(tmp_path / "manifest.json")["packages"]
    assert (named["numpy"], named["scipy"]) == ("0.1", "unknown")


def test_every_library_that_the_source_imports_has_its_version_recorded():
    # These run the notebooks or show progress, and leave nothing in a listed result.
    leave_no_trace = {"IPython", "jupyter_client", "nbformat", "tqdm", "stablesize"}
    leave_no_trace |= {"snakemake_interface_logger_plugins", *sys.stdlib_module_names}
    imported = set()
    for path in (ROOT / "src").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                imported |= {alias.name.split(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                imported.add(node.module.split(".")[0])
    providers = packages_distributions()
    needed = {re.sub("_", "-", providers[name][0].lower()) for name in imported - leave_no_trace}
    assert needed <= set(packages.NAMES) and "not installed" not in packages.installed().values()


def test_verify_against_the_manifest(finished, command):
    assert command("verify", finished / "results")[0] == 0
    (finished / "results/figures/fig1.pdf").write_text("other")
    (finished / "results/claims.csv").unlink()
    status, text, _ = command("verify", finished)
    assert status == 1 and "fig1.pdf differs" in text and "claims.csv is missing" in text


def relist(results, leaving_out="?"):
    """Give doctored results good checksums, which the workflow's own manifest would refuse."""
    manifest = read_record(results / "manifest.json")
    names = [name for name in manifest["sha256"] if not name.startswith(leaving_out)]
    sums = {name: sha256((results / name).read_bytes()) for name in names}
    write_record(results / "manifest.json", manifest | {"sha256": sums})


def test_verify_accepts_another_seed_but_no_shifted_result(quick_run, finished, command):
    snakemake(finished, changes={"seed": 1})
    status, text, _ = command("verify", quick_run, finished)
    assert status == 0 and "standard errors" in text and "numbers were compared" in text
    assert command("verify", "--bytes", quick_run, finished)[0] == 1

    results = finished / "results"
    tables = {name: read_table(results / f"urns/{name}.csv") for name in EXPERIMENTS["urns"].tables}
    tables["summary"]["C"] += 0.03
    write_tables(results / "urns/about.json", {n: t.to_dict("records") for n, t in tables.items()})
    relist(results)
    status, text, _ = command("verify", quick_run, finished)
    assert status == 1 and "urns/summary.csv: C is" in text


def test_verify_accepts_a_run_of_a_release_with_fewer_columns(quick_run, finished, command):
    results = finished / "results"
    for name in ("urns", "exact"):
        tables = {t: read_table(results / f"{name}/{t}.csv") for t in EXPERIMENTS[name].tables}
        older = {t: table.drop(columns="batch").to_dict("records") for t, table in tables.items()}
        write_tables(results / f"{name}/about.json", older)
    relist(results, leaving_out="case_")
    assert (
        command("verify", quick_run, finished)[0] == command("verify", finished, quick_run)[0] == 0
    )
