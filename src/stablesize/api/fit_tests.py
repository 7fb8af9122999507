"""The level of the goodness-of-fit test, under the name that older notebooks import."""

from stablesize.api.fit_results import REJECTION_LEVEL as LEVEL

__all__ = ["LEVEL"]
