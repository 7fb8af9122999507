"""The execution of a notebook with papermill, isolated from others that run at the same time."""

import os
import tempfile
from pathlib import Path
from typing import Any

import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import KernelManager

from stablesize.base.errors import StablesizeError
from stablesize.base.writing import write_text

# A socket's path may have about a hundred characters, which a job's own TMPDIR can use up.
_MAX_FOLDER_LENGTH = 60


def run_notebook(source: str, output: str, parameters: dict[str, Any]) -> None:
    """Execute the notebook ``source`` with ``parameters``, and write it to ``output``.

    ``output`` is in the folder notebooks/ of a results folder, and the notebook runs in that
    results folder.
    """
    is_too_long = len(tempfile.gettempdir()) > _MAX_FOLDER_LENGTH
    base = "/tmp" if is_too_long and Path("/tmp").is_dir() else None
    with tempfile.TemporaryDirectory(dir=base) as private:
        # Sockets in a private folder need no ports. With no kernel folders to search, the kernel
        # is this very Python; with a private IPython folder, no history file is shared.
        os.environ["IPYTHONDIR"] = private
        kernels = KernelManager(
            kernel_spec_manager=KernelSpecManager(kernel_dirs=[]),
            connection_file=f"{private}/kernel.json",
            transport="ipc",
            ip=f"{private}/kernel",
        )
        try:
            notebook = papermill.execute_notebook(
                str(Path(source).resolve()),
                None,
                parameters=parameters,
                cwd=str(Path(output).resolve().parent.parent),
                progress_bar=False,
                start_timeout=300,
                km=kernels,
            )
        except papermill.PapermillExecutionError as error:
            message = f"{source} failed: {error.ename}: {error.evalue}"
            raise StablesizeError(message, "notebook_failed") from error
        finally:
            if kernels.has_kernel:
                kernels.shutdown_kernel(now=True)
    write_text(output, nbformat.writes(notebook) + "\n")
