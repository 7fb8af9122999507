"""What a figure says about its run, above its subplots."""

from pandas import DataFrame

from stablesize.plotting.figure import RecordedFigure

PUBLISHED_Q = 0.1


def note_q(figure: RecordedFigure, table: DataFrame) -> None:
    """Name the growth probability of ``table``, unless it is that of the published run."""
    if (q := table.q.iloc[0]) != PUBLISHED_Q:
        figure.notes.append(f"Growth probability $q$ = {q:g}.")
