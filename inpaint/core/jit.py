"""Compiling kernels with Numba: caching, and telling the user about the first run."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any

import numba
from numba.core import event

from inpaint.core.kernel_cache import clear_if_damaged, folders_for, seal
from inpaint.core.progress import Callback, Stage

# Sums may be reordered, which lets them vectorise. NaN and infinity keep their meaning.
_FAST_MATH = {"reassoc", "contract", "arcp", "nsz"}
_SETTING, _COMPILING = threading.Lock(), threading.RLock()


def kernel(function: Callable[..., Any]) -> Any:
    """Compile ``function`` on first use, and cache it wherever that is possible.

    Kernels are serial and release the GIL: threads run them side by side (see ``core.threads``).
    """
    options = {"nogil": True, "fastmath": _FAST_MATH, "error_model": "numpy"}
    for folder in folders_for(function):
        with suppress(RuntimeError), _caching_in(folder):
            compiled = numba.njit(cache=True, **options)(function)
            if Path(compiled.stats.cache_path).parent == folder:  # or Numba could not write there
                compiled.compile = partial(_compile, compiled, compiled.compile, folder)
                return compiled
    return numba.njit(**options)(function)


@contextmanager
def _caching_in(folder: Path) -> Iterator[None]:
    """Numba reads its setting when a function is decorated. Other users of Numba keep their own."""
    with _SETTING:
        usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        try:
            yield
        finally:
            numba.config.CACHE_DIR = usual


def _compile(compiled: Any, load_or_compile: Callable[[Any], Any], folder: Path, signature: Any) -> Any:
    """A cache that is damaged or full costs a compilation, and nothing more."""
    with _COMPILING:
        if not compiled.signatures:
            clear_if_damaged(folder)
        misses = compiled.stats.cache_misses.total()
        try:
            return load_or_compile(signature)
        except OSError:  # it was compiled, but could not be saved
            return compiled.get_overload(signature)
        finally:
            if compiled.stats.cache_misses.total() > misses:
                seal(folder)


class _Announcer(event.Listener):
    def __init__(self, callback: Callback) -> None:
        self.callback = callback
        self.announced = False

    def on_start(self, _: event.Event) -> None:
        if not self.announced:
            self.announced = True
            self.callback(Stage.COMPILING.at())

    def on_end(self, _: event.Event) -> None:
        pass


@contextmanager
def announce_compilation(callback: Callback) -> Iterator[None]:
    """Report the stage ``COMPILING``, once, if a kernel has to be compiled inside the block."""
    with event.install_listener("numba:compile", _Announcer(callback)):
        yield
