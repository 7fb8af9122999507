"""The errors of the exact distribution and of the finite-size approximations in a run.

The exact distribution is the stationary one for infinitely many urns, and its columns begin with
"exact_". Those of the approximation for a system of the simulated size begin with "finite_". C is
the mean of ln n over the sizes n, and β is the rate of the cutoff in the P(n) ∝ n^−(α+1)·exp(−βn)
that has the same means of n and ln n.
"""

from collections.abc import Callable

import numpy as np
import pandas as pd

from stablesize.replication.experiments.finite.systems import SYSTEMS, grid_points

_SOLUTIONS = {"exact": "infinitely many urns", "finite": "finite"}
NOISE = 2  # a difference of up to this many standard errors counts as sampling noise


def _max_factor(ratios: pd.Series) -> float:
    """Return the largest of the ``ratios`` and their inverses."""
    return float(np.maximum(ratios, 1 / ratios).max())


def accuracy(table: Callable[[str], pd.DataFrame]) -> pd.DataFrame:
    """Return the worst errors of each solution against the simulations, over all grid points.

    There is a row for each kind of system (urns, networks) and each solution (infinite, finite).
    ``table`` returns a result table by a name such as "urns/summary".

    "beyond noise" is the relative error of C that remains after `NOISE` standard errors are
    subtracted. A factor is a ratio of predicted to simulated or its inverse, whichever is larger.
    That in β skips the points with a simulated β of 0. That in the tail is for the share above a
    size, at the size where it is furthest off, and only the finite solution has it.
    """
    found = []
    for system in SYSTEMS:
        rows = grid_points(system, table)
        for prefix, name in _SOLUTIONS.items():
            error = (rows[f"{prefix}_C"] - rows.C).abs()
            beyond_noise = (error - NOISE * rows.C_se).clip(lower=0)
            in_tail = _max_factor(rows.finite_tail_ratio) if prefix == "finite" else np.nan
            found.append(
                {
                    "system": f"{system} ({len(rows)} points)",
                    "law": name,
                    "error of C, %": round(100 * (error / rows.C).max(), 1),
                    "beyond noise, %": round(100 * (beyond_noise / rows.C).max(), 1),
                    "factor in β": _max_factor((rows[f"{prefix}_beta"] / rows.beta)[rows.beta > 0]),
                    "factor in tail": in_tail,
                }
            )
    return pd.DataFrame(found).round(2)
