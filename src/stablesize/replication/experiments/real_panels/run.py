"""Judging every panel, as two tables."""

from collections.abc import Iterable

from stablesize.api.panel import held_out_curves, panel
from stablesize.base.errors import StablesizeError
from stablesize.replication.engine.store import Rows, rows_of
from stablesize.replication.experiments.real_panels.sources import Source


def judged(sources: Iterable[Source]) -> dict[str, Rows]:
    """Each panel's row of the summary, and its curves. A control that goes wrong is an error."""
    summary, survival = [], []
    for name, credit, frame, must_pass in sources:
        result = panel(frame, size="size" if "size" in frame else None)
        if must_pass is not None and result.describes is not must_pass:
            raise StablesizeError(f"the control {name!r} got the wrong answer: {result.answer}")
        low, high = result.interval or (None, None)
        row = {"name": name, "ids": result.ids, "periods": len(result.periods), "E": result.mean}
        row |= {"turnover": result.turnover, "turnover_low": low, "turnover_high": high}
        row |= {"distance": result.distance}
        row |= {f"distance_{key}": value for key, value in result.baselines.items()}
        for key, each in result.assumptions.items():
            row |= {key: each.measured, f"{key}_expected": each.expected, f"{key}_met": each.met}
        row |= {"describes": result.describes, "answer": result.answer}
        summary.append(row | {"notes": " ".join(result.notes), "credit": credit})
        data, laws = held_out_curves(result, "sf")
        for series, curve in ({"data": data} | laws).items():
            survival += rows_of(curve, name=name, series=series)
    return {"summary": summary, "survival": survival}
