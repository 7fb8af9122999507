"""An alias of `legacy.claim_tables`, for the notebooks in results folders of earlier releases."""

from stablesize.replication.legacy.claim_tables import overview

__all__ = ["overview"]
