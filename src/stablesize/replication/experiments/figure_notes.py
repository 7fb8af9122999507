"""Notes about the run, shown above the subplots of a figure."""

from pandas import DataFrame

from stablesize.plotting.figure import RecordedFigure

PUBLISHED_Q = 0.1


def note_q(figure: RecordedFigure, table: DataFrame) -> None:
    """Add a note with the growth probability in ``table``, unless it is the published one."""
    if (q := table.q.iloc[0]) != PUBLISHED_Q:
        figure.notes.append(f"Growth probability $q$ = {q:g}.")
