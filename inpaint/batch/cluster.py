"""Running on a Dask cluster whose workers see the same files under the same paths."""

import asyncio
import logging
import os
import pickle
import time
from collections import Counter, deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any
from uuid import uuid4

from inpaint.batch.attempt import Attempt, attempt
from inpaint.core.errors import InpaintError, InputError, UntidyInterrupt
from inpaint.core.failure import describe
from inpaint.core.progress import Callback, Progress, Stage
from inpaint.core.threads import limit_threads
from inpaint.core.version import __version__
from inpaint.pipeline.job import Job
from inpaint.pipeline.report import Report
from inpaint.pipeline.run import run_job

_CONNECT_SECONDS = 4
_WORKER_SECONDS = 120  # with no worker at all; long enough for a batch queue or an autoscaler to start one
_SILENCE_SECONDS = 60  # from a scheduler that was there, before it counts as gone
_POLL_SECONDS = 1
_TASKS_PER_THREAD = 2  # in flight: one being filled, one on its way
_MISTAKES = (TypeError, ValueError, AttributeError, NameError, LookupError, ArithmeticError, AssertionError)
_GIVEN_UP: set[str] = set()  # on a worker: the runs that were interrupted


class Cluster:
    def __init__(self, client: Any, address: str, callback: Callback) -> None:
        self.client, self.address, self.callback = client, address, callback
        self.is_tidy = True  # no task that was asked to stop is unaccounted for
        self._name = uuid4().hex  # by which the workers know this run's tasks
        self._jobs: list[Any] = []  # the futures that write files

    def map(self, function: Callable[[Any], Any], items: Iterable[Any]) -> Iterator[Any]:
        """Like the built-in: ordered and lazy, with only a few items on the cluster at a time."""
        window = _TASKS_PER_THREAD * self.threads()
        pending: deque[Any] = deque()
        for item in items:
            pending.append(self._submit(function, item))
            if len(pending) >= window:
                yield self._result(pending.popleft())
        while pending:
            yield self._result(pending.popleft())

    def run(self, job: Job) -> Report:
        """`run_job` on one worker."""
        self.callback(Progress("filling on the cluster"))
        return self._result(self._submit_job(run_job, job))

    def attempts(self, jobs: list[Job]) -> Iterator[Attempt]:
        """Run whole jobs on the workers, and yield each one's end as it comes."""
        for job, future in self._as_finished(partial(self._submit_job, attempt), jobs, _TASKS_PER_THREAD):
            try:
                yield replace(self._result(future), job=job)
            except InpaintError as error:
                yield Attempt(job, error=str(error))

    def can_see(self, paths: list[Path]) -> bool:
        self.threads()
        with self._reaching():
            return all(self.client.run(_exist, paths, callback_timeout=_SILENCE_SECONDS).values())

    def each(
        self, function: Callable[..., Any], shared: Any, items: list[Any]
    ) -> Generator[tuple[Any, Any], None, None]:
        """`Workers.each`. ``shared`` travels to a worker once, and each task there gets a copy of its own."""
        sent = self._submit(bytes, pickle.dumps(shared))
        placed: dict[Any, str] = {}

        def submit(item: Any) -> Any:
            # Left to itself, Dask would queue them all on the worker that already has ``shared``.
            threads, busy = self._workers(), Counter(placed[each] for each in placed if not each.done())
            worker = min(threads, key=lambda address: busy[address] / threads[address])
            wish = {"workers": [worker], "allow_other_workers": True}
            placed[future := self._submit_stoppable(partial(_with_copy, function), item, sent, **wish)] = (
                worker
            )
            return future

        try:
            # None waits in a worker's queue: they are long, and another worker may be free first.
            for item, future in self._as_finished(submit, items, 1):
                yield item, self._result(future)
        finally:
            self.stop()

    def _as_finished(
        self, submit: Callable[[Any], Any], items: list[Any], per_thread: int
    ) -> Iterator[tuple[Any, Any]]:
        """Each item with its finished future."""
        waiting = deque(items)
        running: dict[Any, Any] = {}
        while waiting or running:
            window = per_thread * self.threads()
            while waiting and len(running) < window:
                item = waiting.popleft()
                running[submit(item)] = item
            for future in self._finished(list(running)):
                yield running.pop(future), future

    def threads(self) -> int:
        """How many tasks the cluster runs at once. Waits a while if it has no worker."""
        return sum(self._workers().values())

    def _workers(self) -> dict[str, int]:
        """The threads of each, by its address."""
        deadline = time.monotonic() + _WORKER_SECONDS
        while True:
            with self._reaching():
                workers = self.client.nthreads(callback_timeout=_SILENCE_SECONDS)
            if workers:
                return workers
            if time.monotonic() > deadline:
                raise InpaintError(
                    f"The cluster at {self.address} has no workers. Start one with dask worker."
                )
            self.callback(Stage.WAITING.at())
            time.sleep(_POLL_SECONDS)

    def stop(self) -> None:
        """Dask cannot stop a running task, so ask ours to, and wait until they have removed their files."""
        if not (running := [future for future in self._jobs if not future.done()]):
            return
        name, self._name, self._jobs = self._name, uuid4().hex, []  # a batch goes on to its next clip
        was_tidy, self.is_tidy = self.is_tidy, False
        self.callback(Stage.STOPPING.at())
        deadline = time.monotonic() + _SILENCE_SECONDS
        with suppress(InpaintError), self._reaching():
            # It is asked again and again, since a task may move to a worker that has only just come.
            while (
                (running := [future for future in running if not future.done()])
                and time.monotonic() < deadline
                and self.client.run(_give_up, name, on_error="ignore", callback_timeout=_CONNECT_SECONDS)
            ):
                self._wait(running)
            self.is_tidy = was_tidy and not running and self.client.status == "running"

    def _submit_job(self, function: Callable[..., Any], job: Job) -> Any:
        return self._submit_stoppable(function, _for_worker(job))

    def _submit_stoppable(self, function: Callable[..., Any], item: Any, *needed: Any, **wish: Any) -> Any:
        future = self._submit(partial(_until_given_up, self._name, function), item, *needed, **wish)
        self._jobs = [*(each for each in self._jobs if not each.done()), future]
        return future

    def _submit(self, function: Callable[..., Any], item: Any, *needed: Any, **wish: Any) -> Any:
        """``function`` is given ``item``, and then the results of the ``needed`` futures."""
        with self._reaching():
            return self.client.submit(_Task(function, item), *needed, pure=False, **wish)

    def _finished(self, futures: list[Any]) -> list[Any]:
        while not (done := [future for future in futures if future.done()]):
            if not self._wait(futures):
                self.threads()  # raises if the scheduler or all the workers are gone
        return done

    def _wait(self, futures: list[Any]) -> bool:
        """A short while, for any of them to end. Returns whether one did."""
        from distributed import wait

        # Dask's `wait` looks for the process's default client, which ours is not.
        with self._reaching(), self.client.as_current(), suppress(TimeoutError, CancelledError):
            wait(futures, _POLL_SECONDS, return_when="FIRST_COMPLETED")
        return any(future.done() for future in futures)

    def _result(self, future: Any) -> Any:
        self._finished([future])
        with self._reaching():
            return future.result()

    @contextmanager
    def _reaching(self) -> Iterator[None]:
        try:
            yield
        except (InpaintError, MemoryError):
            raise
        except Exception as error:
            if isinstance(error, _MISTAKES) and self.client.status == "running":
                raise  # a closed client raises these too
            cause = f"{type(error).__name__}: {' '.join(str(error).split())[:160]}"
            advice = "Check that it is running, and that its workers have inpaint and enough memory."
            raise InpaintError(f"The cluster at {self.address} failed ({cause}). {advice}") from error


@contextmanager
def connect(address: str, callback: Callback) -> Iterator[Cluster]:
    """Connect as a client only: nothing here listens on a port."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "--scheduler needs Dask. Install the cluster extra, or run: pip install distributed"
        ) from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL + 1)  # its failures reach us as exceptions
    callback(Stage.CONNECTING.at())
    try:
        asyncio.run(asyncio.wait_for(_greet(address), _CONNECT_SECONDS))
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False, direct_to_workers=False)
    except Exception as error:  # what answers on a wrong port can cause any
        raise InputError(
            f"No Dask scheduler answers at {address}. Check the address, and that it runs."
        ) from error
    cluster = Cluster(client, address, callback)
    try:
        yield cluster
    except (KeyboardInterrupt, GeneratorExit):
        with suppress(KeyboardInterrupt):  # a second Ctrl-C ends the wait
            cluster.stop()
        if not cluster.is_tidy:
            raise UntidyInterrupt(
                "Interrupted, but not every task on the cluster was seen to stop. They may still finish, or "
                "leave hidden .inpaint-* files, which the next run for the same outputs removes."
            ) from None
        raise
    finally:
        # Dask raises RuntimeError if it is closed just as it gives up on a scheduler that has gone.
        with suppress(OSError, CancelledError, RuntimeError):
            client.close(timeout=_CONNECT_SECONDS)


async def _greet(address: str) -> None:
    """The client's own time limit ends once a port accepts: it would wait for ever on one that is silent."""
    from distributed import Security, rpc

    async with rpc(address, connection_args=Security().get_connection_args("client")) as peer:
        await peer.ncores()


class _Task:
    """A call that Dask sends as it is, without looking inside the argument for its own collections."""

    def __init__(self, function: Callable[..., Any], item: Any) -> None:
        self.function, self.item, self.version = function, item, __version__
        self.__name__ = "inpaint"

    def __call__(self, *needed: Any) -> Any:
        if self.version != __version__:
            raise InpaintError(
                f"A worker has inpaint {__version__}, not {self.version}. Install the same one."
            )
        _use_one_thread()
        return self.function(self.item, *needed)


def _give_up(name: str) -> None:
    _GIVEN_UP.add(name)


def _until_given_up(name: str, function: Callable[..., Any], *arguments: Any) -> Any:
    def check(_: Progress) -> None:
        if name in _GIVEN_UP:
            raise InpaintError("The run was interrupted.")

    return function(*arguments, check)


def _with_copy(function: Callable[..., Any], item: Any, shared: bytes, callback: Callback) -> Any:
    """A worker's full disk is told as such, and not as a failure of the cluster."""
    try:
        return function(pickle.loads(shared), item, callback)
    except OSError as error:
        raise InpaintError(f"A worker failed: {describe(error)}") from None


def _exist(paths: list[Path]) -> bool:
    return all(map(os.path.exists, paths))


@cache
def _use_one_thread() -> None:
    """Once for each worker, which runs one task on each of its own threads."""
    limit_threads(1)


def _for_worker(job: Job) -> Job:
    """With absolute paths. It may overwrite: its output was free, so only a dead worker can have made one."""

    def absolute(path: Path | None) -> Path | None:
        return path and path.absolute()

    return replace(
        job,
        inputs=tuple(path.absolute() for path in job.inputs),
        output=job.output.absolute(),
        options=replace(
            job.options,
            mask=tuple(map(absolute, job.options.mask)),
            reference=absolute(job.options.reference),
            plan=absolute(job.options.plan),
        ),
        compare=absolute(job.compare),
        save_plan=absolute(job.save_plan),
        report=absolute(job.report),
        overwrite=True,
    )
