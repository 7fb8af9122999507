"""What the quick workflow leaves behind."""

import csv
import json
import re
from html.parser import HTMLParser

import pytest
import yaml
from refusing import refused
from running import ROOT, snakemake
from samples import FIRMS, FIRMS_FIT

from stablesize.replication.catalogue import EXPERIMENTS, FIGURES
from stablesize.replication.engine.store import (
    read_record,
    read_table,
    write_table,
)
from stablesize.replication.experiments.wide_columns import MEASURES, WIDE_NAMES, wide_name


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(path.read_text())

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))

    def handle_data(self, data):
        self.text += data

    def values(self, attribute):
        return [attributes[attribute] for _, attributes in self.tags if attribute in attributes]


def test_every_figure_has_its_files(quick_run):
    for name in FIGURES:
        stem = quick_run / "results/figures" / name
        assert stem.with_suffix(".png").read_bytes().startswith(b"\x89PNG")
        assert b"<dc:date>" not in stem.with_suffix(".svg").read_bytes()
        assert b"CreationDate" not in stem.with_suffix(".pdf").read_bytes()
        assert read_table(stem.with_suffix(".csv")).y.notna().sum() > 5


def test_every_table_and_column_is_documented(quick_tables):
    manual = (ROOT / "results/README.md").read_text()
    columns = {column for table in quick_tables.values() for column in table}
    plain = {
        re.sub(
            r"^exact_(?!exponent)|^finite_(?!tail|ratio|size)|^large_|_(se|met|expected)$",
            "",
            column,
        )
        for column in columns
    }
    plain -= {wide_name(name, measure) for name in WIDE_NAMES for measure in MEASURES}
    assert {column for column in plain if f"`{column}`" not in manual} == set()
    assert all(f"| `{name}` |" in manual for name in FIGURES)
    assert all(f"{name}/" in manual for name in EXPERIMENTS)


def test_the_report_stands_alone_and_its_links_lead_somewhere(quick_run):
    page = Page(quick_run / "results/report.html")
    tags, anchors = {tag for tag, _ in page.tags}, page.values("id")
    assert "math" in tags and "script" not in tags and "$" not in page.text
    assert all(source.startswith("data:") for source in page.values("src"))
    assert set(anchors) >= {*FIGURES, *(f"claim-{n}" for n in range(1, 40))} - {"fig_plane"}
    for link in set(page.values("href")) - {"data:,"}:
        if link.startswith("https://"):
            continue  # a reference
        assert link[1:] in anchors if link[0] == "#" else (quick_run / "results" / link).is_file()


def test_notebook_sources_hold_no_output():
    for path in ROOT.glob("notebooks/*.ipynb"):
        cells = json.loads(path.read_text())["cells"]
        assert not any(cell.get("outputs") or cell.get("execution_count") for cell in cells)


def test_snakemakes_own_report(finished):
    snakemake(finished, "--report", "own.html")
    text = (finished / "own.html").read_text()
    assert "Figures of the paper" in text and "Stationary urn sizes" in text


def test_a_data_set_gets_a_section_in_which_its_names_stay_text(finished):
    name, column = "=<script>$a_b$ {x} *b*", "<i>$n_1$"
    (finished / "my firms.csv").write_text("\n".join(map(str, [column, *FIRMS])))
    snakemake(
        finished, changes={"datasets": [{"name": name, "path": "my firms.csv", "resamples": 20}]}
    )
    page = Page(finished / "results/report.html")
    assert name in page.text and column in page.text
    assert "line 1" in page.text
    assert not {"script", "i"} & {tag for tag, _ in page.tags}
    (record,) = finished.glob("results/datasets/*.json")
    assert read_record(record)["findings"]["alpha"] == pytest.approx(FIRMS_FIT[0])


def test_text_in_a_table_is_no_formula(tmp_path):
    write_table(tmp_path / "a.csv", [{"name": "=1+1", "number": -1.5}])
    assert list(csv.reader((tmp_path / "a.csv").read_text().splitlines()))[1] == ["'=1+1", "-1.5"]


def test_the_conda_environment_agrees_with_the_lock():
    lock = (ROOT / "envs/requirements.lock").read_text()
    pins = re.findall(r"^([a-z].*==.*) \\$", lock, re.MULTILINE)
    conda = yaml.safe_load((ROOT / "envs/environment.yaml").read_text())
    assert conda["dependencies"][-1]["pip"] == pins and any(
        pin.startswith("numba==") for pin in pins
    )
    assert not any("://" in path.read_text() for path in ROOT.glob("envs/*"))


def test_the_run_installs_no_tool_of_development():
    def names(lock):
        return set(re.findall(r"^([a-z].*?)==", (ROOT / f"envs/{lock}.lock").read_text(), re.M))

    tools = names("test") | names("lint")
    assert {"mypy", "ruff", "igraph", "pytest"} <= tools and not tools & names("requirements")


def test_format_one_opens(tmp_path):
    """These bytes are frozen: every later release must read them."""
    (tmp_path / "summary.csv").write_text("C,C_se\n1.5,\n")
    record = {
        "format": 1,
        "seed": 1,
        "sha256": {
            "summary.csv": "b2883b007c969c3fcaaf21ef09a974fa2761e9e5d29a8b0b1d38ede779dee673"
        },
        "checksum": "bf8dfa84ea275cc10eb3b9a9348257f92fd3538b10816d86a3a4833682f62861",
    }
    (tmp_path / "about.json").write_text(json.dumps(record))
    assert read_table(tmp_path / "summary.csv").C[0] == 1.5
    (tmp_path / "about.json").write_text(json.dumps(record | {"format": 99}))
    with refused("newer_format", naming="99"):
        read_table(tmp_path / "summary.csv")
