"""The executed notebooks as one page: their prose and outputs, without their code.

Formulas become MathML, which browsers set by themselves, so the page needs no script or network.
"""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from html import escape
from itertools import cycle
from pathlib import Path
from typing import Any

import yaml
from markdown_it import MarkdownIt
from mdit_py_plugins.anchors import anchors_plugin
from mdit_py_plugins.dollarmath import dollarmath_plugin

from stablesize import __version__
from stablesize.base.errors import StablesizeError
from stablesize.base.writing import write_text
from stablesize.replication.engine import packages
from stablesize.replication.engine.store import read_file
from stablesize.replication.report.markup import mathml
from stablesize.replication.report.numbering import link_citations, with_numbers, with_references
from stablesize.replication.report.references import read_references
from stablesize.replication.report.summary import NOT_DEFAULT

_MAX_OPEN_DEPARTURES = 3  # a longer list is collapsed until the reader clicks it
_PAGE = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
{packages}
<title>{title}</title>
<link rel="icon" href="data:,">
<style>
{style}</style>
</head>
<body>
<main>
{body}
</main>
</body>
</html>
"""


_MARKDOWN = (
    MarkdownIt("commonmark")
    .enable("table")
    .use(dollarmath_plugin, renderer=lambda latex, options: mathml(latex, options["display_mode"]))
    .use(anchors_plugin, max_level=3)
)


def _render_markdown(markdown: Sequence[str]) -> str:
    """Convert lines of Markdown to HTML. "Eq. (5)" is kept on one line."""
    text = re.sub(r"Eq\.\s\(", "Eq.&nbsp;(", "".join(markdown))
    return _MARKDOWN.render(link_citations(text))


def _html_parts(path: str) -> Iterator[tuple[str, str]]:
    """Yield (place, HTML) for each Markdown cell and each output of the notebook at ``path``.

    A part with the place "abstract" is later moved to the comment <!-- abstract -->. The place is
    empty for a part that stays where it is.
    """
    try:
        cells = json.loads(read_file(Path(path)))["cells"]
    except (ValueError, KeyError, TypeError) as error:
        message = f"{path} is damaged. Delete it and run the workflow again."
        raise StablesizeError(message, "damaged") from error
    for cell in cells:
        if cell["cell_type"] == "markdown":
            yield "", _render_markdown(cell["source"])
        for output in cell.get("outputs", []):
            data = output.get("data", {})
            if "text/html" in data:
                yield "", "".join(data["text/html"])
            elif "text/markdown" in data:
                yield output["metadata"].get("place", ""), _render_markdown(data["text/markdown"])
            elif "image/png" in data:
                yield "", f'<p><img alt="" src="data:image/png;base64,{data["image/png"]}"></p>'


def _join_notebooks(notebooks: Sequence[str]) -> str:
    """Return the HTML of all the notebooks, with each part moved to the place that it names.

    The abstract depends on the findings, so a notebook writes it last and has it moved up.
    """
    parts = [part for path in notebooks for part in _html_parts(path)]
    body = "\n".join(text for place, text in parts if not place)
    for place, text in parts:
        if place:
            body = body.replace(f"<!-- {place} -->", f"{text}<!-- {place} -->", 1)
    for place in {place for place, _ in parts if place}:
        body = body.replace(f"<!-- {place} -->", "", 1)
    return body


def _with_cell_labels(table: re.Match[str]) -> str:
    """Return a table from Markdown with the name of its column at the start of each cell.

    The style sheet shows those labels only on a narrow screen, where it hides the header.
    """
    labels = cycle(re.findall(r"<th>(.*?)</th>", table[0]))
    text = re.sub("<td>", lambda _: f'<td><span class="label">{next(labels)}: </span>', table[0])
    return text.replace("<table>", '<table class="prose">')


def _config_notice(departures: Sequence[str]) -> str:
    """Return the notice under the title that lists the changes to the config, or "" if none.

    It opens with `NOT_DEFAULT`, which says that this run's results may differ from the published
    ones. Each of the ``departures`` is a line about one config key, such as "q is 0.2, not 0.1".
    """
    if not departures:
        return ""
    keys = ", ".join(dict.fromkeys(re.split(r"[. ]", line)[0] for line in departures))
    listed = "".join(f"<li>{escape(line)}</li>" for line in departures)
    details = "<details open>" if len(departures) <= _MAX_OPEN_DEPARTURES else "<details>"
    return (
        f"<aside><strong>{NOT_DEFAULT}</strong> The published results come from "
        "<code>make</code>, with no change to the config."
        f"{details}<summary>The config differs in {keys}."
        f"</summary><ul>{listed}</ul></details></aside>"
    )


def _table_of_contents(body: str) -> str:
    """Return the HTML list of the sections and subsections of ``body``.

    The subsections on the user's data have no anchor, and so are left out.
    """
    headings = re.findall(r'<h([23]) id="([^"]+)">(.*?)</h[23]>', body)
    items = "".join(
        f'<li class="level-{level}"><a href="#{anchor}">{text}</a></li>'
        for level, anchor, text in headings
    )
    return f'<nav aria-label="Contents"><b>Contents</b><ul>{items}</ul></nav>'


def _config_listing(config: Mapping[str, Any]) -> str:
    """Return ``config`` as YAML in a block of HTML."""
    text = yaml.safe_dump(dict(config), sort_keys=False, default_flow_style=None)
    return f"<pre>{escape(text)}</pre>"


def _version_listing() -> str:
    """Return a paragraph of HTML with the versions of stablesize and the packages that it uses."""
    versions = {"stablesize": __version__} | packages.installed()
    return f"<p>{escape(', '.join(f'{name} {number}' for name, number in versions.items()))}.</p>"


def write_article(
    notebooks: Sequence[str],
    style: str,
    references: str,
    config: Mapping[str, Any],
    departures: Sequence[str],
    output: str,
) -> None:
    """Join the executed ``notebooks`` in order, and write them to ``output`` as one HTML page.

    ``style`` and ``references`` are the paths of the CSS and BibTeX files. Comments in the
    notebooks, such as <!-- config -->, mark where the generated parts go.
    """
    body = with_numbers(_join_notebooks(notebooks))
    body, works = with_references(body, read_references(references))
    body = re.sub(r"<table>\n.*?</table>", _with_cell_labels, body, flags=re.DOTALL)
    places = {
        "notice": _config_notice(departures),
        "contents": _table_of_contents(body),
        "references": works,
        "config": _config_listing(config),
        "versions": _version_listing(),
    }
    for name, content in places.items():
        body = body.replace(f"<!-- {name} -->", content, 1)
    heading = re.search(r"<h1[^>]*>(.*?)</h1>", body)
    page = _PAGE.format(
        title=heading[1] if heading else escape(Path(output).stem),
        packages=packages.html_tag(),
        style=read_file(Path(style)).decode(),
        body=body,
    )
    write_text(output, page)
