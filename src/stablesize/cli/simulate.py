"""``stablesize simulate``."""

import argparse
from typing import TYPE_CHECKING

from stablesize.cli import common

if TYPE_CHECKING:
    from stablesize.simulation import Simulation


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare the options."""
    parser.add_argument("--urns", type=common.count, required=True, metavar="M", help="such as 1e6")
    common.add_process(parser, "the mean size, above 1", "the growth probability")
    common.add_run(parser, "how much of the loss of balls is by exit, from 0 to 1")
    parser.add_argument(
        "--steps",
        type=common.count,
        metavar="T",
        help="steps to average over, after the burn-in (default: 100 relaxation times)",
    )
    common.add_json(parser)
    common.add_distribution(parser)


def _write(result: "Simulation", pmf: str | None, plot: str | None, title: str) -> None:
    """The time average, beside the maximum-entropy law of its E and C."""
    from stablesize.inference import curves
    from stablesize.theory.cutoff import CutoffLaw

    law, sizes = CutoffLaw(result.alpha, result.beta), result._sizes.pooled.sizes
    if pmf:
        common.write_pmf(pmf, {"size": sizes, "P": result.pmf(sizes), "P_maxent": law.pmf(sizes)})
    if plot:
        from stablesize.inference.curve_fit import curve_through
        from stablesize.plotting.distributions import draw_simulation
        from stablesize.plotting.style import styled

        binned = result._sizes.binned
        predicted = curves.of_law(law, curves.whole_edges(sizes[-1]), "pmf")["P"]
        table = binned | {"P_maxent": predicted, "P_curve_fit": curve_through(binned)}
        with styled():
            draw_simulation(title, f"{result.urns:,} urns, simulated", table).save(plot)


def run(arguments: argparse.Namespace) -> None:
    """Simulate, write what was asked for, and print."""
    from stablesize.simulation import simulate

    a = arguments
    common.distinct_files(a.pmf, a.plot)
    if a.plot:
        from stablesize.plotting.sheet import check_plot_path

        check_plot_path(a.plot)
    result = simulate(
        a.urns,
        a.mean,
        a.turnover,
        a.q,
        steps=a.steps,
        burn_in=a.burn_in,
        seed=a.seed,
        progress=True,
    )
    common.show(a.json, result.to_dict(), result._rows())
    if a.pmf or a.plot:
        _write(result, a.pmf, a.plot, f"E = {a.mean:g}, μ = {a.turnover:g}, q = {a.q:g}")
