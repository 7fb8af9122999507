"""The names that the notebooks of the first release import."""

from stablesize.replication.report.display import Results, say, show_table

__all__ = ["Results", "say", "show_table"]
