"""Small pieces of the article's HTML."""

import math
import re
from collections.abc import Iterable
from html import escape

from latex2mathml.converter import convert

# A browser would set these with as much space around them as a plus sign.
_SLASH_OR_BAR = r"<mo([^>]*>&#x000(?:2F|7C);)"


def html_table(header: Iterable[str], rows: Iterable[Iterable[str]], kind: str = "") -> str:
    """Return an HTML table of the CSS class ``kind``. The cells must be HTML already."""
    head = "".join(f"<th>{cell}</th>" for cell in header)
    body = "".join("<tr>" + "".join(f"<td>{cell}</td>" for cell in row) + "</tr>" for row in rows)
    head = f"<thead><tr>{head}</tr></thead>" if head else ""
    return f'<div class="scroll {kind}"><table>{head}<tbody>{body}</tbody></table></div>'


def mathml(latex: str, block: bool) -> str:
    """Convert a LaTeX formula to MathML, on a line of its own if ``block`` is true.

    The LaTeX becomes the alternative text.
    """
    spaced = latex.replace(r"\ln ", r"\ln\,")  # the converter leaves no space after it
    formula = convert(spaced, display="block" if block else "inline")
    formula = re.sub(_SLASH_OR_BAR, r'<mo lspace="0" rspace="0"\1', formula)
    return formula.replace("<math ", f'<math alttext="{escape(latex.strip())}" ', 1)


def powers_of_ten(text: str) -> str:
    """Rewrite each number such as 9.7e-05 in ``text`` as HTML for 9.7 × 10⁻⁵."""
    return re.sub(r"\b(\d(?:\.\d+)?)e-0?(\d+)\b", r"\1&nbsp;×&nbsp;10<sup>−\2</sup>", text)


def typeset(text: str) -> str:
    """Convert the plain text of claims.csv to HTML, with subscripts, powers and minus signs.

    For example, "σ_g ∝ n^-0.5" becomes "σ<sub>g</sub> ∝ n<sup>−0.5</sup>".
    """
    text = re.sub(r"(?<![\w)])-(?=\d)", "−", powers_of_ten(escape(text)))
    text = re.sub(r"_(corr|max|[tg0])\b", r"<sub>\1</sub>", text)
    return re.sub(r"\^(−?\d+\.\d+)", r"<sup>\1</sup>", text)


def link(target: str, text: str | None = None) -> str:
    """Return an HTML link, which shows its target unless ``text`` is given."""
    return f'<a href="{escape(target)}">{escape(text or target)}</a>'


def format_number(value: float) -> str:
    """Format a number to three digits, or from 100 on as an integer. NaN becomes a dash."""
    if math.isnan(value):
        return "–"
    return (f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}").replace("-", "−")


def caption_label(kind: str, anchor: str) -> str:
    """Return the start of a caption, whose ``kind`` is "Figure" or "Table".

    `numbering.with_numbers` adds the number later, and finds the caption by its ``anchor``.
    """
    return f'<b data-labels="{escape(anchor)}">{kind}.</b>'
