"""The article's passages, run here on the published tables and on altered ones."""

import inspect
import json
import re
from html import escape

import numpy as np
import pandas as pd
import pytest
from doctoring import doctored
from running import ROOT

from docs.refresh import text_of
from stablesize.replication import article
from stablesize.replication.catalogue import FIGURES
from stablesize.replication.report import passages, results
from stablesize.replication.report.numbers import percent, rounded, span
from stablesize.replication.report.page import write_article
from stablesize.replication.report.passages import NOTICE
from stablesize.replication.report.results import Results
from stablesize.replication.report.summary import replication_config
from stablesize.replication.verdicts.checks import run_checks
from stablesize.replication.verdicts.evaluation import evaluate_all
from stablesize.replication.verdicts.points import MissingPointsError

CELLS = {
    f"{path.name}, cell {number}": cell
    for path in sorted(ROOT.glob("notebooks/*.ipynb"))
    for number, cell in enumerate(json.loads(path.read_text())["cells"])
    if not cell["metadata"].get("tags")
}
CODE = {at: "".join(cell["source"]) for at, cell in CELLS.items() if cell["cell_type"] == "code"}
REPORT = ROOT / "workflow/report"
CAPTIONS = {f"figures/{name}": figure.caption for name, figure in FIGURES.items()}
CAPTIONS["real_panels/real_growth"] = REPORT / "real_growth.rst"

URNS, PREDICTIONS = "urns/summary", "urns/predictions"


def caption(stem):
    return " ".join(CAPTIONS[stem].read_text().split())


class Written:
    """The notebooks as they run on ``tables``: what they show, and the conditions that fail.

    ``prose`` has the text of each passage by its topic, or None if the passage is left out.
    """

    def __init__(self, tables, monkeypatch, real_growth=True, go_on=False):
        self.shown, self.failed, self._cells, self._go_on = "", set(), [], go_on
        self.prose = {}
        monkeypatch.setattr(results, "display", self._display)
        monkeypatch.setattr(article, "require", self._require)
        monkeypatch.setattr(Results, "table", lambda _, name: tables[name])
        monkeypatch.setattr(Results, "record", lambda _, stem: {"caption": caption(stem)})
        monkeypatch.setattr(Results, "_image_source", lambda *_: ("", ""))
        names = {"folder": "nowhere", "datasets": [], "real_growth": real_growth}
        for place, cell in CELLS.items():
            self._cells.append(cell | {"outputs": []})
            if place in CODE:
                exec(compile(CODE[place], place, "exec"), names)
                self.prose |= names["article"]._prose

    @property
    def left_out(self):
        return {topic for topic, prose in self.prose.items() if prose is None}

    def _display(self, shown, metadata=None):
        self.shown += " ".join(shown.data.split()) + "\n"
        data = {f"text/{type(shown).__name__.lower()}": shown.data}
        self._cells[-1]["outputs"].append({"data": data, "metadata": metadata})

    def _require(self, condition):
        try:
            passages.require(condition)
        except passages.ConditionError:
            caller = inspect.currentframe().f_back
            self.failed.add((caller.f_code.co_filename, caller.f_lineno))
            if not self._go_on:
                raise

    def text(self, folder):
        """All the text of the page that the workflow would make."""
        notebook, page = folder / "all.ipynb", folder / "report.html"
        notebook.write_text(json.dumps({"cells": self._cells}))
        config = replication_config(json.loads((REPORT / "published.json").read_text()))
        sources = [str(REPORT / name) for name in ("article.css", "references.bib")]
        write_article([str(notebook)], *sources, config, [], str(page))
        return text_of(page.read_text())


@pytest.fixture(scope="module")
def verdicts(published):
    rows = {"checks": run_checks(published), "claims": evaluate_all(published)}
    return {name: pd.DataFrame(each) for name, each in rows.items()}


@pytest.fixture
def written(published, verdicts, monkeypatch):
    return lambda tables=published, **options: Written(tables | verdicts, monkeypatch, **options)


def test_the_published_run_meets_every_condition(written):
    text = written()
    assert not text.failed and not text.left_out and NOTICE not in text.shown


def test_all_the_text_is_that_which_was_published(written, tmp_path):
    """So no word, formula or number can change without showing in that file."""
    recorded = (ROOT / "tests/published_article.txt").read_text().splitlines()
    assert written().text(tmp_path).splitlines() == recorded, "run `make docs`, and read the change"


def test_the_record_has_the_definitions_the_formulas_and_the_captions(written, tmp_path):
    text = written().text(tmp_path)
    for cell in CELLS.values():
        if cell["cell_type"] == "markdown":
            source = " ".join("".join(cell["source"]).split())
            assert all(
                part in text for part in re.findall(r"\$[^$ ][^$]*\$", source.replace("$$", "$"))
            )
    assert "Shrinking." in text  # an item of a list, in bold
    for name in FIGURES.keys() - {"fig_plane"}:
        assert caption(f"figures/{name}") in text


def test_the_main_numbers_stand_where_the_tables_put_them(written, published, tmp_path):
    notebooks, urns = written(), published[URNS].query("urns == 1e4 and turnover > 0")
    text = notebooks.text(tmp_path)

    def factor(column):
        return np.exp(np.abs(np.log(urns[column])))

    bulk, tail = re.findall(r"Urns with turnover \| 30 \| (.*) \|", text)
    for row, columns in (
        (bulk, {0: urns.distance_maxent, 1: urns.distance_corrected, 3: urns.distance_finite}),
        (tail, {1: factor("corrected_ratio_1e4"), 3: factor("finite_ratio_1e4")}),
    ):
        for place, errors in columns.items():
            cell = row.replace(",", "").split(" | ")[place]
            shown = [float(number) for number in re.findall(r"[\d.]+", cell)]
            assert shown == pytest.approx([errors.median(), errors.max()], 0.05)

    tails = published["network_scaling/summary"].query("turnover == 0.5").tail_fit_beta
    case_one = published[URNS].query("E == 10 and turnover == 0").iloc[0]
    # Each of these is the topic of a passage, the position of one of its numbers, and its value.
    for topic, position, value in [
        ("the plain variant under turnover", 1, factor("maxent_size_ratio_1e4").median()),
        ("the cutoff of large networks", 2, 1 / tails.iloc[0]),
        ("the drift behind the cutoff", 2, case_one.exact_tail_beta),
    ]:
        numbers = re.findall(r"\d+(?:\.\d+)?", notebooks.prose[topic].replace(",", ""))
        assert float(numbers[position]) == pytest.approx(value, 0.05), topic


def test_the_readme_has_the_conclusion(written):
    findings = (ROOT / "README.md").read_text().partition("**What we found.** ")[2]
    assert findings.partition("\n")[0] + "\n" in written().shown.splitlines(keepends=True)


def scrambled(published, seed):
    """Each measured column is shuffled, and scaled by a factor of its own. The grids stay."""
    random, tables = np.random.default_rng(seed), {}
    kept = ["E", "turnover", "q", "exit", "size", "tail_fit_alpha_se", "exact_tail_beta"]
    for name, table in published.items():
        changed = {
            column: random.permutation(table[column]) * np.exp(2 * random.normal())
            for column in table.select_dtypes(float).columns.difference(kept)
        }
        tables[name] = pd.DataFrame(dict(table.items()) | changed)
    return tables


# What no scaling of a measured column brings about.
ALTERATIONS = [
    {"one_step/balanced_entropy": "entropy = 1 - exit"},
    {"one_step/balanced_distribution": "P = 1 / next"},
    {"networks/summary": "curve_fit_ratio_1e4 = 1"},
    {"gas/summary": "multiplier = 1"},
    {"processes/predictions": "distance = 0"},
    {"iteration/totals": "occupied = 1"},
    {"iteration/feedback": "q_t = q"},
    {"growth/summary": "tent_aggregate = -0.04"},
    {"real_panels/summary": "shape = 'Gaussian'"},
    {"real_panels/summary": "kind = 'firms'"},
    {"us_firms/fits": "p_value = fit_p_value = 0.5"},
    {"us_firms/classes": "fitted_count = count * (2 - (law == 'cutoff'))"},
    {URNS: "alpha_corrected = tail_fit_alpha; curve_fit_beta = 1; distance_corrected = 0"},
    {PREDICTIONS: "mean = E"},
    {URNS: "warning = 'Wrong.'"},
    {"processes/predictions": "process = process.str.upper()"},
    {URNS: "distance_maxent = 0; maxent_ratio_1e4 = 1"},
]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::RuntimeWarning")  # scrambled tables divide by zero
def test_every_condition_can_fail(written, published):
    conditions = {
        (place, number)
        for place, source in CODE.items()
        for number, line in enumerate(source.splitlines(), start=1)
        if line.lstrip().startswith("require(")
    }
    # A passage that goes on meets its later conditions. One that ends fails those that rest on it.
    failed = written(real_growth=False).failed
    for tables in (scrambled(published, seed) for seed in range(12)):
        failed |= written(tables, go_on=True).failed | written(tables).failed
    for changes in ALTERATIONS:
        failed |= written(doctored(published, changes), go_on=True).failed
    assert len(conditions) > 70 and failed == conditions


@pytest.mark.parametrize("other", ["corrected", "extended"])
def test_swapped_methods_take_the_finding_from_text_abstract_and_conclusion(
    written, published, other
):
    swapped = published[PREDICTIONS].replace({"prediction": {"plain": other, other: "plain"}})
    before, after = written(), written(published | {PREDICTIONS: swapped})
    finding = "the plain variant under turnover"
    abstract, conclusion = "the paper's figures and its method", "the paper as a whole"
    for topic in (finding, abstract, conclusion):
        prose = " ".join(before.prose[topic].split())
        assert prose in before.shown and prose not in after.shown
        assert re.search(f"<aside>{NOTICE}.*{re.escape(escape(topic))}", after.shown)
    assert any(topic.startswith(f"the {other} ") for topic in after.left_out)
    assert after.prose["the cutoff of large networks"] and 'id="fig_headline"' in after.shown


@pytest.mark.parametrize("kept", ["turnover == 0", "turnover > 0", "E == 10 and turnover == 0.5"])
def test_a_smaller_grid_leaves_notices_and_no_gap(written, published, kept):
    smaller = {
        name: table.query(kept) if name.startswith(("urns/", "networks/", "scaling/")) else table
        for name, table in published.items()
    }
    text = written(smaller).shown
    assert NOTICE in text and not re.search(r"\b(nan|inf)\b", text)


def test_without_the_real_data_only_their_passages_are_left_out(written, published):
    tables = {name: table for name, table in published.items() if "real_panels" not in name}
    text = written(tables, real_growth=False)
    assert text.left_out == {"the growth of firms and towns", "real firms and towns"}
    assert text.shown.count(NOTICE) == 2 and "pip" not in text.shown


def test_the_notebooks_import_from_one_module():
    imports = re.findall(r"^(?:from|import) (\S+)", "\n".join(CODE.values()), re.MULTILINE)
    assert set(imports) == {"stablesize.replication.article"}


def test_numbers_as_they_are_printed():
    found = [rounded(value) for value in (0.003549, 0.996, 63.13, 34_800, -1.26, 0)]
    assert found == ["0.0035", "1.0", "63", "35,000", "−1.3", "0.0"]
    assert (percent(0.041), span([2, 50, 3]), span([5, 5])) == ("4.1%", "2 to 50", "5")
    with pytest.raises(MissingPointsError):
        rounded(np.inf)
    with pytest.raises(passages.ConditionError):
        passages.require([])
