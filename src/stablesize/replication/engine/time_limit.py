"""Fitting every job, and every group of jobs, into a cluster's time limit."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from stablesize.replication.engine.experiment import Batch

_CHECKPOINTS = 5  # at least, within one attempt
_FOR_FAILURES = 3  # retries, as in the profiles
_USEFUL = 0.5  # at least this share of an attempt is neither its start nor lost at its end


@dataclass(frozen=True)
class TimeLimit:
    """``minutes`` is None for no limit. A group runs ``group_size`` jobs, one after another."""

    minutes: int | None
    group_size: int = 1

    def capped(self, wanted: int) -> int:
        """The time that a job of its own may ask for."""
        return min(wanted, self.minutes or wanted)

    def groups(self, batch: Batch[Any]) -> bool:
        """Whether ``batch`` is short, and fits into its share of a group's time."""
        whole_group = batch.minutes(1) * self.group_size
        return batch.short and self.capped(whole_group) == whole_group

    def runtime(self, batch: Batch[Any], attempt: int) -> int:
        """The minutes to ask for. Those of a group's members add up."""
        sharing = self.group_size if self.groups(batch) else 1
        return self.capped(batch.minutes(attempt) * sharing) // sharing

    def is_too_short_for(self, batch: Batch[Any]) -> bool:
        """Whether ``batch`` is expected to need more than one job."""
        return self.minutes is not None and batch.duration > 60 * self.minutes

    def retries(self, batches: Iterable[Batch[Any]]) -> int | None:
        """Enough to carry the longest batch over the limit; None if the usual number will do."""
        longest = max(batch.duration for batch in batches)
        more = math.floor(longest / (_USEFUL * 60 * self.minutes)) if self.minutes else 0
        return _FOR_FAILURES + more if more else None

    def checkpoint_seconds(self, wanted: float) -> float:
        """``wanted``, or less if a job could otherwise end before it has saved anything."""
        return min(wanted, 60 * (self.minutes or math.inf) / _CHECKPOINTS)
