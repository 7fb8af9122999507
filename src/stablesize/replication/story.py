"""The notebooks that release 1.0 left in its results folders import these names from here."""

from stablesize.replication.report.display import Results, say, show_table

__all__ = ["Results", "say", "show_table"]
