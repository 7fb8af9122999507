"""An alias of `legacy.display`, for the notebooks in results folders of earlier releases."""

from stablesize.replication.legacy.display import LegacyResults as Results
from stablesize.replication.legacy.display import say, show_captioned, show_table
from stablesize.replication.report.results import number_table

__all__ = ["Results", "number_table", "say", "show_captioned", "show_table"]
