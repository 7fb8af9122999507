"""The rows of a fit's table, and the curves of its plot."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from stablesize.base.display import LabelledRows, with_interval
from stablesize.inference.fitting.estimate import Estimate
from stablesize.inference.samples import curves
from stablesize.inference.samples.sample import left_out_in_words

if TYPE_CHECKING:
    from stablesize.plotting.overlay import Layer


def data_rows(estimate: Estimate) -> LabelledRows:
    """Which law was fitted, and to what."""
    fitted = estimate.distribution
    law = f"{estimate.law.name}, {estimate.law.formula}"
    yield "law", f"{law} on the real numbers" if fitted.continuous else law
    end = "or more" if fitted.xmax == np.inf else f"to xmax = {fitted.xmax:.15g}"
    classes = f", in {estimate.classes} classes" if estimate.classes else ""
    yield "fitted to", f"{estimate.tail.n:,} items of size xmin = {fitted.xmin:.15g} {end}{classes}"
    yield "left out", left_out_in_words(estimate.left_out, estimate.sample.lines)


def parameter_rows(estimate: Estimate) -> LabelledRows:
    """Each parameter with its interval, and what the law has to say of them."""
    rows = {}
    for name, value in estimate.parameters.items():
        interval = estimate.intervals[name]
        rows[name] = with_interval(value, interval)
        if name == "alpha":
            rows["exponent alpha+1"] = with_interval(value + 1, [end + 1 for end in interval])
    for name, remark in estimate.law.remarks(estimate.distribution, estimate.tail).items():
        rows[name] = f"{rows[name]}; {remark}" if name in rows else remark
    yield from rows.items()
    boundary = estimate.law.boundary(estimate.distribution)
    if boundary:
        yield "on the boundary", boundary


def quality_rows(estimate: Estimate) -> LabelledRows:
    """How close the law is to the data."""
    yield "log-likelihood", f"{estimate.log_likelihood:,.2f}"
    yield "KS distance", f"{estimate.distance:.2g}"


def _in_symbols(parameters: Mapping[str, float]) -> str:
    greek = {"alpha": "α", "beta": "β", "mu": "μ", "sigma": "σ"}
    return ", ".join(f"{greek.get(name, name)} = {value:.3g}" for name, value in parameters.items())


def plot_layers(estimate: Estimate, kind: str) -> tuple["Layer", "Layer"]:
    """The data and the fitted law, each with its label."""
    curves.check_kind(kind)
    law = estimate.law
    fitted = estimate.distribution
    data, curve = curves.of_fit(estimate.sample, fitted, estimate.tail.n, kind)
    values = _in_symbols({name: estimate.parameters[name] for name in law.free_parameters})
    return ("data", data), (f"{law.name}\nfrom {fitted.xmin:.15g}: {values}", curve)
