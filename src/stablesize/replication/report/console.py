"""What the terminal shows of a run: its cost, its progress, and how it ended."""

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

from stablesize.base.errors import StablesizeError
from stablesize.base.terminal import complain, discard
from stablesize.replication.engine.logs import RELAYED, failure_in
from stablesize.replication.engine.staleness import says_up_to_date
from stablesize.replication.locations import workflow_root
from stablesize.replication.report.estimate import estimate
from stablesize.replication.report.run_warnings import run_warnings
from stablesize.replication.report.summary import NOT_DEFAULT, outcome

BRIEF = "STABLESIZE_BRIEF"  # `stablesize reproduce` sets it, to get progress in place of the log
_MOST_FAILURES, _MOST_DEPARTURES = 5, 50
_WAY_BACK = (
    "To get the full run back, run `make` with no other config, and with config/config.yaml as it "
    "came. To keep a run of your own beside it, add --directory."
)


class _Progress:
    """A bar on a terminal, and elsewhere a line for each tenth of the jobs."""

    def __init__(self, total: int) -> None:
        from tqdm import tqdm

        # Without the usual forecast: the longest jobs run first, and would make it far too long.
        layout = "{l_bar}{bar}| {n} of {total} jobs, {elapsed}"
        self._bar = tqdm(total=total, bar_format=layout, miniters=1, leave=False, disable=None)
        self._total, self._tenths = total, 0

    def show(self, done: int) -> None:
        if not self._bar.disable:
            self._bar.update(done - self._bar.n)
        elif (tenths := 10 * done // self._total) > self._tenths:
            self._tenths = tenths
            complain(f"{done} of {self._total} jobs done")

    def close(self) -> None:
        self._bar.close()


class Console:
    """It follows Snakemake's ``logger``, and has the last word when the process ends.

    ``workflow`` is Snakemake's own object, and ``departures`` those of the config from the default.
    ``seconds_of`` gives the expected time of a job.
    """

    current: "Console | None" = None  # that of the workflow which this process has loaded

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
        self._ending: Callable[[], None] | None = None
        self.is_interrupted = False
        Console.current = self
        logger.addFilter(self._follow)
        atexit.register(self._end_at_exit)

    def started(self, logs: Iterable[str]) -> None:
        """For ``onstart``."""
        self._full_log = next(iter(logs), None)
        self._ending = self._show_failure
        os.environ[RELAYED] = "1"
        if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            with contextlib.suppress(ValueError):  # only the main thread can have a handler
                signal.signal(signal.SIGINT, self._interrupt)

    def succeeded(self) -> None:
        """For ``onsuccess``. The errors so far were those of jobs that a later attempt finished."""
        self._ending = self._show_success
        self._errors.clear()

    def up_to_date(self) -> None:
        """For a run with no job, which reaches neither ``onstart`` nor ``onsuccess``."""
        if self._workflow.is_main_process and self._jobs_are_done():
            self.succeeded()

    def end(self) -> None:
        """Say how the run ended, unless that has been said."""
        ending, self._ending = self._ending, None
        if self._progress:
            self._progress.close()
        try:
            if ending:
                ending()
        except StablesizeError as error:
            complain(f"stablesize: {error}")

    def _end_at_exit(self) -> None:
        """Under plain Snakemake, nothing else would report a broken standard output."""
        try:
            self.end()
        except OSError as error:
            discard(sys.stdout)
            complain(f"stablesize: cannot write the output: {error.strerror}")

    def _interrupt(self, *_: object) -> None:
        self.is_interrupted = True
        raise KeyboardInterrupt

    def _follow(self, record: logging.LogRecord) -> bool:
        about = vars(record)
        event = about.get("event")
        if self.is_interrupted and record.levelno >= logging.ERROR:
            return False  # Ctrl-C ends the jobs too, and that is no error of theirs
        if event == LogEvent.WORKFLOW_STARTED and self._brief:
            self._be_brief()
        elif event == LogEvent.RUN_INFO:
            self._announce(record)
        elif event == LogEvent.PROGRESS and self._progress:
            self._progress.show(about["done"])
        elif event in (LogEvent.JOB_ERROR, LogEvent.GROUP_ERROR):
            self._failed_logs += [
                log for job in about.get("job_error_info", [about]) for log in job.get("log", [])
            ]
        return True

    def _announce(self, job_table: logging.LogRecord) -> None:
        """Add the cost of the jobs to Snakemake's table of them, or show it in its place."""
        if not self._workflow.touch:
            jobs = self._workflow.dag.needrun_jobs(exclude_finished=False)
            cost = estimate([self._seconds_of(job) for job in jobs])
            job_table.msg = f"{job_table.msg.rstrip()}\n\n{cost}\n"
            if self._brief:
                complain(cost)
        if self._brief:
            self._progress = _Progress(vars(job_table)["stats"]["total"])

    def _be_brief(self) -> None:
        """Keep the details from the terminal. The log file still gets everything."""
        for handler in self._logger.handlers:
            if isinstance(handler, logging.StreamHandler) and not hasattr(handler, "baseFilename"):
                handler.addFilter(partial(self._passes, handler))

    def _passes(self, handler: logging.Handler, record: logging.LogRecord) -> bool:
        if record.levelno >= logging.ERROR and self._progress:  # it waits for the ending
            self._errors.append(handler.format(record))
            return False
        return record.levelno >= logging.WARNING or says_up_to_date(record)

    def _jobs_are_done(self) -> bool:
        """Whether the run does its jobs and waits for them."""
        submits_only = self._workflow.remote_execution_settings.immediate_submit
        return not (self._workflow.dryrun or submits_only)

    def _current_outputs(self) -> list[str]:
        """The files that this run made or found up to date. Any other on disk may be stale."""
        dag = self._workflow.dag
        done = [job for job in dag.jobs if dag.finished(job) or not dag.needrun(job)]
        return [str(path) for job in done for path in job.output] if self._jobs_are_done() else []

    def _log_line(self) -> list[str]:
        return [f"Snakemake's full log: {self._full_log}"] if self._full_log else []

    def _warnings(self) -> list[str]:
        lines = run_warnings(self._folder, self._current_outputs())
        return ["", *lines] if lines else []

    def _show_success(self) -> None:
        results, lines = self._folder / "results", self._log_line()
        if self._departures:
            listed = [f"  {line}" for line in self._departures]
            if len(listed) > _MOST_DEPARTURES:
                listed[_MOST_DEPARTURES:] = [f"  and {len(listed) - _MOST_DEPARTURES} more"]
            lines += ["", NOT_DEFAULT, *listed]
            if self._folder == workflow_root():  # where `make` keeps the published run
                lines.append(_WAY_BACK)
        lines += self._warnings()
        if "results/report.html" in self._current_outputs():
            lines += ["", outcome(results), f"The report is {results / 'report.html'}"]
        else:
            lines += ["", f"The results are in {results}"]
        print("\n".join(lines), flush=True)
        if self._errors:  # of what Snakemake does after the jobs, such as its own report
            complain("\n".join(["", "stablesize: the jobs finished, but then:", *self._errors]))

    def _show_failure(self) -> None:
        if self.is_interrupted:
            complain("\nstablesize: the run was interrupted. Give the same command to go on.")
            return
        messages = {log: failure_in(self._folder / log) for log in self._failed_logs}
        lines = [f"{message}\n  (from {log})" for log, message in messages.items() if message]
        if len(lines) > _MOST_FAILURES:
            lines[_MOST_FAILURES:] = [f"{len(lines) - _MOST_FAILURES} more jobs failed."]
        # If no job could say why, Snakemake's own errors are all that there is.
        lines = lines or self._errors[-_MOST_FAILURES:]
        with contextlib.suppress(StablesizeError):  # a damaged table may be why the run failed
            lines = [*lines, *self._warnings()]
        complain("\n".join(["", "stablesize: the run did not finish.", *lines, *self._log_line()]))
