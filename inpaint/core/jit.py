"""Compiling kernels with Numba: caching, and telling the user about the first run."""

import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numba
from numba.core import event

from inpaint.core.progress import Callback, Stage

# Sums may be reordered, which lets them vectorise. NaN and infinity keep their meaning.
_FAST_MATH = {"reassoc", "contract", "arcp", "nsz"}


def kernel(function: Callable[..., Any]) -> Any:
    """Compile ``function`` on first use, and cache it wherever that is possible.

    Kernels are serial and release the GIL: threads run them side by side (see ``core.threads``).
    """
    options = {"nogil": True, "fastmath": _FAST_MATH, "error_model": "numpy"}
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:  # neither the installation nor the home folder is writable
        pass
    try:
        numba.config.CACHE_DIR = str(_private_temporary_folder())
        return numba.njit(cache=True, **options)(function)
    except (RuntimeError, OSError):
        return numba.njit(**options)(function)


def _private_temporary_folder() -> Path:
    """A cache holds code that will be run, so it must be a folder that only this user can write."""
    if not hasattr(os, "getuid"):
        raise OSError("cannot tell who owns a folder")
    folder = Path(tempfile.gettempdir()) / f"inpaint-cache-{os.getuid()}"
    folder.mkdir(mode=0o700, exist_ok=True)
    status = folder.lstat()
    if folder.is_symlink() or status.st_uid != os.getuid() or status.st_mode & 0o077:
        raise OSError(f"{folder} is not private")
    return folder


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
