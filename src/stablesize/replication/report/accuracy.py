"""An alias of `legacy.accuracy`, for the notebooks in results folders of earlier releases."""

from stablesize.replication.legacy.accuracy import NOISE, accuracy, in_words

__all__ = ["NOISE", "accuracy", "in_words"]
