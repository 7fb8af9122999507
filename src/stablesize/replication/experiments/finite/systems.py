"""The grid points that have both a simulation and a finite-size approximation.

A grid point is one combination of parameters. The approximation is our theory for a given number of
urns or nodes, and its columns start with finite_. `SYSTEMS` lists the experiments on each kind of
system.
"""

from collections.abc import Callable

import pandas as pd

SYSTEMS = {
    "urns": ("urns", "q_sweep", "scaling"),
    "networks": ("networks", "network_scaling", "network_variants"),
}


def grid_points(system: str, table: Callable[[str], pd.DataFrame]) -> pd.DataFrame:
    """Return the summary rows of all experiments on ``system`` that have an approximation.

    ``table`` returns a table by its name, such as "urns/summary".
    """
    summaries = [table(f"{name}/summary") for name in SYSTEMS[system]]
    return pd.concat(summaries, ignore_index=True).dropna(subset="finite_C")
