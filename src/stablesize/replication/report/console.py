"""The terminal output of a run: its estimated cost, its progress, and a closing summary.

In brief mode, which `stablesize reproduce` requests, a progress bar replaces Snakemake's log on the
terminal. `complain` writes a line to standard error, whether or not it reports a fault.
"""

import atexit
import contextlib
import logging
import os
import signal
import sys
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from snakemake_interface_logger_plugins.common import LogEvent

from stablesize.base.display import indented_list
from stablesize.base.errors import StablesizeError
from stablesize.base.terminal import complain, discard
from stablesize.replication.engine.logs import RELAYED, failure_in
from stablesize.replication.engine.staleness import says_up_to_date
from stablesize.replication.locations import workflow_root
from stablesize.replication.report.estimate import estimate
from stablesize.replication.report.run_warnings import run_warnings
from stablesize.replication.report.summary import NOT_DEFAULT, read_tallies

BRIEF = "STABLESIZE_BRIEF"  # `stablesize reproduce` sets it, to get progress in place of the log
_MAX_FAILURES = 5
_MAX_DEPARTURES = 50
_HOW_TO_RESTORE = (
    "To restore the default results, run `make` with the original config/config.yaml and no other "
    "config. To keep your own run in a separate folder, add --directory."
)


class _Progress:
    """A progress bar on a terminal. Other outputs get a line for each tenth of the jobs."""

    def __init__(self, total: int) -> None:
        from tqdm import tqdm

        # The remaining time is left out: the longest jobs run first, and would inflate it.
        layout = "{l_bar}{bar}| {n} of {total} jobs, {elapsed}"
        self._bar = tqdm(total=total, bar_format=layout, miniters=1, leave=False, disable=None)
        self._total, self._tenths = total, 0

    def show(self, done: int) -> None:
        """Report that ``done`` jobs have finished."""
        if not self._bar.disable:
            self._bar.update(done - self._bar.n)
        elif (tenths := 10 * done // self._total) > self._tenths:
            self._tenths = tenths
            complain(f"{done} of {self._total} jobs done")

    def close(self) -> None:
        self._bar.close()


class Console:
    """A filter on Snakemake's ``logger`` that shows progress, and a summary when the run ends.

    ``workflow`` is Snakemake's own object. ``departures`` has a line for each key in which the
    config differs from the default. ``seconds_of`` gives the expected time of a job.
    """

    current: "Console | None" = None  # the console of the workflow that this process has loaded

    def __init__(
        self,
        logger: logging.Logger,
        workflow: Any,
        departures: Sequence[str],
        seconds_of: Callable[[Any], float],
    ) -> None:
        self._logger, self._workflow, self._departures = logger, workflow, departures
        self._seconds_of = seconds_of
        self._brief = bool(os.environ.pop(BRIEF, None)) and not workflow.output_settings.dryrun
        self._folder = Path.cwd()
        self._progress: _Progress | None = None
        self._full_log: str | None = None
        self._failed_logs: list[str] = []
        self._errors: list[str] = []
        self._show_summary: Callable[[], None] | None = None
        self.is_interrupted = False
        Console.current = self
        logger.addFilter(self._on_log_record)
        atexit.register(self._end_at_exit)

    def started(self, logs: Iterable[str]) -> None:
        """Record the start of the jobs. The ``onstart`` handler calls this with its ``log``.

        From here on the run counts as failed until `succeeded` is called. The environment variable
        `RELAYED` tells the jobs that the closing summary will show why they failed, so that they
        need not.
        """
        self._full_log = next(iter(logs), None)
        self._show_summary = self._show_failure
        os.environ[RELAYED] = "1"
        if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            with contextlib.suppress(ValueError):  # only the main thread can have a handler
                signal.signal(signal.SIGINT, self._on_interrupt)

    def succeeded(self) -> None:
        """Record that the run succeeded. The ``onsuccess`` handler calls this.

        Any errors so far belong to jobs that succeeded on a later attempt, so they are discarded.
        """
        self._show_summary = self._show_success
        self._errors.clear()

    def up_to_date(self) -> None:
        """Record the success of a run with no jobs, which calls neither Snakemake handler."""
        if self._workflow.is_main_process and self._waits_for_jobs():
            self.succeeded()

    def end(self) -> None:
        """Print the closing summary of the run, unless it has been printed already."""
        show_summary, self._show_summary = self._show_summary, None
        if self._progress:
            self._progress.close()
        try:
            if show_summary:
                show_summary()
        except StablesizeError as error:
            complain(f"stablesize: {error}")

    def _end_at_exit(self) -> None:
        """Call `end` when the process exits, and report a failure to write standard output.

        Under plain Snakemake, nothing else would report that failure.
        """
        try:
            self.end()
        except OSError as error:
            discard(sys.stdout)
            complain(f"stablesize: cannot write the output: {error.strerror}")

    def _on_interrupt(self, *_: object) -> None:
        """Handle Ctrl-C as Python does, and remember that it was pressed."""
        self.is_interrupted = True
        raise KeyboardInterrupt

    def _on_log_record(self, record: logging.LogRecord) -> bool:
        """Update the state from one of Snakemake's log records, and return whether to keep it."""
        fields = vars(record)
        event = fields.get("event")
        if self.is_interrupted and record.levelno >= logging.ERROR:
            return False  # Ctrl-C ends the jobs too, so their errors are not reported
        if event == LogEvent.WORKFLOW_STARTED and self._brief:
            self._filter_terminal_output()
        elif event == LogEvent.RUN_INFO:
            self._show_cost(record)
        elif event == LogEvent.PROGRESS and self._progress:
            self._progress.show(fields["done"])
        elif event in (LogEvent.JOB_ERROR, LogEvent.GROUP_ERROR):
            # The error of a group lists its jobs. The error of one job has the same fields itself.
            for job in fields.get("job_error_info", [fields]):
                self._failed_logs += job.get("log", [])
        return True

    def _show_cost(self, job_table: logging.LogRecord) -> None:
        """Add the estimated cost to Snakemake's table of jobs.

        In brief mode that table is hidden, so print the cost by itself and start the progress bar.
        """
        if not self._workflow.touch:
            jobs = self._workflow.dag.needrun_jobs(exclude_finished=False)
            cost = estimate([self._seconds_of(job) for job in jobs])
            job_table.msg = f"{job_table.msg.rstrip()}\n\n{cost}\n"
            if self._brief:
                complain(cost)
        if self._brief:
            self._progress = _Progress(vars(job_table)["stats"]["total"])

    def _filter_terminal_output(self) -> None:
        """Hide Snakemake's details from the terminal. The log file still gets everything."""
        for handler in self._logger.handlers:
            if isinstance(handler, logging.StreamHandler) and not hasattr(handler, "baseFilename"):
                handler.addFilter(partial(self._is_shown, handler))

    def _is_shown(self, handler: logging.Handler, record: logging.LogRecord) -> bool:
        """Return whether the terminal shows ``record`` in brief mode.

        Once the jobs have started, errors are held back for the closing summary.
        """
        if record.levelno >= logging.ERROR and self._progress:
            self._errors.append(handler.format(record))
            return False
        return record.levelno >= logging.WARNING or says_up_to_date(record)

    def _waits_for_jobs(self) -> bool:
        """Return whether Snakemake runs the jobs and waits for them to finish."""
        submits_only = self._workflow.remote_execution_settings.immediate_submit
        return not (self._workflow.dryrun or submits_only)

    def _current_outputs(self) -> list[str]:
        """Return the files that this run made or found up to date. Any other may be stale."""
        dag = self._workflow.dag
        done = [job for job in dag.jobs if dag.finished(job) or not dag.needrun(job)]
        return [str(path) for job in done for path in job.output] if self._waits_for_jobs() else []

    def _log_line(self) -> list[str]:
        """Return a list with the line that names Snakemake's log, or an empty one if no job ran."""
        return [f"Snakemake's full log: {self._full_log}"] if self._full_log else []

    def _warning_lines(self) -> list[str]:
        """Return the warnings about the run's grid points, after a blank line if there are any.

        They name the points whose simulations missed their mean size or drifted.
        """
        lines = run_warnings(self._folder, self._current_outputs())
        return ["", *lines] if lines else []

    def _show_success(self) -> None:
        """Print the changes to the config, the warnings, the tallies and the results' path.

        The tallies count the paper's claims by their answers. They are shown only if the article is
        among this run's outputs.
        """
        results = self._folder / "results"
        lines = self._log_line()
        if self._departures:
            lines += ["", NOT_DEFAULT, *indented_list(self._departures, _MAX_DEPARTURES)]
            if self._folder == workflow_root():  # where `make` keeps the published run
                lines.append(_HOW_TO_RESTORE)
        lines += self._warning_lines()
        if "results/report.html" in self._current_outputs():
            lines += ["", read_tallies(results), f"The report is {results / 'report.html'}"]
        else:
            lines += ["", f"The results are in {results}"]
        print("\n".join(lines), flush=True)
        if self._errors:  # from a step after the jobs, such as Snakemake's own report
            complain("\n".join(["", "stablesize: a step after the jobs failed:", *self._errors]))

    def _show_failure(self) -> None:
        """Print the error of each failed job, or say that the run was interrupted."""
        if self.is_interrupted:
            complain("\nstablesize: the run was interrupted. Run the same command to resume it.")
            return
        messages = {log: failure_in(self._folder / log) for log in self._failed_logs}
        lines = [f"{message}\n  (from {log})" for log, message in messages.items() if message]
        if len(lines) > _MAX_FAILURES:
            lines[_MAX_FAILURES:] = [f"{len(lines) - _MAX_FAILURES} more jobs failed."]
        # If no job's log names a cause, fall back on Snakemake's own errors.
        lines = lines or self._errors[-_MAX_FAILURES:]
        with contextlib.suppress(StablesizeError):  # a damaged table may be why the run failed
            lines = [*lines, *self._warning_lines()]
        complain("\n".join(["", "stablesize: the run did not finish.", *lines, *self._log_line()]))
