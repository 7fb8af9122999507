"""``stablesize predict``."""

import argparse
import math
import sys
from collections.abc import Iterator
from typing import Any

from stablesize.cli import common
from stablesize.errors import whole
from stablesize.files.writing import write_text

_LABELS = {
    "turnover": "turnover",
    "shrink": "shrink probability",
    "exit": "exit probability",
    "p1": "share of size 1",
    "C": "mean logarithm C",
    "alpha": "alpha (maximum entropy)",
    "beta": "beta (maximum entropy)",
    "tail_alpha": "alpha of the far tail",
    "tail_beta": "beta of the far tail",
    "critical_turnover": "critical turnover",
}
_OF_THE_LIMIT = ("tail_alpha", "tail_beta", "critical_turnover")


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare the options."""
    common.add_process(parser, "the mean size, above 1", "the growth probability")
    rate = parser.add_mutually_exclusive_group(required=True)
    rate.add_argument("--turnover", type=float, metavar="MU", help="from 0 to 1")
    rate.add_argument("--exit", "--exit-rate", type=float, metavar="KAPPA", help="in its place")
    size = parser.add_mutually_exclusive_group()
    size.add_argument("--urns", type=common.count, metavar="M", help="approximate this many urns")
    size.add_argument("--nodes", type=common.count, metavar="M", help="or a network of this size")
    common.add_json(parser)
    parser.add_argument("--pmf", metavar="OUT", help="write the distribution as CSV")
    parser.add_argument("--plot", metavar="OUT", help="draw it as .pdf, .png or .svg")
    parser.add_argument(
        "--max-size",
        type=common.count,
        default=10_000,
        metavar="N",
        help="the last size to write and draw (default 10000, at most 1e6)",
    )


def _in_words(data: dict[str, Any], members: str | None) -> Iterator[tuple[str, str]]:
    if members:
        yield "system", f"{members}; this is an approximation, not the exact solution"
    for key, label in _LABELS.items():
        if (value := data[key]) is None:
            continue
        text = f"{value:.{4 if members else 8}g}"
        if math.isinf(value):
            text = "infinite: at the critical turnover the tail outruns every power"
        yield label, text + " (for infinitely many urns)" * bool(members and key in _OF_THE_LIMIT)
    if members:
        yield "typical largest size", f"{data['largest']:,}"


def run(arguments: argparse.Namespace) -> None:
    """Solve, write what was asked for, and print."""
    import numpy as np

    from stablesize.theory.cutoff import CutoffLaw
    from stablesize.theory.prediction import predict

    a = arguments
    common.distinct_files(a.pmf, a.plot)
    sizes = np.arange(1, whole("--max-size", a.max_size, 1, 1e6) + 1)
    prediction = predict(a.mean, a.turnover, a.q, exit_rate=a.exit, urns=a.urns, nodes=a.nodes)
    members = f"{a.urns:,} urns" if a.urns else f"{a.nodes:,} nodes" if a.nodes else None
    if a.pmf or a.plot:
        shares, summary = prediction.pmf(sizes), CutoffLaw(prediction.alpha, prediction.beta)
        table = {"size": sizes, "P": shares, "P_maxent": summary.pmf(sizes)}
    if a.plot:
        from stablesize.plotting.distributions import draw_prediction
        from stablesize.plotting.style import styled

        title = f"$E$ = {a.mean:g}, μ = {prediction.turnover:.3g}, $q$ = {a.q:g}"
        with styled():
            shown = {name: column[shares > 1e-13] for name, column in table.items()}
            draw_prediction(
                title, f"{members}, approximate" if members else "exact law", shown
            ).save(a.plot)
    if a.pmf:
        rows = (f"{n},{p:.10g},{m:.10g}\n" for n, p, m in zip(*table.values(), strict=True))
        write_text(a.pmf, ",".join(table) + "\n" + "".join(rows))
    data = prediction.to_dict()
    common.show(a.json, data, _in_words(data, members))
    for warning in data.get("warnings", []):
        print(f"warning: {warning}", file=sys.stderr)
