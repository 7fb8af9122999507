"""What was released keeps working. surface.json may gain entries, and never loses one."""

import argparse
import inspect
import json
import re
import shutil
from importlib import import_module
from pathlib import Path

import pandas as pd
import pytest
from running import ROOT, snakemake
from samples import FIRMS

import stablesize
from stablesize.replication.config import SCHEMA

RELEASED = json.loads(Path(__file__).with_name("surface.json").read_text())


def dotted(mapping, at=""):
    for key, value in mapping.items():
        yield at + key
        yield from dotted(value, f"{at}{key}.") if isinstance(value, dict) else ()


@pytest.mark.parametrize(("name", "released"), RELEASED["functions"].items())
def test_functions_take_their_arguments(name, released):
    parameters = list(inspect.signature(getattr(stablesize, name)).parameters.values())
    now = [[p.name, p.kind.name, repr(p.default)] for p in parameters]
    if name == "fit":  # xmin=None stands for 1 with all the data that release 1.0 took
        released = [["xmin", each[1], "None"] if each[0] == "xmin" else each for each in released]
        assert stablesize.fit([3, 4, 4, 9]).xmin == 1
    positional = [each for each in released if each[1] != "KEYWORD_ONLY"]
    assert now[: len(positional)] == positional and all(each in now for each in released)
    added = [p for p, each in zip(parameters, now, strict=True) if each not in released]
    assert all(p.default is not p.empty for p in added)


def test_the_names_are_exported():
    assert set(RELEASED["names"]) <= set(stablesize.__all__)


@pytest.mark.parametrize(("module", "names"), RELEASED["notebooks"].items())
def test_stored_notebooks_find_what_they_import(module, names):
    assert all(hasattr(import_module(module), name) for name in names)


def test_results_have_their_members():
    years = stablesize.panel(pd.read_csv(ROOT / "examples/panel.csv"), "firm", "year", "employees")
    results = {
        "panel": years,
        "read": stablesize.read(ROOT / "examples/firms.csv"),
        "assumption": years.assumptions["lag_ratio"],
        "goodness_of_fit": stablesize.fit(FIRMS).goodness_of_fit(2),
        "comparison": stablesize.fit(FIRMS).compare()["power"],
        "process": stablesize.fit(FIRMS, law="process").process,
        "finite": stablesize.predict(3, 0.5, urns=100),
        "fit": stablesize.fit(FIRMS),
        "implied_turnover": stablesize.fit(FIRMS).implied_turnover(),
        "maximum_entropy": stablesize.maximum_entropy([1, 2], {"mean": (abs, 1.5)}),
        "solve": (solved := stablesize.solve(drift=-1, variance=4, largest=100)),
        "method": solved.extended,
        "predict": stablesize.predict(3, 0.5),
        "simulate": stablesize.simulate(50, 2, 1, seed=1),
        "simulate_network": stablesize.simulate_network(50, 2, 0.5, seed=1),
    }
    for name, members in RELEASED["members"].items():
        assert set(members) <= set(dir(results[name])), name


@pytest.mark.parametrize(("name", "released"), RELEASED["flags"].items())
def test_commands_take_their_flags(name, released):
    parser = argparse.ArgumentParser()
    import_module(f"stablesize.cli.{name}").configure(parser)
    assert set(released) <= set(parser._option_string_actions)


@pytest.mark.parametrize(("words", "released"), RELEASED["json"].items())
def test_commands_print_their_keys(command, tmp_path, monkeypatch, words, released):
    monkeypatch.chdir(tmp_path)
    shutil.copy(ROOT / "examples/panel.csv", tmp_path)
    Path("firms.txt").write_text("\n".join(map(str, FIRMS)))
    assert set(released) <= set(dotted(command(*words.split(), "--json")[1]))


def test_the_config_takes_its_keys():
    schema = SCHEMA.model_json_schema()

    def keys(part, at=""):
        part = part.get("items", part)
        part = schema["$defs"][part["$ref"].split("/")[-1]] if "$ref" in part else part
        for key, inner in part.get("properties", {}).items():
            yield from (at + key, *keys(inner, f"{at}{key}."))

    assert set(RELEASED["config"]) <= set(keys(schema))


@pytest.mark.slow
def test_the_rules_keep_their_names(tmp_path):
    listed = snakemake(tmp_path, "--list-rules").stdout
    assert set(RELEASED["rules"]) <= set(re.findall(r"^\w+", listed, re.MULTILINE))


def test_the_tables_keep_their_columns(quick_run):
    for name, columns in RELEASED["columns"].items():
        header = (quick_run / "results" / name).read_text().partition("\n")[0]
        assert set(columns) <= set(header.split(",")), name
