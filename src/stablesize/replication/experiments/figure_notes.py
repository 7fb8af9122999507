"""Notes about the run, shown above the subplots of a figure."""

from pandas import DataFrame

from stablesize.plotting.figure import RecordedFigure

PUBLISHED_Q = 0.1


def note_q(figure: RecordedFigure, table: DataFrame) -> None:
    """Add a note with the growth probability in ``table``, unless it is the published one.

    That is the column ``q``, the probability per step that a ball attracts another. All rows are
    taken to have the same value.
    """
    if (q := table.q.iloc[0]) != PUBLISHED_Q:
        figure.notes.append(f"Growth probability $q$ = {q:g}.")
