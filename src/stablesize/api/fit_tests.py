"""The level of a test, under the name by which the notebooks of the third release import it."""

from stablesize.api.fit_results import REJECTION_LEVEL as LEVEL

__all__ = ["LEVEL"]
