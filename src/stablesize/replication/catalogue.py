"""What the workflow makes: each experiment with its tables, each figure with what it reads."""

from typing import NamedTuple


class Experiment(NamedTuple):
    """``module`` is in `experiments`, and each table is results/<experiment>/<table>.csv."""

    module: str
    tables: tuple[str, ...]
    summary: str


class Figure(NamedTuple):
    """``module`` is in `figures`, where the function has the name of the figure."""

    module: str
    tables: tuple[str, ...]
    category: str


_RUNS = ("summary", "distribution", "runs")
EXPERIMENTS = {
    "urns": Experiment("urns", _RUNS, "Urns over mean size, turnover and system size."),
    "q_sweep": Experiment("urns", _RUNS, "Urns over the growth probability q."),
    "scaling": Experiment("urns", _RUNS, "Urns over many decades of system size."),
    "exact": Experiment("exact", ("curves", "plane"), "The exact solution over mean and turnover."),
    "one_step": Experiment(
        "one_step", ("distribution", "entropy", "ratio"), "One urn's next size, and its entropy."
    ),
    "iteration": Experiment(
        "iteration", ("totals", "urns", "feedback"), "The four steps, and step 2 as printed."
    ),
    "recursion": Experiment(
        "recursion",
        ("transitions", "evolution", "distribution", "summary"),
        "Eqs. (13) and (14), and the time averages that they give.",
    ),
    "growth": Experiment(
        "growth", ("by_size", "aggregate", "summary"), "Individual and aggregate growth rates."
    ),
    "networks": Experiment("networks", _RUNS, "Networks over mean degree and turnover."),
    "network_scaling": Experiment("networks", _RUNS, "Networks over their number of nodes."),
    "network_variants": Experiment(
        "networks", (*_RUNS, "nodes", "links"), "Clustering, fixed lifetime, and a network to draw."
    ),
    "gas": Experiment("gas", ("distribution", "shocks", "summary"), "Maxwell-Boltzmann."),
    "yule": Experiment("yule", ("distribution", "summary"), "Yule and Barabási-Albert."),
    "noise": Experiment("noise", ("distribution", "aggregate", "summary"), "Multiplicative noise."),
}

_PAPER, _OTHER, _ADDED = "Figures of the paper", "Other systems", "Additions"
FIGURES = {
    "fig1": Figure("sizes", ("urns/summary", "urns/distribution", "exact/curves"), _PAPER),
    "fig2": Figure("one_step", ("one_step/distribution", "one_step/entropy"), _PAPER),
    "fig3": Figure("sizes", ("urns/summary", "exact/curves"), _PAPER),
    "fig4": Figure("growth", ("growth/aggregate", "growth/by_size", "growth/summary"), _PAPER),
    "fig5": Figure(
        "networks",
        (
            "networks/summary",
            "network_variants/nodes",
            "network_variants/links",
            "network_variants/distribution",
        ),
        _PAPER,
    ),
    "fig6": Figure("recursion", ("recursion/distribution", "recursion/summary"), _PAPER),
    "fig7": Figure("scheme", ("iteration/totals", "iteration/urns", "iteration/feedback"), _PAPER),
    "fig_gas": Figure("other_systems", ("gas/distribution", "gas/shocks"), _OTHER),
    "fig_yule": Figure("other_systems", ("yule/distribution",), _OTHER),
    "fig_noise": Figure(
        "other_systems", ("noise/distribution", "noise/aggregate", "noise/summary"), _OTHER
    ),
    "fig_plane": Figure("additions", ("exact/plane",), _ADDED),
    "fig_convergence": Figure("additions", ("scaling/summary", "q_sweep/summary"), _ADDED),
    "fig_network_cutoff": Figure(
        "networks", ("network_scaling/summary", "network_scaling/distribution"), _ADDED
    ),
}
