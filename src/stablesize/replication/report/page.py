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
from stablesize.replication.report.numbering import marked_citations, with_numbers, with_references
from stablesize.replication.report.references import read_references
from stablesize.replication.report.summary import NOT_DEFAULT

_FEW_DEPARTURES = 3  # which are shown without a click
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


def _rendered(markdown: Sequence[str]) -> str:
    text = re.sub(r"Eq\.\s\(", "Eq.&nbsp;(", "".join(markdown))
    return _MARKDOWN.render(marked_citations(text))


def _parts(path: str) -> Iterator[tuple[str, str]]:
    """Each piece of a notebook as HTML, after the place to which it asks to be moved, if any."""
    try:
        cells = json.loads(read_file(Path(path)))["cells"]
    except (ValueError, KeyError, TypeError) as error:
        raise StablesizeError(
            f"{path} is damaged. Delete it and run the workflow again."
        ) from error
    for cell in cells:
        if cell["cell_type"] == "markdown":
            yield "", _rendered(cell["source"])
        for output in cell.get("outputs", []):
            data = output.get("data", {})
            if "text/html" in data:
                yield "", "".join(data["text/html"])
            elif "text/markdown" in data:
                yield output["metadata"].get("place", ""), _rendered(data["text/markdown"])
            elif "image/png" in data:
                yield "", f'<p><img alt="" src="data:image/png;base64,{data["image/png"]}"></p>'


def _joined(notebooks: Sequence[str]) -> str:
    """The abstract rests on the findings, so a notebook writes it last and has it moved up."""
    parts = [part for path in notebooks for part in _parts(path)]
    body = "\n".join(text for place, text in parts if not place)
    for place, text in parts:
        if place:
            body = body.replace(f"<!-- {place} -->", f"{text}<!-- {place} -->", 1)
    for place in {place for place, _ in parts if place}:
        body = body.replace(f"<!-- {place} -->", "", 1)
    return body


def _with_labels(table: re.Match[str]) -> str:
    """A table that was written in Markdown, in which each cell names its column, for a phone."""
    labels = cycle(re.findall(r"<th>(.*?)</th>", table[0]))
    text = re.sub("<td>", lambda _: f'<td><span class="label">{next(labels)}: </span>', table[0])
    return text.replace("<table>", '<table class="prose">')


def _notice(departures: Sequence[str]) -> str:
    """What stands under the title if the config is not the default."""
    if not departures:
        return ""
    keys = ", ".join(dict.fromkeys(re.split(r"[. ]", line)[0] for line in departures))
    listed = "".join(f"<li>{escape(line)}</li>" for line in departures)
    details = "<details open>" if len(departures) <= _FEW_DEPARTURES else "<details>"
    return (
        f"<aside><strong>{NOT_DEFAULT}</strong> Those come from <code>make</code>, with no "
        "change to the config."
        f"{details}<summary>The config differs in {keys}."
        f"</summary><ul>{listed}</ul></details></aside>"
    )


def _contents(body: str) -> str:
    """The sections, each with its subsections. Those of the user's data have no anchor."""
    headings = re.findall(r'<h([23]) id="([^"]+)">(.*?)</h[23]>', body)
    items = "".join(
        f'<li class="level-{level}"><a href="#{anchor}">{text}</a></li>'
        for level, anchor, text in headings
    )
    return f'<nav aria-label="Contents"><b>Contents</b><ul>{items}</ul></nav>'


def _config(config: Mapping[str, Any]) -> str:
    text = yaml.safe_dump(dict(config), sort_keys=False, default_flow_style=None)
    return f"<pre>{escape(text)}</pre>"


def _versions() -> str:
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
    """Join ``notebooks`` in order, and fill the places that they mark, as with <!-- config -->."""
    body, works = with_references(with_numbers(_joined(notebooks)), read_references(references))
    body = re.sub(r"<table>\n.*?</table>", _with_labels, body, flags=re.DOTALL)
    places = {
        "notice": _notice(departures),
        "contents": _contents(body),
        "references": works,
        "config": _config(config),
        "versions": _versions(),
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
