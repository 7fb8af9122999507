"""The explorer: a page with sliders, which draws the curves that it is given and computes none.

The sliders set the mean size E of the urns, and the turnover, which is the share of lost balls that
are lost because their whole urn exits. The page compares the exact distribution of sizes with three
predictions: the paper's method of maximum entropy (plain), the same with its correction for urns of
size 1 (corrected), and our extension of it.
"""

import json
from pathlib import Path
from typing import Any

from pandas import DataFrame

from stablesize.base.writing import write_text
from stablesize.replication.engine import packages
from stablesize.replication.engine.store import Tables, read_file

# The column of each curve, by the name that the page and the table of predictions have for it.
_CURVES = {
    "exact": "P",
    "plain": "P_maxent",
    "corrected": "P_corrected",
    "extended": "P_extended",
}


def _rounded(values: Any) -> list[float]:
    """Round ``values`` to four significant digits, which keeps the page small."""
    return [float(f"{value:.4g}") for value in values]


def _point_data(curves: DataFrame, predictions: DataFrame) -> dict[str, Any]:
    """Return the curves and the errors that the page shows at one setting of the sliders.

    A prediction has two errors: its Kolmogorov-Smirnov distance, and the predicted over the exact
    share beyond the size that one urn in 10,000 reaches. Above the critical turnover the exact
    distribution has no cutoff. That turnover is the same in every row of ``predictions``, so the
    first is read.
    """
    errors = predictions.set_index("prediction")[["distance", "ratio_1e4"]]
    return {
        "sizes": curves["size"].tolist(),
        "curves": {name: _rounded(curves[column]) for name, column in _CURVES.items()},
        "errors": {name: _rounded(row) for name, row in errors.iterrows()},
        "critical": predictions.critical_turnover.iloc[0],
    }


def write_explorer(tables: Tables, template: str, output: str) -> None:
    """Write the explorer to ``output``, by filling the HTML file ``template`` with the data.

    The points are listed by mean size, and then by turnover.
    """
    distribution = tables["exact/distribution"]
    means, turnovers = sorted(set(distribution.E)), sorted(set(distribution.turnover))
    curves = distribution.groupby(["E", "turnover"])
    errors = tables["exact/predictions"].groupby(["E", "turnover"])
    points = []
    for mean in means:
        keys = [(mean, turnover) for turnover in turnovers]
        points.append([_point_data(curves.get_group(key), errors.get_group(key)) for key in keys])
    data = {"q": distribution.q.iloc[0], "means": means, "turnovers": turnovers, "points": points}
    page = read_file(Path(template)).decode().replace("<!-- packages -->", packages.html_tag())
    write_text(output, page.replace("<!-- data -->", json.dumps(data, separators=(",", ":"))))
