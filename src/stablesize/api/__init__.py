"""The public functions, each beside its result, with the table, JSON and plot of that result."""

from pathlib import Path

__path__.append(str(Path(__file__).parents[1] / "replication/legacy"))  # see that package
