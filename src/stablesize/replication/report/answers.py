"""An alias of `legacy.answers`, for the notebooks in results folders of earlier releases."""

from stablesize.replication.legacy.answers import FOLLOWS, IS_RIGHT, as_reproduced, in_general

__all__ = ["FOLLOWS", "IS_RIGHT", "as_reproduced", "in_general"]
