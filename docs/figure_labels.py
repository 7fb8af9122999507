"""The text and the scales of a figure, which `make docs` records and the tests compare."""

from importlib import import_module
from typing import Any

from matplotlib.axes import Axes
from matplotlib.legend import Legend

from stablesize.plotting.figure import RecordedFigure
from stablesize.plotting.style import styled
from stablesize.replication.catalogue import FIGURES
from stablesize.replication.engine.store import Tables


def drawn(name: str, tables: Tables) -> RecordedFigure:
    """Draw the workflow's figure ``name`` from ``tables``, in the project's own style."""
    with styled():
        return getattr(import_module(FIGURES[name].module), name)(tables)


def _entries(legend: Legend | None) -> list[str]:
    return [text.get_text() for text in legend.texts] if legend else []


def labels_of_axes(axes: Axes) -> dict[str, Any]:
    """Return the title, the label and scale of each axis, and the legend of one subplot."""
    return {
        "title": axes.get_title("left"),
        "x": f"{axes.get_xlabel()} [{axes.get_xscale()}]",
        "y": f"{axes.get_ylabel()} [{axes.get_yscale()}]",
        "legend": _entries(axes.get_legend()),
    }


def labels_of(figure: RecordedFigure) -> dict[str, Any]:
    """Return the labels of all axes, colour bars included, and the legend that they share."""
    return {
        "axes": [labels_of_axes(axes) for axes in figure.mpl_figure.findobj(Axes)],
        "legend": [entry for legend in figure.mpl_figure.legends for entry in _entries(legend)],
    }
