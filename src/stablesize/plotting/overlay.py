"""Results on a user's own axes, in the user's own style."""

from collections.abc import Mapping
from typing import Any

from matplotlib.axes import Axes
from matplotlib.cbook import normalize_kwargs
from matplotlib.lines import Line2D

from stablesize.base.arrays import Floats

Y_LABELS = {"pmf": "probability per size", "sf": "share of this size or more"}
Layer = tuple[str, Mapping[str, Floats]]  # a label, and a table with the columns size and P


def within_reach(model: Floats, data: Floats) -> Any:
    """Return a mask of the values of ``model`` above a fifth of the smallest positive datum.

    A model's curve is drawn only there, so that it does not stretch a logarithmic axis far below
    the data.
    """
    return model > data[data > 0].min() / 5


def _draw_points(ax: Axes, label: str, data: Mapping[str, Floats], style: dict[str, Any]) -> Line2D:
    """Draw the positive values of ``data`` as markers, and return their artist."""
    defaults = {"label": label, "marker": "o", "markersize": 4, "alpha": 0.5}
    shown = data["P"] > 0
    look: dict[str, Any] = defaults | style | {"linestyle": "none"}
    (drawn,) = ax.plot(data["size"][shown], data["P"][shown], **look)
    return drawn


def axes_or_current(ax: Axes | None) -> Axes:
    """Return ``ax``, or pyplot's current axes if it is None. Only then is pyplot imported."""
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.gca()


def overlay(
    ax: Axes | None,
    kind: str,
    style: dict[str, Any],
    points: Layer | None = None,
    line: Layer | None = None,
) -> Axes:
    """Draw points, a line or both in one colour on logarithmic axes, and return the axes.

    ``kind`` is a key of `Y_LABELS`, and ``style`` has the user's keywords for Matplotlib. If both
    are drawn, a label of the user's names the points, and is put before the label of the line.
    """
    ax = axes_or_current(ax)
    style = normalize_kwargs(style, Line2D)
    if points:
        drawn = _draw_points(ax, *points, style)
        style |= {"color": drawn.get_color(), "marker": "none"}
    if line:
        label, model = line
        shown = model["P"] > 0
        if points:
            shown = within_reach(model["P"], points[1]["P"])
            if "label" in style:
                style["label"] = f"{style['label']}, {label}"
        style.setdefault("label", label)
        ax.plot(model["size"][shown], model["P"][shown], **style)
    ax.set(xscale="log", yscale="log")
    ax.set(xlabel=ax.get_xlabel() or "size", ylabel=ax.get_ylabel() or Y_LABELS[kind])
    ax.legend()
    return ax
