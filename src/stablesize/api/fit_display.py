"""The rows of a fit's table, and the curves of its plot.

An `Estimate` has the model (``family``), the fitted ``distribution``, the whole ``sample``, and the
part of it from xmin to xmax that was fitted (``tail``).
"""

from typing import TYPE_CHECKING

import numpy as np

from stablesize.base.display import TableRow, TableRows, TableSections, with_interval
from stablesize.base.messages import Note
from stablesize.inference.fitting.estimate import Estimate
from stablesize.inference.samples import curves
from stablesize.inference.samples.sample import describe_left_out

if TYPE_CHECKING:
    from stablesize.plotting.overlay import Layer

_GREEK = {"alpha": "α", "beta": "β", "mu": "μ", "sigma": "σ"}


def fit_sections(estimate: Estimate, warnings: list[Note]) -> TableSections:
    """Return the table of a fit: its estimates, ``warnings``, goodness of fit and data."""
    return {
        "Estimates": _estimate_rows(estimate),
        "Warnings": [[warning] for warning in warnings],
        "Goodness of fit": [
            ("log-likelihood", f"{estimate.log_likelihood:,.2f}"),
            ("KS distance", f"{estimate.distance:.2g}"),
        ],
        "Data": list(_data_rows(estimate)),
    }


def _estimate_rows(estimate: Estimate) -> list[TableRow]:
    """Return the rows for the model, each parameter with its interval, and the model's remarks.

    An example is ("alpha", "0.32 (95% interval 0.23 to 0.42)"). The power law with cutoff is P(n) ∝
    n^-(α+1) e^(-βn), so its exponent α+1 gets a row too.
    """
    family = estimate.family
    rows = {"model": f"{family.name}, {family.formula}"}
    if estimate.distribution.continuous:
        rows["model"] += ", for continuous sizes"
    for name, value in estimate.parameters.items():
        interval = estimate.intervals[name]
        rows[name] = with_interval(value, interval)
        if name == "alpha":
            rows["exponent alpha+1"] = with_interval(value + 1, [end + 1 for end in interval])
    for name, remark in family.remarks(estimate.distribution, estimate.tail).items():
        rows[name] = f"{rows[name]}; {remark}" if name in rows else remark
    if boundary := family.boundary(estimate.distribution):
        rows["on the boundary"] = boundary
    return list(rows.items())


def _data_rows(estimate: Estimate) -> TableRows:
    """Yield the row for the observations that were fitted, and one for any that were left out."""
    fitted = estimate.distribution
    end = "or more" if fitted.xmax == np.inf else f"to xmax = {fitted.xmax:.15g}"
    sizes = f"size xmin = {fitted.xmin:.15g} {end}"
    classes = f", in {estimate.classes} classes" if estimate.classes else ""
    yield "fitted", f"{estimate.tail.n:,} observations of {sizes}{classes}"
    if any(estimate.left_out.values()):
        yield "left out", describe_left_out(estimate.left_out, estimate.sample.lines)


def plot_layers(estimate: Estimate, kind: str) -> tuple["Layer", "Layer"]:
    """Return the curves of the data and of the fitted distribution, each with its label.

    ``kind`` is "pmf" for the probability per size, or "sf" for the share of each size or more.
    """
    curves.check_kind(kind)
    fitted = estimate.distribution
    data, model = curves.of_fit(estimate.sample, fitted, kind)
    values = ", ".join(
        f"{_GREEK.get(name, name)} = {estimate.parameters[name]:.3g}"
        for name in estimate.family.free_parameters
    )
    return ("data", data), (f"{estimate.family.name}\nxmin = {fitted.xmin:.15g}, {values}", model)
