"""Holding BLAS to one thread."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

from threadpoolctl import ThreadpoolController


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Also a decorator.

    The solvers' matrices are small, so threads gain little. On a busy machine they wait for each other
    and make a run many times slower, and their number would change the rounding.
    """
    with _controller().limit(limits=1, user_api="blas"):
        yield


@cache
def _controller() -> ThreadpoolController:
    import scipy.linalg  # noqa: F401  (it brings its own BLAS, and only a loaded one can be held)

    return ThreadpoolController()
