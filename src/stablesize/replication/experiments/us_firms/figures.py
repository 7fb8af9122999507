"""The figure of the US firms.

The firms are counted in classes of employees. The three models are the paper's power law with
cutoff, Eq. (5), the birth-death model and the log-normal distribution.
"""

import numpy as np

from stablesize.base.arrays import tail_sums
from stablesize.plotting.figure import RecordedFigure
from stablesize.plotting.style import BLACK
from stablesize.replication.engine.store import Tables
from stablesize.replication.experiments.us_firms.spec import LAWS

_LABELS = LAWS | {"process": "the birth-death model"}
_STYLES = {"cutoff": (1, "--"), "process": (0, "-"), "lognormal": (2, ":")}  # colour and dashes


def fig_us_firms(tables: Tables) -> RecordedFigure:
    """Draw the counts with the three fitted models, and each fitted count over the true one.

    Subplot (a) has the number of firms from the first size ``low`` of each class on. Subplot (b)
    has the ratio in each class. Every model's rows repeat the counts, so those of the last are
    drawn.
    """
    table = tables["us_firms/classes"]
    figure = RecordedFigure(1, 2, (7.2, 2.9))
    a, b = figure.subplots
    a.describe("counted and fitted", "employees", "firms of that size or more", log="xy")
    b.describe("class by class", "employees", "fitted over counted", log="y")
    for model, name in LAWS.items():
        rows = table[table.law == model]
        positions = np.arange(len(rows))
        fitted = rows.fitted_count.to_numpy()
        a.line(name, rows.low, tail_sums(fitted), *_STYLES[model], label=_LABELS[model])
        b.line(name, positions, fitted / rows["count"], *_STYLES[model], label=False)
    a.points("counted", rows.low, tail_sums(rows["count"].to_numpy()), index=BLACK)
    b.points("counted", positions, np.ones(len(rows)), index=BLACK)
    b.axes.set_xticks(positions, rows.employees.str.replace("-", "–"))
    b.axes.set_yticks([0.1, 0.2, 0.5, 1, 2], ["0.1", "0.2", "0.5", "1", "2"])
    b.axes.minorticks_off()
    figure.legend_of_all(columns=4)
    return figure
