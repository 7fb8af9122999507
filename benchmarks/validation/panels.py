"""The accuracy of `panel` on panels that are simulated from the process."""

from itertools import product

import numpy as np

from stablesize import panel
from stablesize.models.panels import from_process
from stablesize.theory.process import calibrate

HEADER = ["Urns", "Steps", "True μ", "Estimate", "μ coverage", "ω coverage", "Yes", "No"]
PANELS = 60
PERIODS = 8
CASES = list(product((500, 5000), (1, 10, 50), (0, 0.1, 0.5, 0.7, 0.9)))


def _contains(interval: tuple[float, float] | None, value: float) -> bool:
    return interval is not None and interval[0] <= value <= interval[1]


def row(case: tuple[int, int, float]) -> list[str]:
    """Return the cells of the row for one number of urns, steps per period and turnover."""
    urns, steps, turnover = case
    process, first = calibrate(10, turnover, 0.01), 10**4 * (1 + CASES.index(case))
    panels = (from_process(process, urns, PERIODS, steps, first + seed) for seed in range(PANELS))
    results = [panel(each, size="size") for each in panels]
    estimates = np.array([result.turnover for result in results], dtype=float)
    omegas = [_contains(r.growth.interval, 0.5) for r in results if r.growth.interval]
    return [
        f"{urns:,}",
        str(steps),
        str(turnover),
        f"{estimates.mean():.3f} ± {estimates.std():.3f}",
        f"{np.mean([_contains(result.interval, turnover) for result in results]):.0%}",
        f"{sum(omegas)} of {len(omegas)}",
        f"{np.mean([result.describes is True for result in results]):.0%}",
        f"{np.mean([result.describes is False for result in results]):.0%}",
    ]
