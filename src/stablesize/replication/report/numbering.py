"""The numbering of figures, tables and references across all the notebooks of the article.

A notebook refers to them as [Figure](#anchor), [Table](#anchor) and [@key].
"""

import re
from collections import Counter
from collections.abc import Mapping

from stablesize.base.errors import StablesizeError

_LABEL = re.compile(r'<b data-labels="([^"]+)">(Figure|Table)\.</b>')
_MENTION = re.compile(r'<a href="#([^"]+)">(?:Figure|Table)</a>')
_CITATION = re.compile(r'<a href="#ref-(\w+)"></a>')
_OF_THE_PAPER = re.compile(r"fig(\d)")


def _look_up(found: Mapping[str, str], key: str) -> str:
    """Return ``found[key]``, or raise an error if a notebook refers to an unknown ``key``."""
    if key not in found:
        message = f"a notebook refers to {key}, which the article does not have"
        raise StablesizeError(message, "unknown_reference")
    return found[key]


def with_numbers(body: str) -> str:
    """Return the HTML ``body`` with numbers in its captions, and in the links that mention them.

    The paper's figures keep their numbers. Ours are N1, N2 and so on, for "new", and tables are
    numbered from 1.

    A caption is found by the label that `markup.caption_label` gave it. The anchors fig1, fig2 and
    so on mark the paper's figures.
    """
    names: dict[str, str] = {}
    counts: Counter[str] = Counter()
    for anchor, kind in _LABEL.findall(body):
        if of_the_paper := _OF_THE_PAPER.fullmatch(anchor):
            names[anchor] = f"Figure&nbsp;{of_the_paper[1]}"
        else:
            counts[kind] += 1
            prefix = "N" if kind == "Figure" else ""
            names[anchor] = f"{kind}&nbsp;{prefix}{counts[kind]}"
    body = _LABEL.sub(lambda label: f"<b>{names[label[1]]}.</b>", body)
    return _MENTION.sub(lambda link: f'<a href="#{link[1]}">{_look_up(names, link[1])}</a>', body)


def link_citations(markdown: str) -> str:
    """Replace each citation such as [@one; @two] by empty links, which `with_references` fills.

    An empty link is <a href="#ref-one"></a>. In the finished article the citation reads like
    "[1, 2]".
    """

    def links(found: re.Match[str]) -> str:
        keys = re.findall(r"@(\w+)", found[0])
        return "&nbsp;\\[" + ", ".join(f'<a href="#ref-{key}"></a>' for key in keys) + "\\]"

    return re.sub(r"\s*\[@\w+(?:;\s+@\w+)*\]", links, markdown)


def with_references(body: str, works: Mapping[str, str]) -> tuple[str, str]:
    """Return the HTML ``body`` with numbered citations, and the HTML list of the cited works.

    ``works`` has the HTML of each work by its key. They are numbered in the order of first use.
    """
    cited = list(dict.fromkeys(_CITATION.findall(body)))
    items = "".join(f'<li id="ref-{key}">{_look_up(works, key)}</li>' for key in cited)
    body = _CITATION.sub(lambda c: f'<a href="#ref-{c[1]}">{cited.index(c[1]) + 1}</a>', body)
    return body, f'<ol class="references">{items}</ol>'
