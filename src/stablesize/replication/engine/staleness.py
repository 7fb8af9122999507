"""The check of each result's origin with which a run starts. It trusts no dates."""

import sys
from typing import Any

from stablesize.base.errors import StablesizeError
from stablesize.replication.engine.origin import KEY, origin_of, record_of
from stablesize.replication.engine.store import read_record

_MOST_LISTED = 10


def _is_stale(job: Any) -> bool:
    record = record_of(job)
    if record is None or not record.exists():
        return False
    try:
        recorded = read_record(record).get(KEY, {})
    except StablesizeError:  # a damaged file is reported by whatever reads it
        return False
    now, inputs = origin_of(job) or {}, recorded.get("inputs", {})
    # An input that has been deleted to save space says nothing against the result.
    now["inputs"] = {name: found or inputs.get(name) for name, found in now["inputs"].items()}
    return recorded != now


def settle_stale_results(workflow: Any) -> None:
    """Refuse a stale result that the run would keep, and remove one that a cluster is to replace.

    Snakemake removes it only when the job starts. If the job never did, and was still reported as
    a success, the old file would pass for its output.
    """
    due = set() if workflow.touch else set(workflow.dag.needrun_jobs())
    if kept := [job for job in workflow.dag.jobs if job not in due and _is_stale(job)]:
        for job in () if workflow.dryrun else kept:
            workflow.persistence.started(job)  # as incomplete, it is made again by the next run
        names = sorted(str(record_of(job)) for job in kept)
        names[_MOST_LISTED:] = [f"and {len(kept) - _MOST_LISTED} more"] * (len(kept) > _MOST_LISTED)
        sys.exit(
            "stablesize: Snakemake would keep these results, but they were not made from the "
            "present data, config and code:\n  " + "\n  ".join(names) + "\n"
            "This happens after --touch or --rerun-triggers, or when .snakemake/ was lost. "
            + ("" if workflow.dryrun else "The next run without --touch makes them again.")
        )
    for job in due:
        if not job.is_local and _is_stale(job) and (record := record_of(job)):
            record.unlink()
