"""A batch on local processes. Unlike the standard pool, it outlives a worker that is killed."""

import multiprocessing
import os
import signal
import threading
import time
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from multiprocessing.connection import Connection, wait
from typing import Any

from inpaint.batch.attempt import Attempt, attempt
from inpaint.core.failure import library_warnings_hidden
from inpaint.core.interrupts import ignoring_ctrl_c, signal_main_thread, unwinding_on
from inpaint.core.progress import Callback, Progress, Stage
from inpaint.core.threads import limit_threads, thread_count
from inpaint.pipeline.job import Job

_CLEANUP_SECONDS = 5  # for a stopped worker to remove its temporary file, before it is killed
_KILLED = "Its worker was killed twice, perhaps for lack of memory. Try it alone, or with fewer --jobs."


def share_cores(requested: int, jobs: int) -> tuple[int, int]:
    """Processes and threads for each, which together never exceed the cores."""
    processes = max(1, min(requested, jobs, thread_count()))
    return processes, thread_count() // processes


def run_in_processes(jobs: list[Job], requested: int, callback: Callback) -> Iterator[Attempt]:
    """Yield each job's end as it comes. A job whose worker dies is tried once more, on a new one."""
    processes, threads = share_cores(requested, len(jobs))
    waiting, retried = deque(jobs), set()
    workers = [_Worker(threads) for _ in range(processes)]
    try:
        while waiting or any(worker.job for worker in workers):
            for worker in workers:
                if waiting and worker.job is None:
                    worker.give(waiting.popleft())
            ready = wait([worker.connection for worker in workers if worker.job])
            for worker in [each for each in workers if each.connection in ready]:
                job, message = worker.receive()
                if isinstance(message, Progress):
                    callback(message)
                elif message is not None or job.output in retried:
                    yield message or Attempt(job, error=_KILLED)
                else:  # whatever stands under the output's name now is the dead worker's
                    retried.add(job.output)
                    waiting.appendleft(replace(job, overwrite=True))
    finally:
        for worker in workers:
            worker.stop()
        for worker in workers:
            worker.join()


class _Worker:
    """One process with at most one job. It is started when it is first needed, and again if it dies."""

    def __init__(self, threads: int) -> None:
        self.threads = threads
        self.job: Job | None = None
        self.process: Any = None
        self.connection: Any = None
        self.lifeline: Any = None  # the worker stops when this closes, as it does if we are killed

    def give(self, job: Job) -> None:
        if self.process is None:
            self._start()
        self.job = job
        with suppress(OSError):  # a death shows in `receive`
            self.connection.send(job)

    def receive(self) -> tuple[Job, Attempt | Progress | None]:
        """The job with news of it, which is None if the process died."""
        job = self.job
        assert job is not None
        try:
            message = self.connection.recv()
        except (EOFError, OSError):
            message = None
            self.join()
        if not isinstance(message, Progress):
            self.job = None
        return job, message

    def stop(self) -> None:
        if self.process is not None:
            self.lifeline.close()

    def join(self) -> None:
        if self.process is not None:
            self.process.join(_CLEANUP_SECONDS)
            self.process.kill()
            self.process.join()
            self.connection.close()
            self.lifeline.close()
            self.process = None

    def _start(self) -> None:
        context = multiprocessing.get_context("spawn")
        self.connection, theirs = context.Pipe()
        watched, self.lifeline = context.Pipe(duplex=False)
        process = context.Process(
            target=ignoring_ctrl_c,
            args=(f"{__name__}:{_serve.__name__}", theirs, watched, self.threads),
            daemon=True,
        )
        # Ctrl-C reaches the whole group. Only we act on it: on Unix, a worker inherits this.
        previous = signal.signal(signal.SIGINT, signal.SIG_IGN)
        try:
            process.start()
            self.process = process
        finally:
            signal.signal(signal.SIGINT, previous)
            theirs.close()
            watched.close()


def _serve(connection: Connection, lifeline: Connection, threads: int) -> None:
    def pass_on(progress: Progress) -> None:
        if progress.kind is Stage.COMPILING:
            connection.send(progress)

    with (
        suppress(EOFError, OSError, SystemExit),
        unwinding_on([signal.SIGTERM], SystemExit),
        library_warnings_hidden(),
    ):
        threading.Thread(target=_stop_when_closed, args=(lifeline,), daemon=True).start()
        limit_threads(threads)
        while True:
            connection.send(attempt(connection.recv(), pass_on))
    os._exit(0)  # nothing is left to save, and unloading the compiler takes a while


def _stop_when_closed(lifeline: Connection) -> None:
    """Unwind, so that temporary files are removed. On Windows, ``terminate`` would give no chance to.

    A library may swallow the exception, so it is raised again and again. In the end the process just exits.
    """
    wait([lifeline])
    for _ in range(_CLEANUP_SECONDS):
        signal_main_thread(signal.SIGTERM)
        time.sleep(1)
    os._exit(1)
