"""What a running batch is given: its seeds, and checkpoints for its long runs."""

import contextlib
import json
import time
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from stablesize.base.digests import json_digest
from stablesize.base.errors import StablesizeError
from stablesize.base.writing import replacing
from stablesize.models.recording import Recording, System


class Job:
    """One batch of ``experiment``.

    ``checkpoint`` is rewritten every ``interval`` seconds with the finished recordings and the
    whole state of the current run. It is used again only by the same ``code``.
    """

    def __init__(
        self,
        experiment: str,
        seed: int,
        checkpoint: Path | None = None,
        code: str = "",
        interval: float = np.inf,
        say: Callable[[str], object] = lambda text: None,
    ) -> None:
        self._identity, self._say = [seed, experiment], say
        self._checkpoint, self._code, self._interval = checkpoint, code, interval
        self._arrays = self._load()
        self._saved_at = time.monotonic()

    def seed(self, **parameters: Any) -> int:
        """A seed that depends on the master seed, the experiment and ``parameters`` alone.

        It has 12 digits at most, so that a spreadsheet shows it whole.
        """
        seed = int(json_digest([*self._identity, parameters]), 16) % 10**12
        self._say(f"seed {seed}: {json.dumps(parameters)}")
        return seed

    def _load(self) -> dict[str, Any]:
        if self._checkpoint is None or not self._checkpoint.exists():
            return {}
        try:
            with self._checkpoint.open("rb") as stream, np.load(stream) as archive:
                arrays = dict(archive)
            return arrays if str(arrays.pop("code")) == self._code else {}
        except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile) as error:
            raise StablesizeError(
                f"{self._checkpoint} is damaged ({error}). Delete it and run the workflow again."
            ) from error

    def record(
        self, system: System, seed: int, burn_in: int, steps: int, tail_from: int = 1
    ) -> Recording:
        """Run ``system``, or go on from the checkpoint. ``seed`` tells the runs apart.

        Afterwards only the recording is sure to be current: a run that had finished before an
        interruption leaves ``system`` at its start, unless it was the last one.
        """
        recording = Recording(system, burn_in, steps, tail_from)
        live = {f"{seed}.recording.{name}": array for name, array in recording.state.items()}
        live |= {f"{seed}.system.{name}": array for name, array in system.state.items()}
        resumed = live.keys() & self._arrays.keys()
        for name in resumed:
            live[name][...] = self._arrays[name]
        if resumed:
            self._say(f"run {seed} resumes at step {recording.steps_done}")
        if not recording.finished:
            # Of the runs before this one, only the recordings are still needed.
            self._arrays = {k: v for k, v in self._arrays.items() if ".system." not in k} | live
            recording.complete(system, lambda done: self._save_if_due())
        return recording

    def _save_if_due(self) -> None:
        if self._checkpoint is not None and time.monotonic() - self._saved_at >= self._interval:
            with replacing(self._checkpoint) as stream:
                np.savez(stream, code=self._code, **self._arrays)
            self._saved_at = time.monotonic()

    def discard_checkpoint(self) -> None:
        """Call when the result is safely written."""
        if self._checkpoint is not None:
            with contextlib.suppress(OSError):
                self._checkpoint.unlink()
