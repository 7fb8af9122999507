"""The report as it is read: its opening, and its width in a browser."""

import html
import json
import os
import re
import shutil
import subprocess

import pytest
from running import ROOT

from stablesize.replication.verdicts.judging import CLAIMS

CENTRAL = [claim.id for claim in CLAIMS if claim.kind == "central"]
BROWSER = next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)


def test_the_readme_and_the_first_screen_lead_with_the_same_claims(quick_run):
    report = (quick_run / "results/report.html").read_text()
    opening, _, rest = report.partition('<div class="overview">')
    assert all(f"<em>{term}</em>" in opening for term in ("urn", "turnover", "Eq. (5)"))
    assert opening.index("What was reproduced") < opening.index("How far it holds")
    first = rest.partition('class="others"')[0]
    assert list(map(int, re.findall(r'href="#claim-(\d+)"', first))) == CENTRAL
    readme = (ROOT / "README.md").read_text()
    assert list(map(int, re.findall(r"^\| (\d+) \|", readme, re.MULTILINE))) == CENTRAL
    assert re.findall(r"<h2.*?>(.*?)</h2>", report)[-1] == "Conclusion"


MEASURE = """<iframe style="width: {width}px; border: 0" srcdoc="{page}" onload="
  const page = this.contentDocument;
  page.documentElement.style.scrollbarWidth = 'none';
  const widths = (cells) => [...page.querySelectorAll(cells)].map((cell) => cell.offsetWidth);
  document.body.textContent = 'measured ' + JSON.stringify({{
    page: page.documentElement.scrollWidth,
    claims: Math.min(...widths('.claims td:nth-child(n + 2)')),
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
