"""``stablesize predict``."""

import argparse

from stablesize.cli import common
from stablesize.errors import whole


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
    common.add_distribution(parser)
    parser.add_argument(
        "--max-size",
        type=common.count,
        default=10_000,
        metavar="N",
        help="the last size to write and draw (default 10000, at most 1e6)",
    )


def run(arguments: argparse.Namespace) -> None:
    """Solve, write what was asked for, and print."""
    import numpy as np

    from stablesize.theory.cutoff import CutoffLaw
    from stablesize.theory.prediction import predict

    a = arguments
    common.distinct_files(a.pmf, a.plot)
    sizes = np.arange(1, whole("--max-size", a.max_size, 1, 1e6) + 1)
    prediction = predict(a.mean, a.turnover, a.q, exit_rate=a.exit, urns=a.urns, nodes=a.nodes)
    if a.pmf or a.plot:
        shares, summary = prediction.pmf(sizes), CutoffLaw(prediction.alpha, prediction.beta)
        table = {"size": sizes, "P": shares, "P_maxent": summary.pmf(sizes)}
    if a.plot:
        from stablesize.plotting.distributions import draw_prediction
        from stablesize.plotting.style import styled

        title = f"$E$ = {a.mean:g}, μ = {prediction.turnover:.3g}, $q$ = {a.q:g}"
        with styled():
            shown = {name: column[shares > 1e-13] for name, column in table.items()}
            draw_prediction(title, prediction._name(), shown).save(a.plot)
    if a.pmf:
        common.write_pmf(a.pmf, table)
    common.show(a.json, prediction.to_dict(), prediction._rows())
