"""The article as a PDF."""

import re

import pytest
from browser import needs_a_browser
from refusing import refused
from running import planned, snakemake, stand_ins

from stablesize.replication.report import printing


@needs_a_browser
def test_the_pdf_links_to_no_local_file_and_is_made_only_on_request(finished):
    assert "article_pdf" not in planned(finished, "--forceall")
    snakemake(finished, "results/report.pdf")
    pdf = (finished / "results/report.pdf").read_bytes()
    links = re.findall(rb"/URI \((.*?)\)", pdf)
    assert b"https://doi.org/10.3390/e22030312" in links
    assert all(link.startswith(b"https://") for link in links) and b"file:" not in pdf
    assert 'href="claims.csv"' in (finished / "results/report.html").read_text()
    assert [path.name for path in finished.glob("results/tmp*")] == []


@pytest.fixture
def page(tmp_path):
    (tmp_path / "report.html").write_text("<p>Text</p>")
    (tmp_path / "report.pdf").write_text("an earlier one")
    return str(tmp_path / "report.html"), str(tmp_path / "report.pdf")


def test_without_a_browser_it_says_what_to_install(page, monkeypatch):
    monkeypatch.setattr(printing.shutil, "which", lambda _: None)
    with refused("no_browser") as caught:
        printing.print_article(*page)
    assert "apt install chromium" in str(caught.value)


@pytest.mark.parametrize("status", [0, 1])
def test_a_browser_that_prints_nothing_is_quoted(page, tmp_path, monkeypatch, status):
    programs = {"google-chrome": f"echo No usable sandbox >&2; exit {status}", "chromium": "exit 1"}
    monkeypatch.setenv("PATH", stand_ins(tmp_path, **programs)["PATH"])
    with refused("printing_failed") as caught:
        printing.print_article(*page)
    assert "google-chrome" in str(caught.value) and "No usable sandbox" in str(caught.value)
    assert (tmp_path / "report.pdf").read_text() == "an earlier one"
