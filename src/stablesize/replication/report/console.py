"""What the terminal shows of a run: its progress, and how it ended."""

import atexit
import logging
import os
import sys
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from snakemake_interface_logger_plugins.common import LogEvent

from stablesize.base.errors import StablesizeError
from stablesize.replication.engine.logs import RELAYED, failure_in
from stablesize.replication.engine.staleness import says_up_to_date
from stablesize.replication.report.summary import NOT_DEFAULT, WAY_BACK, outcome

BRIEF = "STABLESIZE_BRIEF"  # `stablesize reproduce` sets it, to get progress in place of the log
_MOST_FAILURES, _MOST_DEPARTURES = 5, 50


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
            print(f"{done} of {self._total} jobs done", file=sys.stderr)

    def close(self) -> None:
        self._bar.close()


class Console:
    """It follows Snakemake's ``logger``, and has the last word when the process ends.

    ``workflow`` is Snakemake's own object, and ``departures`` those of the config from the default.
    """

    def __init__(self, logger: logging.Logger, workflow: Any, departures: Sequence[str]) -> None:
        self._logger, self._workflow, self._departures = logger, workflow, departures
        self._brief = bool(os.environ.pop(BRIEF, None)) and not workflow.output_settings.dryrun
        self._folder = Path.cwd()
        self._progress: _Progress | None = None
        self._full_log: str | None = None
        self._failed_logs: list[str] = []
        self._errors: list[str] = []
        self._ending: Callable[[], None] = self._show_failure
        logger.addFilter(self._follow)

    def started(self, logs: Iterable[str]) -> None:
        """For ``onstart``."""
        self._full_log = next(iter(logs), None)
        os.environ[RELAYED] = "1"
        atexit.register(self._end)

    def succeeded(self) -> None:
        """For ``onsuccess``."""
        self._ending = self._show_success

    def up_to_date(self) -> None:
        """For a run with no job, which reaches neither ``onstart`` nor ``onsuccess``."""
        if self._has_report():
            self.succeeded()
            atexit.register(self._end)

    def _follow(self, record: logging.LogRecord) -> bool:
        about = vars(record)
        event = about.get("event")
        if event == LogEvent.WORKFLOW_STARTED and self._brief:
            self._be_brief()
        elif event == LogEvent.RUN_INFO and self._brief:
            self._progress = _Progress(about["stats"]["total"])
        elif event == LogEvent.PROGRESS and self._progress:
            self._progress.show(about["done"])
        elif event in (LogEvent.JOB_ERROR, LogEvent.GROUP_ERROR):
            self._failed_logs += [
                log for job in about.get("job_error_info", [about]) for log in job.get("log", [])
            ]
        return True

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

    def _has_report(self) -> bool:
        """Whether the run answers for the report. If not, the one on disk may be stale."""
        if self._workflow.dryrun or self._workflow.remote_execution_settings.immediate_submit:
            return False
        return any("results/report.html" in job.output for job in self._workflow.dag.jobs)

    def _end(self) -> None:
        if self._progress:
            self._progress.close()
        try:
            self._ending()
        except StablesizeError as error:
            print(f"stablesize: {error}", file=sys.stderr)

    def _log_line(self) -> list[str]:
        return [f"Snakemake's full log: {self._full_log}"] if self._full_log else []

    def _show_success(self) -> None:
        results, lines = self._folder / "results", self._log_line()
        if self._departures:
            listed = [f"  {line}" for line in self._departures]
            if len(listed) > _MOST_DEPARTURES:
                listed[_MOST_DEPARTURES:] = [f"  and {len(listed) - _MOST_DEPARTURES} more"]
            lines += ["", NOT_DEFAULT, *listed, WAY_BACK]
        if self._has_report():
            lines += ["", outcome(results), f"The report is {results / 'report.html'}"]
        else:
            lines += ["", f"The results are in {results}"]
        print("\n".join(lines))

    def _show_failure(self) -> None:
        messages = {log: failure_in(self._folder / log) for log in self._failed_logs}
        lines = [f"{message}\n  (from {log})" for log, message in messages.items() if message]
        if len(lines) > _MOST_FAILURES:
            lines[_MOST_FAILURES:] = [f"{len(lines) - _MOST_FAILURES} more jobs failed."]
        # If no job could say why, Snakemake's own errors are all that there is.
        lines = lines or self._errors[-_MOST_FAILURES:]
        ending = ["", "stablesize: the run did not finish.", *lines, *self._log_line()]
        print("\n".join(ending), file=sys.stderr)
