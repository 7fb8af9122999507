"""The analysis of every panel, as tables.

A panel has the sizes of the same members, such as firms, in several periods. Each is analysed as by
``stablesize panel``, which fits the paper's urn process and tests whether it describes the data. A
control is a simulated panel for which the right answer is known.
"""

from collections.abc import Iterable
from typing import Any

from stablesize.api.panel import PanelResult, analyse_panel
from stablesize.base.messages import called_from
from stablesize.inputs.python.frames import histories_of_frame
from stablesize.replication.engine.logs import note
from stablesize.replication.engine.store import Rows, rows_of
from stablesize.replication.experiments.real_panels.sources import PanelSource


def _summary(source: PanelSource, result: PanelResult) -> dict[str, Any]:
    """Return the row of one panel in the summary table.

    Most columns are attributes of `PanelResult`, and *_low and *_high are 95% intervals.
    ``distance`` is the Kolmogorov-Smirnov distance of the predicted last period from the observed
    one, and distance_* are those of simpler predictions. Each assumption of the process has its
    measured value, its expected value and whether it is met. The shape of the growth rates could be
    told in ``tested_classes`` size classes, and in ``tent_classes`` of them it is a Laplace
    distribution.
    """
    low, high = result.interval or (None, None)
    row: dict[str, Any] = {"name": source.name, "ids": result.ids, "periods": len(result.periods)}
    row |= {"E": result.mean, "turnover": result.turnover}
    row |= {"turnover_low": low, "turnover_high": high, "distance": result.distance}
    row |= {f"distance_{key}": value for key, value in result.baselines.items()}
    for key, each in result.assumptions.items():
        row |= {key: each.measured, f"{key}_expected": each.expected, f"{key}_met": each.met}
    row |= {"describes": result.describes, "answer": result.answer}
    row |= {"notes": " ".join(result.notes), "credit": source.credit}
    growth = result.growth
    low, high = growth.interval or (None, None)
    shapes = [each["shape"] for each in growth.classes if each["shape"]]
    row |= {"kind": source.kind, "sample": result.sample, "omega_low": low, "omega_high": high}
    row |= {"shape": growth.shape, "pooled_shape": growth.pooled_shape}
    return row | {"tent_classes": shapes.count("tent"), "tested_classes": len(shapes)}


@called_from("command")  # the article shows these panels as `stablesize panel` does
def analyse_panels(sources: Iterable[PanelSource]) -> dict[str, Rows]:
    """Analyse each panel, and return the tables of the summaries and the curves.

    A control with the wrong answer is noted in the log. It does not stop the run, because a
    statistical test is occasionally wrong.

    The table spread has the standard deviation of the growth rates in each size class, and growth
    has their density in units of that spread. The table survival has the share ``P`` of each size
    or more in the last period, for the data and for each prediction.
    """
    tables: dict[str, Rows] = {"spread": [], "growth": [], "summary": [], "survival": []}
    for source in sources:
        name = source.name
        size = "size" if "size" in source.frame else None
        histories = histories_of_frame(source.frame, "id", "period", size, blank=None)
        result, plots = analyse_panel(histories, sample=None)
        if source.must_pass is not None and result.describes is not source.must_pass:
            note(f"The control {name!r} got the wrong answer: {result.answer}")
        tables["summary"].append(_summary(source, result))
        tables["spread"] += [{"name": name} | each for each in result.growth.classes]
        tables["growth"] += rows_of(plots.growth_density(), name=name)
        data, predictions = plots.size_curves("sf")
        for series, curve in ({"data": data} | predictions).items():
            tables["survival"] += rows_of(curve, name=name, series=series)
    return tables
