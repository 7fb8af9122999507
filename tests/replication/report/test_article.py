"""The report as it is read: its shape, its figures and references, and its look in a browser."""

import re

import pytest
from browser import browsing, needs_a_browser
from refusing import refused
from running import ROOT

from stablesize.replication.catalogue import FIGURES
from stablesize.replication.report.numbering import link_citations, with_numbers, with_references
from stablesize.replication.report.passages import NOTICE
from stablesize.replication.report.printing import print_article
from stablesize.replication.report.references import read_references


@pytest.fixture(scope="module")
def article(quick_run):
    return (quick_run / "results/report.html").read_text()


def test_the_article_has_its_shape(article):
    opening = article.partition("<main>")[2].partition("<nav")[0]
    assert opening.index("<h1") < opening.index("Abstract.") < opening.index("fig_headline")
    # The quick run is too small for the findings, so the abstract has notices in their place.
    abstract = opening.partition('<div class="abstract">')[2].partition("</div>")[0]
    assert abstract.partition("</p>")[2].lstrip().startswith(f"<aside>{NOTICE}")
    sections = [title.partition(":")[0] for title in re.findall(r"<h2.*?>(.*?)</h2>", article)]
    assert sections == [
        *("Introduction", "The process and the method", "Our methods", "Results", "Conclusion"),
        *("References", *(f"Appendix {each}" for each in "ABCDEF")),
    ]
    assert article.partition('id="comparison"')[2].partition("</figure>")[0].count("<tr>") == 11
    assert 'href="explorer.html"' in article
    assert "seed: 2020" in article and "numpy 2" in article and "<!--" not in article


def test_every_figure_is_a_vector_with_a_number_a_rule_and_a_mention(article):
    figures = dict(re.findall(r'<figure id="(\w+)">(.*?)</figure>', article, re.DOTALL))
    text = re.sub("<figure.*?</figure>", "", article, flags=re.DOTALL)
    numbers = {}
    for name, figure in figures.items():
        numbers[name] = re.search(r"<figcaption>\s*<p><b>Figure&nbsp;(\w+)\.</b>", figure)[1]
        assert "image/svg+xml" in figure and f"Rule <code>{name}</code>" in figure
        assert f'<a href="#{name}">Figure&nbsp;{numbers[name]}</a>' in text
    of_the_paper = {name: number for name, number in numbers.items() if number[0] != "N"}
    assert list(of_the_paper.items()) == [(f"fig{n}", str(n)) for n in range(1, 8)]
    assert len(set(numbers.values())) == len(figures) and FIGURES.keys() - figures.keys() == {
        "fig_plane"
    }


def test_the_published_article_keeps_to_its_length():
    text = re.sub(r"\$.*?\$", "formula", (ROOT / "tests/published_article.txt").read_text())
    words = text.replace(" |", "")
    body = words.rpartition("\nReferences\n")[0]
    assert 3000 < len(body.split()) <= 5000 and len(words.split()) <= 11_000


def test_every_work_is_cited_by_a_notebook():
    sources = "".join(path.read_text() for path in ROOT.glob("notebooks/*.ipynb"))
    works = read_references(ROOT / "workflow/report/references.bib")
    assert set(re.findall(r"@([a-z]+\d{4})", sources)) == set(works)
    assert works["barabasi1999"].startswith("A.-L. Barabási and R. Albert (1999). Emergence")


def test_citations_are_numbered_in_order_and_unknown_ones_rejected():
    marked = link_citations("One [@b], two\n[@a; @b].")
    text, listed = with_references(marked, {"a": "A", "b": "B", "c": "C"})
    assert re.findall(r">(\d)</a>", text) == ["1", "2", "1"]
    assert re.findall(r">(\w)</li>", listed) == ["B", "A"]
    with refused("unknown_reference") as caught:
        with_references(link_citations("[@b; @nobody1999]"), {"b": "B"})
    assert "nobody1999" in str(caught.value)
    with refused("unknown_reference") as caught:
        with_numbers('<a href="#fig9">Figure</a>')
    assert "fig9" in str(caught.value)


def measured(page, width, folder):
    with browsing(page, folder, width) as tab:
        return tab.value("""{
            const all = (selector) => [...document.querySelectorAll(selector)];
            const narrowest = (cells) => Math.min(...all(cells).map((cell) => cell.offsetWidth));
            ({
                page: document.documentElement.scrollWidth,
                claims: narrowest(".claims td:nth-child(2)"),
                comparison: narrowest("#comparison td:nth-child(n + 2)"),
                clipped: all("div.math, td").filter((box) => box.scrollWidth > box.clientWidth + 1)
                    .map((box) => box.textContent),
            })
        }""")


@needs_a_browser
@pytest.mark.parametrize("width", [360, 800])
def test_the_report_fits_a_narrow_screen(article, tmp_path, width):
    found = measured(article, width, tmp_path)
    assert found["page"] <= width and min(found["claims"], 2 * found["comparison"]) > 200
    assert found["clipped"] == []


@needs_a_browser
def test_that_measurement_sees_a_page_that_does_not_fit(article, tmp_path):
    wide = article.replace("(max-width: 44rem)", "(max-width: 0)")
    found = measured(wide.replace("</style>", "math { font-size: 2em; }</style>"), 360, tmp_path)
    assert found["claims"] < 200 and found["clipped"]


@needs_a_browser
def test_the_body_prints_on_fourteen_pages(article, tmp_path):
    (tmp_path / "body.html").write_text(article.partition('<h2 id="appendix-a')[0])
    print_article(str(tmp_path / "body.html"), str(tmp_path / "body.pdf"))
    assert 8 < len(re.findall(rb"/Type /Page\b", (tmp_path / "body.pdf").read_bytes())) <= 14
