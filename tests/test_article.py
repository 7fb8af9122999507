"""The report as it is read: its opening, its conclusion, and its width in a browser."""

import html
import json
import os
import re
import shutil
import subprocess

import pytest
from running import ROOT

from stablesize.replication.engine.store import read_table
from stablesize.replication.report.accuracy import accuracy, in_words
from stablesize.replication.report.conclusion import conclusion, dashed_lines, findings
from stablesize.replication.verdicts.judging import CLAIMS

CENTRAL = [claim.id for claim in CLAIMS if claim.kind == "central"]
BROWSER = next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)


@pytest.fixture
def judged(quick_run, quick_tables):
    """The quick run's tables, with one verdict for every claim."""
    claims = read_table(quick_run / "results/claims.csv")
    return lambda verdict, **more: (
        {**quick_tables, "claims": claims.assign(verdict=verdict), **more}.get
    )


def test_the_readme_and_the_first_screen_lead_with_the_same_claims(quick_run):
    report = (quick_run / "results/report.html").read_text()
    opening, _, rest = report.partition('<div class="overview">')
    assert all(f"<em>{term}</em>" in opening for term in ("urn", "turnover", "Eq. (5)"))
    first = rest.partition('class="others"')[0]
    assert list(map(int, re.findall(r'href="#claim-(\d+)"', first))) == CENTRAL
    readme = (ROOT / "README.md").read_text()
    assert list(map(int, re.findall(r"^\| (\d+) \|", readme, re.MULTILINE))) == CENTRAL
    assert re.findall(r"<h2.*?>(.*?)</h2>", report)[-1] == "Conclusion"


def test_the_conclusion_follows_the_verdicts(judged):
    good, bad, unknown = (conclusion(judged(v)) for v in ("holds", "fails", "inconclusive"))
    assert "is right for" in good and not re.search("wrong|trouble|not maximal|Do not rely", good)
    assert all(words in bad for words in ("wrong", "trouble", "not maximal", "Do not rely"))
    assert not re.search("is right for|success|indeed", bad + unknown) and "wrong" not in unknown
    assert "too small to judge" in findings(judged("inconclusive"))
    assert "miss" in dashed_lines(judged("fails")) and "miss" not in dashed_lines(judged("holds"))


def test_the_advice_follows_the_errors(judged, quick_tables):
    names = ("networks/summary", "network_scaling/summary", "network_variants/summary")
    poor = {
        name: quick_tables[name].assign(distance_finite=0.9, finite_C=quick_tables[name].exact_C)
        for name in names
    }
    assert "is the closer" in conclusion(judged("holds"))
    assert "is no closer" in conclusion(judged("holds", **poor))
    assert "run out of partners" in in_words(accuracy(judged("holds")))
    assert "does not account" in in_words(accuracy(judged("holds", **poor)))


MEASURE = """<iframe style="width: {width}px; border: 0" srcdoc="{page}" onload="
  const page = this.contentDocument;
  page.documentElement.style.scrollbarWidth = 'none';
  const widths = (cells) => [...page.querySelectorAll(cells)].map((cell) => cell.offsetWidth);
  document.body.textContent = 'measured ' + JSON.stringify({{
    page: page.documentElement.scrollWidth,
    claims: Math.min(...widths('.claims td:nth-child(2), .claims td:nth-child(3)')),
    overview: Math.min(...widths('.overview td:nth-child(2)')),
  }});
"></iframe>"""


def measured(page, width, folder):
    (folder / "frame.html").write_text(MEASURE.format(width=width, page=html.escape(page)))
    options = ["--headless", "--disable-gpu", "--no-first-run", "--disable-background-networking"]
    options += ["--disable-component-update", "--disable-sync", "--disable-quic"]
    options += ["--no-sandbox"] * (os.geteuid() == 0) + [f"--user-data-dir={folder / 'profile'}"]
    command = [BROWSER, *options, "--dump-dom", (folder / "frame.html").as_uri()]
    shown = subprocess.run(command, capture_output=True, text=True, timeout=300).stdout
    return json.loads(re.search(r"measured (\{.*?\})", shown)[1])


@pytest.mark.skipif(not BROWSER and "CI" not in os.environ, reason="needs Chromium or Chrome")
@pytest.mark.parametrize("width", [390, 800])
def test_the_report_fits_a_narrow_screen(quick_run, tmp_path, width):
    page = (quick_run / "results/report.html").read_text()
    found = measured(page, width, tmp_path)
    assert found["page"] <= width and min(found["claims"], found["overview"]) > 200
    desktop_only = measured(page.replace("max-width: 48rem", "max-width: 0"), 390, tmp_path)
    assert desktop_only["claims"] < 200
