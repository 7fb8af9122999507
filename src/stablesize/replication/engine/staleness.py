"""The check of each result's provenance at the start of a run, by digests and not by dates.

A result's *record* is its JSON file, and its *provenance* there is the digests of the parameters,
code and input files that it was made from. The result is *stale* if its job would now have another
provenance. ``workflow``, ``dag`` and ``job`` are Snakemake's own objects.
"""

import logging
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NoReturn

import snakemake.api  # noqa: F401  # Imported first, snakemake.dag fails on a circular import.
from snakemake.common import NOTHING_TO_BE_DONE_MSG
from snakemake.dag import DAG

from stablesize.base.display import indented_list
from stablesize.base.errors import StablesizeError
from stablesize.replication.engine.provenance import KEY, as_recorded, provenance_of, records_of
from stablesize.replication.engine.store import DamagedError, read_checked, read_record

_MAX_LISTED = 10


def _stale_records(job: Any) -> Iterator[Path]:
    """Yield the JSON records of ``job`` whose provenance differs from the job's current one."""
    provenance = provenance_of(job) if records_of(job) else {}
    for record in records_of(job):
        try:
            recorded = read_record(record).get(KEY, {})
        except StablesizeError:  # it is missing, or its damage is reported by whatever reads it
            continue
        now, inputs = as_recorded(provenance, record), recorded.get("inputs", {})
        # An input that has been deleted to save space says nothing against the result.
        now["inputs"] = {name: found or inputs.get(name) for name, found in now["inputs"].items()}
        if recorded != now:
            yield record


def _exit_if_inputs_are_damaged(jobs: list[Any]) -> None:
    """Exit with an error if a result that ``jobs`` read is damaged.

    Such damage also makes their outputs look stale, but it is the better message.
    """
    for path in sorted({Path(path) for job in jobs for path in job.input}):
        is_table = path.suffix in (".csv", ".npz")
        try:
            if (
                path.parts[0] == "results"
                and path.exists()
                and (is_table or path.suffix == ".json")
            ):
                (read_checked if is_table else read_record)(path)
        except DamagedError as error:
            sys.exit(f"stablesize: {error}")
        except StablesizeError:  # it has no record, like a user's data in this folder
            continue


def _exit_with_stale_results(workflow: Any, jobs: list[Any]) -> NoReturn:
    """Exit with a list of the stale results of ``jobs``, and mark those jobs for a rerun."""
    _exit_if_inputs_are_damaged(jobs)
    names = sorted(str(record) for job in jobs for record in _stale_records(job))
    listing = "\n".join(indented_list(names, _MAX_LISTED))
    message = (
        "stablesize: Snakemake would keep these results, but they were not made from the "
        f"current data, config and code:\n{listing}\n"
        "This happens after --touch or --rerun-triggers. "
    )
    if not workflow.dryrun:
        for job in jobs:
            workflow.persistence.started(job)  # as incomplete, it is made again by the next run
        message += "The next run without --touch makes them again."
    sys.exit(message)


def settle_stale_results(workflow: Any) -> None:
    """Exit if the run would keep a stale result, and remove those that cluster jobs will replace.

    Snakemake removes an old output only when its job starts. If the job never did, and was still
    reported as a success, the old file would pass for its output. Under --touch no job is run, so
    every result counts as kept.
    """
    due = set() if workflow.touch else set(workflow.dag.needrun_jobs())
    kept = [job for job in workflow.dag.jobs if job not in due and any(_stale_records(job))]
    if kept:
        _exit_with_stale_results(workflow, kept)
    for job in due:
        if not job.is_local:
            for record in _stale_records(job):
                record.unlink()


def _is_moved_and_stale(job: Any) -> bool:
    """Return whether ``job``'s outputs are stale and unknown to Snakemake, as after a copy."""
    is_ours = hasattr(job.rule.params, "code")  # a workflow that imports this has other rules
    if not is_ours or job.dag.workflow.persistence.has_metadata(job):
        return False
    # The report has no record to vouch for it, and takes only seconds.
    return not records_of(job) or any(_stale_records(job))


def rerun_stale_moved_results() -> None:
    """Have Snakemake rerun the stale results of which its folder .snakemake/ knows nothing.

    Such results were copied from elsewhere, and Snakemake would keep them whatever their code and
    parameters. It has no hook between finding its jobs and choosing those to run, so this extends
    the step in which it forces the incomplete ones. Should a later Snakemake drop that step, then
    `settle_stale_results` still rejects the results.
    """
    force_incomplete: Any = getattr(DAG, "check_incomplete", None)

    async def force_incomplete_and_stale(dag: Any) -> None:
        await force_incomplete(dag)
        if dag.workflow.is_main_process:
            for job in filter(_is_moved_and_stale, dag.jobs):
                dag.forcefiles.update(job.output)

    DAG.check_incomplete = force_incomplete_and_stale


def says_up_to_date(record: logging.LogRecord) -> bool:
    """Return whether this is the message with which Snakemake ends a run that has no job."""
    return record.msg == NOTHING_TO_BE_DONE_MSG


def when_up_to_date(logger: logging.Logger, action: Callable[[], None]) -> None:
    """Call ``action`` if Snakemake finds no job to run, be it in a dry run or a real one.

    Such a run keeps every result, so it needs the check most. But Snakemake then calls neither
    ``onstart`` nor ``onsuccess``, and its message to ``logger`` carries no event. So the message is
    the only sign, and it is recognised by Snakemake's own constant, whatever its wording. The
    action comes before the message is shown, and can end the run.
    """

    def follow(record: logging.LogRecord) -> bool:
        if says_up_to_date(record):
            action()
        return True

    logger.addFilter(follow)
