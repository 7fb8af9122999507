"""Panels of the true process."""

import pandas as pd

from stablesize.models.panels import from_process
from stablesize.theory.process import calibrate


def true_panel(turnover=0.1, iterations=10, seed=1, urns=3000, periods=8):
    process = calibrate(10, turnover, 0.01)
    return pd.DataFrame(from_process(process, urns, periods, iterations, seed))
