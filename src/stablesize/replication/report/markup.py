"""Small pieces of the article's HTML."""

import math
import re
from collections.abc import Iterable
from html import escape

from latex2mathml.converter import convert

# A browser would set these with as much space around them as a plus sign.
_SLASH_OR_BAR = r"<mo([^>]*>&#x000(?:2F|7C);)"


def html_table(header: Iterable[str], rows: Iterable[Iterable[str]], kind: str = "") -> str:
    """A table from cells that are HTML already."""
    head = "".join(f"<th>{cell}</th>" for cell in header)
    body = "".join("<tr>" + "".join(f"<td>{cell}</td>" for cell in row) + "</tr>" for row in rows)
    head = f"<thead><tr>{head}</tr></thead>" if head else ""
    return f'<div class="scroll {kind}"><table>{head}<tbody>{body}</tbody></table></div>'


def mathml(latex: str, block: bool) -> str:
    """A formula, on a line of its own if ``block``. Its LaTeX is its alternative text."""
    spaced = latex.replace(r"\ln ", r"\ln\,")  # the converter leaves no space after it
    formula = convert(spaced, display="block" if block else "inline")
    formula = re.sub(_SLASH_OR_BAR, r'<mo lspace="0" rspace="0"\1', formula)
    return formula.replace("<math ", f'<math alttext="{escape(latex.strip())}" ', 1)


def powers_of_ten(text: str) -> str:
    """Numbers such as 9.7e-05, as they are printed in an article."""
    return re.sub(r"\b(\d(?:\.\d+)?)e-0?(\d+)\b", r"\1&nbsp;×&nbsp;10<sup>−\2</sup>", text)


def typeset(text: str) -> str:
    """The plain notation of claims.csv as HTML, with real indices, powers and minus signs."""
    text = re.sub(r"(?<![\w)])-(?=\d)", "−", powers_of_ten(escape(text)))
    text = re.sub(r"_(corr|max|[tg0])\b", r"<sub>\1</sub>", text)
    return re.sub(r"\^(−?\d+\.\d+)", r"<sup>\1</sup>", text)


def link(target: str, text: str | None = None) -> str:
    """A link, which by default shows its target."""
    return f'<a href="{escape(target)}">{escape(text or target)}</a>'


def number(value: float) -> str:
    """Three digits, or a whole number with separators where those would need an exponent."""
    if math.isnan(value):
        return "–"
    return (f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}").replace("-", "−")


def label(kind: str, anchor: str) -> str:
    """The start of a caption. The page adds the number of this "Figure" or "Table"."""
    return f'<b data-labels="{escape(anchor)}">{kind}.</b>'
