"""The grid points at which a finite law stands beside a simulation."""

from collections.abc import Callable

import pandas as pd

SYSTEMS = {
    "urns": ("urns", "q_sweep", "scaling"),
    "networks": ("networks", "network_scaling", "network_variants"),
}


def grid_points(system: str, table: Callable[[str], pd.DataFrame]) -> pd.DataFrame:
    """The summaries of all experiments on ``system``, less the variants that have no law."""
    summaries = [table(f"{name}/summary") for name in SYSTEMS[system]]
    return pd.concat(summaries, ignore_index=True).dropna(subset="finite_C")
