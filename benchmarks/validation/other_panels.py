"""The results of `panel` for growth in proportion to size, which the process does not have."""

from itertools import product
from typing import Any

import numpy as np

from stablesize import panel

HEADER = ["Log growth", "Its SD", "Exits per period", "ω", "ω coverage", "No", "Tent detected"]
PANELS = 40
MEMBERS = 1500
PERIODS = 4
CASES = [
    *product(["Gaussian", "tent"], (0.1, 0.5, 0.7, 1.5), [0.0]),
    *product(["Gaussian"], (0.5, 0.7, 1.5), [0.4]),
]


def proportional(shape: str, spread: float, exit_share: float, seed: int) -> dict[str, Any]:
    """Return a panel of large members whose log sizes are random walks, so that ω is 0.

    The steps are Gaussian or Laplace ("tent"), with the standard deviation ``spread``. In each
    period a member exits with the probability ``exit_share``.
    """
    random = np.random.default_rng(seed)
    steps = (PERIODS - 1, MEMBERS)
    noise = random.normal(size=steps) if shape == "Gaussian" else random.laplace(0, 0.5**0.5, steps)
    logs = np.vstack([random.normal(7, 1.5, MEMBERS), spread * noise]).cumsum(axis=0)
    stays = np.vstack([np.ones(MEMBERS), random.random(steps) >= exit_share]).cumprod(axis=0)
    period, member = np.indices(logs.shape).reshape(2, -1)
    return {"id": member, "period": period, "size": np.ravel(np.ceil(np.exp(logs)) * stays)}


def row(case: tuple[str, float, float]) -> list[str]:
    """Return the cells of the row for one shape, spread and exit probability."""
    results = [panel(proportional(*case, seed), size="size") for seed in range(PANELS)]
    growths = [result.growth for result in results]
    omegas = np.array([growth.omega for growth in growths], dtype=float)
    covered = [bool(g.interval and g.interval[0] <= 0 <= g.interval[1]) for g in growths]
    shape, spread, exit_share = case
    return [
        shape,
        str(spread),
        f"{exit_share:.0%}",
        f"{omegas.mean():z.3f} ± {omegas.std():.3f}",
        f"{np.mean(covered):.0%}",
        f"{np.mean([result.describes is False for result in results]):.0%}",
        f"{np.mean([growth.shape == 'tent' for growth in growths]):.0%}",
    ]
