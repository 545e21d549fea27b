"""Executors, on this machine's cores or on a Dask cluster, that stop when told."""

from __future__ import annotations

import _thread
import logging
import multiprocessing
import os
import signal
import sys
import threading
import traceback
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future, ProcessPoolExecutor
from contextlib import contextmanager
from functools import partial
from importlib.metadata import version
from multiprocessing.connection import Connection, wait
from types import FrameType
from typing import Any, NamedTuple

from diamond_sym.model.errors import InputError, SolveError

PATIENCE = 10.0  # seconds to wait for a Dask scheduler, and again for its first worker
MOST_ON_WINDOWS = 61  # workers in a pool


class Workers(NamedTuple):
    """An executor, or None for this process, and how many tasks it runs at once."""

    executor: Executor | None
    number: int


def core_count() -> int:
    """The cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def processes(number: int) -> Iterator[Workers]:
    """Workers on this machine. They drop their work when the block ends, or this process dies."""
    if number <= 1:
        yield Workers(None, 1)
        return
    if sys.platform == "win32":
        number = min(number, MOST_ON_WINDOWS)
    context = multiprocessing.get_context("spawn")
    lifeline, held = context.Pipe(duplex=False)
    pool = _Pool(number, context, initializer=_start_worker, initargs=(lifeline,))
    with lifeline, pool, held:
        try:
            with _interrupts_held():  # the workers inherit this, so that Ctrl-C reaches only us
                for _ in range(number):
                    pool.submit(int)
            yield Workers(pool, number)
        except BrokenExecutor:
            if sys.version_info < (3, 11, 5):  # there, the pool would wait to send to the dead
                pool._call_queue._reader.close()  # type: ignore[attr-defined]
            raise SolveError(
                "a worker process died, perhaps for lack of memory. Try fewer --jobs."
            ) from None


@contextmanager
def cluster(address: str) -> Iterator[Workers]:
    """The workers of the Dask scheduler at `address`, which reruns the tasks of any that dies."""
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install 'dask[distributed]'.") from None
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL + 1)  # we report it, once
    try:
        client = Client(address, timeout=PATIENCE, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(
            f"cannot reach a Dask scheduler at {address!r}: {error}. "
            "Give the address that `dask scheduler` prints, as in tcp://HOST:8786."
        ) from None
    with client:
        _check_workers(client, address)
        try:
            yield Workers(client.get_executor(pure=False), max(sum(client.nthreads().values()), 4))
        except (CancelledError, KilledWorker) as error:
            cause = "its workers keep dying" if isinstance(error, KilledWorker) else "it has gone"
            raise SolveError(f"the Dask cluster at {address} did not finish: {cause}.") from None


def _check_workers(client: Any, address: str) -> None:
    """There is a worker, and all run this release of diamond-sym."""
    try:
        client.wait_for_workers(1, timeout=PATIENCE)
    except TimeoutError:
        raise InputError(
            f"the Dask scheduler at {address} has no workers. Start one: dask worker {address}"
        ) from None
    ours = version("diamond-sym")
    for worker, theirs in client.run(version, "diamond-sym", on_error="return").items():
        if theirs != ours and not isinstance(theirs, OSError):
            raise InputError(
                f"the Dask worker {worker} lacks diamond-sym {ours}. Install it there."
            )


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Put off Ctrl-C until the block ends, where the system can."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


class _Pool(ProcessPoolExecutor):
    """Runs each task inside `_task`, by which a worker knows that it is in one."""

    def submit(self, function: Callable[..., Any], /, *args: Any, **options: Any) -> Future:
        return super().submit(_task, partial(function, *args, **options))


def _task(work: Callable[[], Any]) -> Any:
    return work()


def _start_worker(lifeline: Connection) -> None:
    signal.signal(signal.SIGINT, _drop_task)
    threading.Thread(target=_watch, args=(lifeline,), daemon=True).start()


def _watch(lifeline: Connection) -> None:
    """Once the parent lets go, interrupt every task; once it is dead, exit."""
    parent = multiprocessing.parent_process()
    assert parent
    wait([lifeline])
    while parent.is_alive():
        _thread.interrupt_main()
        parent.join(0.02)
    os._exit(1)


def _drop_task(number: int, frame: FrameType | None) -> None:
    """Only a task is interrupted: a worker stopped halfway through an answer hangs its pool."""
    if any(caller.f_code is _task.__code__ for caller, _ in traceback.walk_stack(frame)):
        raise KeyboardInterrupt
