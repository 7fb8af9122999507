"""The article's passages, run here on the published tables and on altered ones."""

import inspect
import json
import re

import numpy as np
import pandas as pd
import pytest
from doctoring import doctored
from running import ROOT

from stablesize.replication import article
from stablesize.replication.report import passages
from stablesize.replication.report.numbers import percent, rounded, span
from stablesize.replication.report.results import Results
from stablesize.replication.verdicts.checks import passed_checks
from stablesize.replication.verdicts.points import MissingPointsError

CELLS = {
    f"{path.name}, cell {number}": "".join(cell["source"])
    for path in sorted(ROOT.glob("notebooks/*.ipynb"))
    for number, cell in enumerate(json.loads(path.read_text())["cells"])
    if cell["cell_type"] == "code" and not cell["metadata"].get("tags")
}
NOTICE = "This run does not show"
URNS = "urns/summary"


class Written:
    """What the notebooks show, the part of it that states findings, and the failed conditions."""

    def __init__(self, tables, monkeypatch, real_growth=True, go_on=False):
        self.shown, self.prose, self.failed, self._go_on = "", [], set(), go_on
        monkeypatch.setattr(passages, "show", self._show)
        monkeypatch.setattr(article, "require", self._require)
        monkeypatch.setattr(Results, "table", lambda _, name: tables[name])
        monkeypatch.setattr(Results, "figure", lambda _, name, text, folder: f"{name}: {text}")
        monkeypatch.setattr(Results, "show_claims", lambda _: None)
        names = {"folder": "nowhere", "datasets": [], "real_growth": real_growth}
        for place, source in CELLS.items():
            exec(compile(source, place, "exec"), names)

    def _show(self, markdown, prose=None, place=""):
        self.shown += " ".join(markdown.split()) + "\n"
        self.prose += [prose] if prose else []

    def _require(self, condition):
        try:
            passages.require(condition)
        except passages.ConditionError:
            caller = inspect.currentframe().f_back
            self.failed.add((caller.f_code.co_filename, caller.f_lineno))
            if not self._go_on:
                raise


@pytest.fixture
def written(published, monkeypatch):
    checks = {"checks": pd.DataFrame(passed_checks(published))}
    return lambda tables=published, **options: Written(tables | checks, monkeypatch, **options)


def test_the_published_run_meets_every_condition(written):
    text = written()
    assert not text.failed and NOTICE not in text.shown


def test_the_prose_is_that_which_was_published(written):
    """So no number can change its place in a sentence without showing in that file."""
    recorded = (ROOT / "tests/published_prose.md").read_text()
    assert "\n\n".join(written().prose) + "\n" == recorded, "run `make docs`, and read the change"


def test_the_main_numbers_stand_where_the_tables_put_them(written, published):
    text, urns = written().shown, published[URNS].query("urns == 1e4 and turnover > 0")

    def factor(column):
        return np.exp(np.abs(np.log(urns[column]))).median()

    tails = published["network_scaling/summary"].query("turnover == 0.5").tail_fit_beta
    for words, value in {
        "with turnover, its median KS distance is": urns.distance_maxent.median(),
        "too few urns, by a median factor of": factor("maxent_ratio_1e4"),
        "brings the median factor down to": factor("corrected_ratio_1e4"),
        "the median KS distance rises to": urns.distance_corrected.median(),
        "and its median factor in the tail is": factor("finite_ratio_1e4"),
        "the cutoff moves from a degree of": 1 / tails.iloc[0],
    }.items():
        assert float(re.search(rf"{words} (\d+(\.\d+)?)", text)[1]) == pytest.approx(value, 0.05)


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
    {URNS: "q_high = q_low"},
    {URNS: "alpha_corrected = tail_fit_alpha; curve_fit_beta = 1; distance_corrected = 0"},
    {URNS: "distance_maxent = 0; maxent_ratio_1e4 = 1"},
]


@pytest.mark.slow
def test_every_condition_can_fail(written, published):
    conditions = {
        (place, number)
        for place, source in CELLS.items()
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


def test_swapped_readings_take_the_finding_from_text_abstract_and_conclusion(written, published):
    table = published[URNS]
    plain = {
        column: column.replace("maxent", "corrected") for column in table if "maxent" in column
    }
    swapped = table.rename(columns=plain | {other: column for column, other in plain.items()})
    before, after = written().shown, written(published | {URNS: swapped}).shown
    for words in ("rescues the tail", "correction repairs that", "cuts the distribution off"):
        assert words in before and words not in after
    assert f"{NOTICE} what the published run found on the corrected reading" in after
    assert "The same is true of networks" in after and "fig_readings: " in after


@pytest.mark.parametrize("kept", ["turnover == 0", "turnover > 0", "E == 10 and turnover == 0.5"])
def test_a_smaller_grid_leaves_notices_and_no_gap(written, published, kept):
    smaller = {
        name: table.query(kept) if name.startswith(("urns/", "networks/", "scaling/")) else table
        for name, table in published.items()
    }
    text = written(smaller).shown
    assert NOTICE in text and not re.search(r"\b(nan|inf)\b", text)


def test_without_the_real_data_only_their_passages_give_way(written, published):
    tables = {name: table for name, table in published.items() if "real_panels" not in name}
    text = written(tables, real_growth=False).shown
    assert text.count(NOTICE) == 2 and "do not grow as" not in text and "pip" not in text


def test_the_notebooks_import_from_one_module():
    imports = re.findall(r"^(?:from|import) (\S+)", "\n".join(CELLS.values()), re.MULTILINE)
    assert set(imports) == {"stablesize.replication.article"}


def test_numbers_as_they_are_printed():
    found = [rounded(value) for value in (0.003549, 0.996, 63.13, 34_800, -1.26, 0)]
    assert found == ["0.0035", "1.0", "63", "35,000", "−1.3", "0.0"]
    assert (percent(0.041), span([2, 50, 3]), span([5, 5])) == ("4.1%", "2 to 50", "5")
    with pytest.raises(MissingPointsError):
        rounded(np.inf)
    with pytest.raises(passages.ConditionError):
        passages.require([])
