"""Fitting every job, and every group of jobs, into a cluster's time limit.

A `Batch` is the work of one job. Its ``duration`` is the expected time in seconds, and
``minutes(attempt)`` is the time to request if there is no limit. Short jobs are submitted together
as a *group*. A simulation that outlasts the limit is retried, and resumes from its checkpoint.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from stablesize.replication.engine.experiment import Batch

_CHECKPOINTS = 5  # at least, within one attempt
_USUAL_RETRIES = 3  # retries, as in the profiles
_USEFUL_SHARE = 0.5  # at least this share of an attempt is neither its start nor lost at its end


@dataclass(frozen=True)
class TimeLimit:
    """A cluster's limit on the runtime of a job.

    ``minutes`` is None for no limit. A group runs ``group_size`` jobs, one after another.
    """

    minutes: int | None
    group_size: int = 1

    def capped(self, wanted: int) -> int:
        """Return the ``wanted`` minutes, or the limit if that is less."""
        return min(wanted, self.minutes or wanted)

    def groups(self, batch: Batch[Any]) -> bool:
        """Return whether ``batch`` is to run in a group.

        It is if it is short, and a whole group of such batches fits into the limit.
        """
        group_minutes = batch.minutes(1) * self.group_size
        return batch.short and self.capped(group_minutes) == group_minutes

    def runtime(self, batch: Batch[Any], attempt: int) -> int:
        """Return the minutes to request for ``batch`` at this ``attempt``, within the limit.

        Snakemake adds up the minutes of a group's jobs, so each of those gets at most its share of
        the limit.
        """
        sharing = self.group_size if self.groups(batch) else 1
        return self.capped(batch.minutes(attempt) * sharing) // sharing

    def is_too_short_for(self, batch: Batch[Any]) -> bool:
        """Return whether ``batch`` is expected to need more than one job."""
        return self.minutes is not None and batch.duration > 60 * self.minutes

    def retries(self, batches: Iterable[Batch[Any]]) -> int | None:
        """Return how many retries the longest batch needs to finish from its checkpoints.

        To the usual number, one retry is added for each full half of the limit in its duration. The
        result is None if the usual number is enough.
        """
        longest = max(batch.duration for batch in batches)
        more = math.floor(longest / (_USEFUL_SHARE * 60 * self.minutes)) if self.minutes else 0
        return _USUAL_RETRIES + more if more else None

    def checkpoint_seconds(self, wanted: float) -> float:
        """Return the ``wanted`` seconds between checkpoints, but at most a fifth of the limit."""
        return min(wanted, 60 * (self.minutes or math.inf) / _CHECKPOINTS)
