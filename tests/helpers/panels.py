"""Panels of the true process, and the kinds of the warnings about a panel."""

import re

import pandas as pd

from stablesize.models.panels import from_process
from stablesize.theory.process import calibrate


def true_panel(turnover=0.1, iterations=10, seed=1, urns=3000, periods=8):
    process = calibrate(10, turnover, 0.01)
    return pd.DataFrame(from_process(process, urns, periods, iterations, seed))


def note_kinds(found):
    return [note.kind for note in found.notes]


def count_in(note):
    """Return the only number in a warning, apart from any in a quoted example."""
    (count,) = re.findall(r"\d+", re.sub("'.*'", "", note))
    return int(count)
