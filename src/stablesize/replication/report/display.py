"""An alias of `legacy.display`, for the notebooks in results folders of earlier releases."""

from stablesize.replication.legacy.display import (
    Results,
    number_table,
    say,
    show_captioned,
    show_table,
)

__all__ = ["Results", "number_table", "say", "show_captioned", "show_table"]
