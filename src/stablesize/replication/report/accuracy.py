"""The released names of the finite-size errors, for the notebooks in older results folders."""

from stablesize.replication.legacy.accuracy import in_words
from stablesize.replication.report.finite_errors import NOISE, accuracy

__all__ = ["NOISE", "accuracy", "in_words"]
