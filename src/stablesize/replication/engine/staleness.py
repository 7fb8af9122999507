"""The check of each result's origin with which a run starts. It trusts no dates."""

import sys
from typing import Any

from stablesize.errors import StablesizeError
from stablesize.replication.engine.origin import KEY, origin_of, record_of
from stablesize.replication.engine.store import read_record

_MOST_LISTED = 10


def _is_stale(job: Any) -> bool:
    record = record_of(job)
    if record is None or not record.exists():
        return False
    try:
        return read_record(record).get(KEY) != origin_of(job)
    except StablesizeError:  # a damaged file is reported by whatever reads it
        return False


def settle_stale_results(dag: Any, touching: bool) -> None:
    """Refuse a stale result that the run would keep, and remove one that a cluster is to replace.

    Snakemake removes it only when the job starts. If the job never did, and was still reported as
    a success, the old file would pass for its output.
    """
    due = set() if touching else set(dag.needrun_jobs())
    kept = sorted(str(record_of(job)) for job in dag.jobs if job not in due and _is_stale(job))
    if kept:
        more = f"\n  and {len(kept) - _MOST_LISTED} more" * (len(kept) > _MOST_LISTED)
        sys.exit(
            "stablesize: Snakemake would keep these results, but they were not made from the "
            "present data, config and code:\n  " + "\n  ".join(kept[:_MOST_LISTED]) + more + "\n"
            "Run without --touch and --rerun-triggers. If they are still refused, delete them, or "
            "name them after --forcerun."
        )
    for job in due:
        if not job.is_local and _is_stale(job) and (record := record_of(job)):
            record.unlink()
