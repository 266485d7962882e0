"""Run code in a fresh kernel, and end the kernel when it passes a limit."""

import asyncio
import math
import subprocess
import threading
import time
from collections.abc import Awaitable, Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, cast

import psutil
from jupyter_client.kernelspec import KernelSpec, KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from jupyter_client.provisioning import LocalProvisioner
from nbclient import NotebookClient
from nbclient.exceptions import DeadKernelError
from nbformat.v4 import new_code_cell, new_notebook

from .environment import throwaway_python

# Takes the code and the seconds that it may use, and returns its error or "".
RunCode = Callable[[str, float], Awaitable[str]]

START_SECONDS = 120


class Stopped(Exception):
    """The kernel died, or was ended at a limit. The message says which."""


@dataclass(frozen=True)
class Limits:
    """What one run may use. Setting `stop` ends every run at once."""

    seconds: float
    gigabytes: float
    stop: threading.Event = field(default_factory=threading.Event)
    clock: Callable[[], float] = time.monotonic


@dataclass
class _Watch:
    """When the watchdog is to end the kernel, and afterwards why it did."""

    deadline: float = math.inf
    cause: str = "crashed or quit Python"


class _QuietClient(NotebookClient):
    """Keeps no output, so that an entry that prints for ever fills no memory."""

    def process_message(self, msg: dict[str, Any], cell: Any, cell_index: int) -> None:
        if msg["msg_type"] == "status":
            super().process_message(msg, cell, cell_index)


def in_fresh_kernel(
    prelude: str,
    steps: Callable[[RunCode], Awaitable[None]],
    home: Path,
    work: Path,
    limits: Limits,
) -> None:
    """Run `prelude` with no limit and then await `steps`, in the folder `work`.

    The kernel's own files, and whatever it installs, go to the folder `home`.

    Raises
    ------
    Stopped
        If the kernel dies or passes a limit.
    """
    # ZeroMQ cannot use the event loop that is the default on Windows.
    with asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:
        runner.run(_session(prelude, steps, home, work, limits))


async def _session(
    prelude: str,
    steps: Callable[[RunCode], Awaitable[None]],
    home: Path,
    work: Path,
    limits: Limits,
) -> None:
    python, variables = throwaway_python(home)
    manager = AsyncKernelManager(
        kernel_spec_manager=KernelSpecManager(kernel_dirs=[]),  # none that is installed
        connection_file=str(home / "kernel.json"),
    )
    cast(KernelSpec, manager.kernel_spec).argv[0] = str(python)
    reply: dict[str, Any] = {}
    client = _QuietClient(
        new_notebook(cells=[new_code_cell()]),
        km=manager,
        timeout=None,
        startup_timeout=START_SECONDS,
        record_timing=False,
        allow_errors=True,
        on_cell_error=lambda execute_reply, **_: reply.update(execute_reply["content"]),
    )
    watch = _Watch()

    async def error_of(code: str) -> str:
        reply.clear()
        await client.async_execute_cell(new_code_cell(code), 0)
        return f"{reply['ename']}: {reply['evalue']}" if reply else ""

    async def run_code(code: str, seconds: float) -> str:
        watch.deadline = limits.clock() + seconds
        try:
            return await error_of(code)
        except DeadKernelError:
            raise Stopped(watch.cause) from None
        finally:
            watch.deadline = math.inf

    try:
        await client.async_start_new_kernel(
            cwd=str(work),
            env=variables,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        kernel = psutil.Process(cast(LocalProvisioner, manager.provisioner).pid)
        await client.async_start_new_kernel_client()
        if error := await error_of(prelude):
            raise RuntimeError(f"the kernel could not be prepared: {error}")
        with _watchdog(kernel, limits, watch):
            await steps(run_code)
    finally:
        if client.kc is not None:
            client.kc.stop_channels()
        if manager.has_kernel:
            await manager.shutdown_kernel(now=True)


@contextmanager
def _watchdog(kernel: psutil.Process, limits: Limits, watch: _Watch) -> Iterator[None]:
    """Kill the kernel and its children at a limit, or else when the block ends.

    nbclient's own limit is for one cell, and needs an event loop that is not flooded.
    """
    done = threading.Event()
    family = {kernel}

    def cause() -> str:
        used = 0
        with suppress(psutil.Error):
            family.update(kernel.children(recursive=True))
        for process in list(family):
            try:
                used += process.memory_info().rss
            except psutil.Error:
                family.discard(process)
        if used > limits.gigabytes * 2**30:
            return f"passed the memory limit of {limits.gigabytes:g} GB"
        if limits.clock() > watch.deadline:
            return f"passed the time limit of {limits.seconds:g} s"
        return "was stopped by the marker" if limits.stop.is_set() else ""

    def keep_watch() -> None:
        while not done.wait(0.25):
            if found := cause():
                watch.cause = found
                break
        cause()  # to learn of the latest children
        for process in family:
            with suppress(psutil.Error):
                process.kill()

    thread = threading.Thread(target=keep_watch, daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()
