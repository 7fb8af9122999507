"""Starting jobs from a process that has imported their modules already.

Those imports take over a second, which is longer than most jobs compute. So a run on one machine
keeps a server that makes them once, and forks for each job, which thus still has a process of its
own. With no server, as on a cluster, a job runs where it is.
"""

import atexit
import contextlib
import gc
import os
import pickle
import signal
import socket
import socketserver
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Iterable
from importlib import import_module
from typing import ParamSpec

from stablesize.replication.engine.logs import Log, fail, logged

Arguments = ParamSpec("Arguments")

_ADDRESS = "STABLESIZE_WARM_START"
_ACCEPTED = b"."
_BACKENDS = ("matplotlib.backends.backend_agg", "matplotlib.backends.backend_pdf")
# Snakemake gives a job one thread of linear algebra, and sums depend on their number.
_ONE_THREAD = {
    f"{library}_NUM_THREADS": "1" for library in ("OMP", "GOTO", "OPENBLAS", "MKL", "NUMEXPR")
}


def start_server(modules: Iterable[str]) -> None:
    """Serve the jobs that this process starts, until it ends, with ``modules`` imported."""
    if sys.platform != "linux":  # elsewhere the system's own libraries are not safe to fork
        return
    folder = tempfile.TemporaryDirectory(prefix="stablesize-")  # which only this user can enter
    os.environ[_ADDRESS] = f"{folder.name}/socket"
    command = [sys.executable, "-P", "-m", __name__, str(os.getpid()), *dict.fromkeys(modules)]
    server = subprocess.Popen(command, stdin=subprocess.DEVNULL, env=os.environ | _ONE_THREAD)
    for step in (folder.cleanup, server.wait, server.terminate):  # the last one runs first
        atexit.register(step)


def run_warm(
    log: Log, job: Callable[Arguments, None], *args: Arguments.args, **kwargs: Arguments.kwargs
) -> None:
    """Call ``job``, keeping ``log``: in a fork of the server if there is one, and else here."""
    with socket.socket(socket.AF_UNIX) as connection:
        try:
            connection.connect(os.environ[_ADDRESS])
            accepted = connection.recv(1) == _ACCEPTED
        except (KeyError, OSError):
            accepted = False
        if accepted:
            try:
                connection.sendall(pickle.dumps((log, job, args, kwargs)))
                status = pickle.load(connection.makefile("rb"))
            except (EOFError, OSError):
                raise fail(log, "the job's process was killed, perhaps for its memory") from None
            sys.exit(status)
    with logged(log):
        job(*args, **kwargs)


class _Fork(socketserver.StreamRequestHandler):
    """One job. Its answer is the status with which its caller should exit."""

    def _end_with_caller(self) -> None:
        with contextlib.suppress(OSError):
            self.request.recv(1)
        os._exit(1)

    def handle(self) -> None:
        self.wfile.write(_ACCEPTED)
        log, job, args, kwargs = pickle.load(self.rfile)
        threading.Thread(target=self._end_with_caller, daemon=True).start()
        status: str | int | None = 0
        try:
            with logged(log):
                job(*args, **kwargs)
        except SystemExit as ending:
            status = ending.code
        self.wfile.write(pickle.dumps(status))


class _Server(socketserver.ForkingMixIn, socketserver.UnixStreamServer):
    max_children = request_queue_size = 4096  # Snakemake decides how many jobs run at once
    parent: int

    def service_actions(self) -> None:
        super().service_actions()
        if os.getppid() != self.parent:  # it was killed
            os._exit(0)


def _serve(parent: int, modules: list[str]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    gc.disable()
    # Whatever goes wrong here, the jobs run by themselves, and report it if it concerns them.
    with contextlib.suppress(Exception), _Server(os.environ[_ADDRESS], _Fork) as server:
        for module in (*modules, *_BACKENDS):
            import_module(module)
        import_module("numba").njit(lambda: None)()  # it loads most of itself at the first call
        gc.freeze()
        gc.enable()
        server.parent = parent
        server.serve_forever()


if __name__ == "__main__":
    _serve(int(sys.argv[1]), sys.argv[2:])
