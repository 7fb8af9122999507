"""An alias of `run_length`, for the notebooks in results folders of earlier releases."""

from stablesize.replication.experiments.run_length import LARGE_SYSTEM

__all__ = ["LARGE_SYSTEM"]
