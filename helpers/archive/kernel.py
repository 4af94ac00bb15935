"""Executing one notebook in a kernel of its own, which never outlives the call."""

import contextlib
import errno
import logging
import os
import re
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path
from typing import IO, Any

import nbformat
import zmq
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager
from jupyter_core.utils import run_sync
from papermill.engines import papermill_engines
from papermill.parameterize import parameterize_notebook

from helpers.archive.runs import FULL

_QUIET = logging.getLogger("salmoncast.kernel")
_QUIET.propagate = False
_QUIET.addHandler(logging.NullHandler())
for _name in ("papermill", "traitlets"):
    logging.getLogger(_name).disabled = True
# One thread for each kernel: the matrices are small, and parallel jobs would compete.
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_COLOUR = re.compile(r"\x1b\[[0-9;]*m")


class RunError(Exception):
    """A notebook did not run to its end."""


class _ThisPython(AsyncKernelManager):
    """Starts the Python that is running now, whatever kernel name the notebook was saved with."""

    def __init__(self, environment: dict[str, str], errors: IO[bytes], **options: Any) -> None:
        super().__init__(log=_QUIET, **options)
        self.environment, self.errors = environment, errors
        self.clients: list[Any] = []

    @property
    def kernel_spec(self) -> KernelSpec:
        argv = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
        return KernelSpec(argv=argv, language="python", display_name="Python")

    async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
        quiet = {"stdout": subprocess.DEVNULL, "stderr": self.errors}
        await super().start_kernel(**options | quiet | {"env": self.environment})

    def kill(self) -> None:
        """Stop the kernel at once, from any thread."""
        process = getattr(self.provisioner, "process", None)
        if process is not None:
            process.kill()

    def client(self, **options: Any) -> Any:
        self.clients.append(super().client(**options))
        return self.clients[-1]

    def close(self) -> None:
        """Papermill leaves a manager that it was given, and its clients, for the caller to shut down."""
        for client in self.clients:
            client.stop_channels()
        with contextlib.suppress(Exception):  # it may never have started
            run_sync(self.shutdown_kernel)(now=True)


def prepared(path: Path, values: dict[str, Any]) -> nbformat.NotebookNode:
    """The notebook with the values injected after its parameters cell."""
    notebook = nbformat.read(path, as_version=4)
    notebook.metadata.papermill = {}
    for cell in notebook.cells:
        cell.metadata.setdefault("tags", [])
        cell.metadata.papermill = {}
    return parameterize_notebook(notebook, values, kernel_name="python3", language="python")


def execute(notebook: nbformat.NotebookNode, folder: Path, home: Path, timeout: float, stop: threading.Event) -> None:
    """Run the notebook in place, in the directory `home`, with `folder` for its inputs and results."""
    with (
        tempfile.TemporaryDirectory(prefix="sc", ignore_cleanup_errors=True) as sockets,
        tempfile.TemporaryFile() as errors,
    ):
        # Socket files cannot collide as ports can. Windows has none, but one process never reuses a port.
        local = os.name == "posix" and zmq.has("ipc") and len(sockets) < 90
        address = {"transport": "ipc", "ip": str(Path(sockets) / "k")} if local else {}
        environment = _ONE_THREAD | dict(os.environ) | {"SALMONCAST_RUN": str(folder)}
        manager = _ThisPython(environment, errors, connection_file=str(Path(sockets) / "kernel.json"), **address)
        deadline, finished, why = time.monotonic() + timeout, threading.Event(), []

        def watch() -> None:
            while not finished.wait(0.1):
                if stop.is_set() or time.monotonic() > deadline:
                    why.append("interrupted" if stop.is_set() else f"timed out after {timeout:g} s (see --timeout)")
                    manager.kill()

        threading.Thread(target=watch, daemon=True).start()
        try:
            papermill_engines.execute_notebook_with_engine(
                None,
                notebook,
                kernel_name="python3",
                progress_bar=False,
                km=manager,
                resources={"metadata": {"path": str(home)}},
                store_widget_state=False,
            )
        except Exception as error:  # a dead kernel surfaces as any of several errors
            why.append(_why_it_died(notebook, error, errors))
        finally:
            finished.set()
            manager.close()
    for problem in (why or _cell_errors(notebook))[:1]:
        raise RunError(problem)


def _why_it_died(notebook: nbformat.NotebookNode, error: Exception, errors: IO[bytes]) -> str:
    """Whether the kernel ever started, with the last that it wrote to its standard error."""
    errors.seek(0)
    said = [
        line for line in errors.read().decode(errors="replace").splitlines() if line.strip() and "ncrypt" not in line
    ]
    last = "".join(f"\n  {line}" for line in said[-5:])
    if any(cell.metadata.papermill.get("start_time") for cell in notebook.cells if cell.cell_type == "code"):
        return f"the kernel died{'. It said:' + last if said else ', perhaps for lack of memory'}"
    fix = "Reinstall Salmoncast, or check that no file beside the notebook has the name of a Python module."
    return f"the kernel could not start ({error}). {fix}{' It said:' + last if said else ''}"


def _cell_errors(notebook: nbformat.NotebookNode) -> list[str]:
    """Every error output, the ones that papermill forgives (sys.exit, a widget's) too."""
    problems = []
    for number, cell in enumerate((cell for cell in notebook.cells if cell.cell_type == "code"), 1):
        for output in (output for output in cell.outputs if output.output_type == "error"):
            message = _COLOUR.sub("", output.evalue)
            if os.strerror(errno.ENOSPC) in message:
                return [FULL]
            notes = re.findall(r"This happened in .*", _COLOUR.sub("", "\n".join(output.traceback[-2:])))
            message = ". ".join([message, *notes[-1:]])
            problems.append(
                message if output.ename == "InputError" else f"cell {number} failed with {output.ename}: {message}"
            )
    return problems
