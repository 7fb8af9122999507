"""How well `panel` recovers the turnover of the true process. Prints a table in Markdown."""

import sys

import numpy as np

from stablesize import panel
from stablesize.models.panels import from_process
from stablesize.theory.process import calibrate

URNS, PERIODS = 5000, 12


def row(turnover: float, iterations: int, count: int) -> str:
    """The summary of ``count`` panels."""
    process = calibrate(10, turnover, 0.01)
    panels = (from_process(process, URNS, PERIODS, iterations, seed) for seed in range(count))
    results = [panel(each, size="size") for each in panels]
    estimates = np.array([result.turnover for result in results], dtype=float)
    shares = [
        np.mean(np.abs(estimates - turnover) <= 0.15 * turnover),
        np.mean([bool(r.interval and r.interval[0] <= turnover <= r.interval[1]) for r in results]),
        np.mean([all(each.met for each in r.assumptions.values()) for r in results]),
        np.mean([result.describes is True for result in results]),
    ]
    cells = [iterations, turnover, f"{estimates.mean():.4f}", *(f"{x:.0%}" for x in shares)]
    return "| " + " | ".join(map(str, cells)) + " |"


if __name__ == "__main__":
    print("| Steps | True μ | Mean estimate | Within 15% | Covered | All met | Answer yes |")
    print("|---" * 7 + "|")
    for iterations in (1, 10, 50):
        for turnover in (0, 0.02, 0.1):
            print(row(turnover, iterations, int(sys.argv[1]) if sys.argv[1:] else 100), flush=True)
