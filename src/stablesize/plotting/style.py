"""The style of every figure, and a user's changes to it."""

import re
from collections.abc import Mapping
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.rcsetup import cycler
from matplotlib.ticker import LogFormatterSciNotation

# Okabe and Ito's palette, safe for colour-blind readers. Markers repeat the distinction.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#000000", "#56B4E9", "#999999")
BLACK = _COLOURS.index("#000000")  # under any style, this series has the colour of the text
MARKERS = ("o", "s", "^", "D", "v", "<", ">", "*")
GREY = "#444444"
FAINT: dict[str, Any] = {"linewidth": 0.6, "alpha": 0.6}
STYLE: dict[Any, Any] = {
    "font.size": 8.5,
    "axes.titlesize": 9,
    "axes.prop_cycle": cycler(color=_COLOURS),
    "axes.titlelocation": "left",
    "axes.titley": 1.0,  # or every drawing measures all ticks, to see if the title must make way
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.7,
    "legend.fontsize": 7.5,
    "legend.frameon": False,
    "legend.columnspacing": 1.0,
    "legend.handletextpad": 0.4,
    "lines.linewidth": 1.1,
    "lines.markersize": 3.4,
    "pdf.fonttype": 42,
    "figure.dpi": 170,
    "svg.hashsalt": "stablesize",
}
_FONT_KEYS = {"font.family", "font.serif", "font.sans-serif", "font.monospace"}
_POWER = re.compile(r"\$\\mathdefault\{(.*)\^\{(-?\d+)\}\}\$")
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def _font_settings(changes: Mapping[str, Any]) -> dict[str, Any]:
    """Return the settings by which titles, legends and formulas follow the font of ``changes``.

    ``changes`` are the user's Matplotlib settings. Titles and legends keep their size relative to
    the text.
    """
    scale = changes.get("font.size", STYLE["font.size"]) / STYLE["font.size"]
    settings = {key: scale * STYLE[key] for key in ("axes.titlesize", "legend.fontsize")}
    if changes.keys() & _FONT_KEYS:
        # A generic name must be spelled "sans" here, as a hyphen would begin the font's size.
        font = changes.get("font.family", ["sans"])[0].replace("sans-serif", "sans")
        font = font.replace("-", r"\-")
        settings |= {"mathtext.fontset": "custom", "mathtext.rm": font, "mathtext.cal": font}
        settings |= {"mathtext.it": f"{font}:italic", "mathtext.bf": f"{font}:bold"}
    return settings


def styled(changes: Mapping[str, Any] | None = None) -> Any:
    """Return a context in which to draw and save, with the user's ``changes`` to our style.

    It shuts out all other matplotlib settings of the user's.
    """
    changes = changes or {}
    defaults = {key: value for key, value in mpl.rcParamsDefault.items() if key != "backend"}
    settings: Any = defaults | STYLE | _font_settings(changes) | dict(changes)
    if changes.keys() & _FONT_KEYS:  # our own font stands in for any Greek letter that is lacking
        settings["font.family"] = [*settings["font.family"], "DejaVu Sans"]
    return mpl.rc_context(settings)


def text_scale() -> float:
    """Return the ratio of the current font size to that of our own style."""
    return mpl.rcParams["font.size"] / STYLE["font.size"]


class _PlainPowers(LogFormatterSciNotation):
    """The usual labels of a logarithmic axis, such as 2×10⁻³, as plain text."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        formula = super().__call__(x, pos)
        if power := _POWER.fullmatch(formula):
            return power[1].replace(r"\times", "×") + power[2].translate(_RAISED)
        return formula


def label_powers_in_plain_text(axes: Axes) -> None:
    """Label the ticks of logarithmic axes with plain text, such as 10⁻³, in place of formulas.

    Typesetting each label as a formula would take a quarter of the time of a figure. Other fonts
    than ours may lack the raised digits, so there the labels stay formulas.
    """
    if mpl.rcParams["font.family"] != mpl.rcParamsDefault["font.family"]:
        return
    for axis in (axes.xaxis, axes.yaxis):
        if type(axis.get_major_formatter()) is LogFormatterSciNotation:
            axis.set_major_formatter(_PlainPowers())
        if type(axis.get_minor_formatter()) is LogFormatterSciNotation:
            axis.set_minor_formatter(_PlainPowers(labelOnlyBase=False))


def literal(text: str) -> str:
    """Escape a user's text, so that ``$`` starts no formula and ``_`` hides no legend entry."""
    escaped = text.replace("$", r"\$")
    return "\u200b" + escaped if escaped.startswith("_") else escaped


def colour(index: int | None) -> str:
    """Return the colour of series ``index``, or grey for None."""
    if index is None:
        return GREY
    if index == BLACK:
        return mpl.rcParams["text.color"]
    colours = mpl.rcParams["axes.prop_cycle"].by_key().get("color", _COLOURS)
    return colours[index % len(colours)]


def marker(index: int | None, hollow: bool) -> dict[str, Any]:
    """Return the Matplotlib keywords for the points of series ``index``."""
    return {
        "color": colour(index),
        "marker": MARKERS[(index or 0) % len(MARKERS)],
        "markerfacecolor": mpl.rcParams["axes.facecolor"] if hollow else colour(index),
        "markeredgewidth": 0.7,
        "linestyle": "none",
    }
