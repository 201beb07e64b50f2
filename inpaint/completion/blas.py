"""Holding BLAS to one thread."""

import sys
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
    with _controller("scipy.linalg" in sys.modules).limit(limits=1, user_api="blas"):
        yield


@cache
def _controller(has_scipy: bool) -> ThreadpoolController:
    """Finding the libraries is slow, so it is done again only once SciPy has brought its own BLAS."""
    return ThreadpoolController()
