"""Holding BLAS to one thread."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from threadpoolctl import ThreadpoolController


class _Hold:
    """The limit belongs to the whole process, so it lasts until the last of its holders lets go."""

    def __init__(self) -> None:
        self._lock, self._holders = threading.Lock(), 0
        self._limits: dict[ThreadpoolController, Any] = {}

    def take(self) -> None:
        with self._lock:
            controller = _controller("scipy.linalg" in sys.modules)
            if controller not in self._limits:
                self._limits[controller] = controller.limit(limits=1, user_api="blas")
            self._holders += 1

    def release(self) -> None:
        with self._lock:
            self._holders -= 1
            while self._limits and not self._holders:
                self._limits.popitem()[1].restore_original_limits()


_HOLD = _Hold()


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Also a decorator.

    The solvers' matrices are small, so threads gain little. On a busy machine they wait for each other
    and make a run many times slower, and their number would change the rounding.
    """
    _HOLD.take()
    try:
        yield
    finally:
        _HOLD.release()


@cache
def _controller(has_scipy: bool) -> ThreadpoolController:
    """Finding the libraries is slow, so it is done again only once SciPy has brought its own BLAS."""
    return ThreadpoolController()
