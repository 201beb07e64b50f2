"""Running kernels side by side.

Work is always cut into the same pieces, and their results are combined in the same order, so the
number of threads never changes a pixel.
"""

import os
import sys
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from functools import cache, partial
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

Item = TypeVar("Item")
Value = TypeVar("Value")
Mapper = Callable[[Callable[[Any], Any], Iterable[Any]], Iterable[Any]]  # ordered and lazy, like `map`
Tick = Callable[[float], object]  # told the share of some work that is done

_LIMIT = "INPAINT_THREADS"
_TASKS_PER_THREAD = 3  # with fewer, the last task would leave the other threads idle for too long
_worker = threading.local()


def thread_count() -> int:
    """``INPAINT_THREADS`` if it is set, or else the cores that this process may use."""
    limit = os.environ.get(_LIMIT, "")
    if limit.isdecimal() and int(limit) > 0:
        return int(limit)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def limit_threads(count: int) -> None:
    """Hold this whole process to ``count`` threads: our own, and those of BLAS and OpenCV."""
    from threadpoolctl import threadpool_limits

    # The variables reach the libraries that are loaded later, the calls those that already are.
    for name in (
        _LIMIT,
        "OMP_NUM_THREADS",
        "OPENBLAS_NUM_THREADS",
        "VECLIB_MAXIMUM_THREADS",
        "OPENCV_FOR_THREADS_NUM",
    ):
        os.environ[name] = str(count)
    threadpool_limits(count)
    if "cv2" in sys.modules:
        sys.modules["cv2"].setNumThreads(count)


def parallel_map(function: Callable[[Item], Value], items: Iterable[Item]) -> list[Value]:
    """``function`` of each item, in order, computed on all threads. A nested call stays on its thread.

    The calling thread works too: pieces may take under a millisecond, and waking a thread is not free.
    """
    waiting = deque(enumerate(items))
    helpers = min(thread_count(), len(waiting)) - 1
    if helpers < 1 or getattr(_worker, "busy", False):
        return [function(item) for _, item in waiting]
    results: dict[int, Value] = {}

    def work() -> None:
        try:
            while (piece := _take(waiting)) is not None:
                results[piece[0]] = function(piece[1])
        finally:
            waiting.clear()  # after a failure or Ctrl-C, the others stop too

    futures = [_pool(thread_count(), os.getpid()).submit(work) for _ in range(helpers)]
    _worker.busy = True
    try:
        work()
    finally:
        _worker.busy = False
    for future in futures:
        if not future.cancel():
            future.result()
    return [results[index] for index in range(len(results))]


def _take(waiting: deque[Item]) -> Item | None:
    try:
        return waiting.popleft()
    except IndexError:
        return None


def map_behind(
    function: Callable[[Item], Value], items: Iterable[Item], depth: int
) -> Generator[Value, None, None]:
    """Like ``map``, on a thread of its own, while this one makes up to ``depth`` further ``items``."""
    if thread_count() < 2:
        yield from map(function, items)
        return
    pool = ThreadPoolExecutor(1, "inpaint-behind")
    pending: deque[Future[Value]] = deque()
    try:
        for item in items:
            pending.append(pool.submit(function, item))
            while pending and (len(pending) > depth or pending[0].done()):
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)


def run_tasks(
    task: Callable[[Item, Tick], Value],
    items: Sequence[Item],
    costs: ArrayLike,
    report: Tick,
    *,
    side_by_side: bool | None = None,
) -> Iterator[Value]:
    """Yield the results of long tasks in order, and ``report`` the share of their ``costs`` that is done.

    Tasks run ``side_by_side``, on a thread each, or one after the other, sharing the threads among their
    own steps. Unless told, many do the first and a few the second. A task calls its ``Tick`` now and then
    with its own share done, which is also where it is stopped if the caller has given up, as on Ctrl-C.
    """
    marks = np.append(0, np.cumsum(costs)) / (np.sum(costs) or 1)
    if side_by_side is None:
        side_by_side = len(items) >= _TASKS_PER_THREAD * thread_count()
    if not side_by_side or min(len(items), thread_count()) < 2 or getattr(_worker, "busy", False):
        for item, start, end in zip(items, marks, marks[1:], strict=False):
            yield task(item, partial(report_between, report, start, end))
            report(float(end))
        return
    given_up = threading.Event()

    def check(_: float) -> None:
        if given_up.is_set():
            raise CancelledError

    results = _pool(thread_count(), os.getpid()).map(lambda item: task(item, check), items)
    try:
        for end, value in zip(marks[1:], results, strict=True):
            yield value
            report(float(end))
    finally:
        given_up.set()
        del results  # which cancels the tasks that have not begun


def report_between(report: Tick, start: float, end: float, share: float) -> None:
    """Report the ``share`` done of a part of the work, which runs from ``start`` to ``end`` of the whole."""
    report(float(start + share * (end - start)))


@cache
def _pool(count: int, process: int) -> ThreadPoolExecutor:
    """One pool per ``process``: a forked child inherits its parent's pool, but not the threads."""
    return ThreadPoolExecutor(count, "inpaint", lambda: setattr(_worker, "busy", True))
