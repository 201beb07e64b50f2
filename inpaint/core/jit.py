"""Compiling kernels with Numba: caching, and telling the user about the first run."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any, NoReturn

import numba
from numba.core import event
from numba.extending import register_jitable

from inpaint.core.errors import InputError
from inpaint.core.kernel_cache import clear_if_damaged, folders_for, seal
from inpaint.core.progress import Callback, Stage

# Sums may be reordered, which lets them vectorise. NaN and infinity keep their meaning.
_FAST_MATH = {"reassoc", "contract", "arcp", "nsz"}
_OPTIONS = {"fastmath": _FAST_MATH, "error_model": "numpy", "no_cfunc_wrapper": True}
_SETTINGS = threading.RLock()  # Numba's belong to the whole process


def kernel(function: Callable[..., Any], **settings: Any) -> Any:
    """Compile ``function`` on its first call, and keep the result on disk if there is anywhere to.

    Kernels are serial and release the GIL: threads run them side by side (see ``core.threads``).
    ``settings`` are Numba's, and hold while it is compiled.
    """
    if numba.config.DISABLE_JIT:
        return _refuse
    folder: Path | None
    for folder in folders_for(function):
        with suppress(RuntimeError), _with_settings(CACHE_DIR=str(folder)):
            compiled = numba.njit(cache=True, nogil=True, **_OPTIONS)(function)
            if Path(compiled.stats.cache_path).parent == folder:  # or Numba could not write there
                break
    else:
        compiled, folder = numba.njit(nogil=True, **_OPTIONS)(function), None
    compiled.compile = partial(_compile, compiled, compiled.compile, folder, settings)
    return compiled


def _refuse(*_: Any, **__: Any) -> NoReturn:
    raise InputError("NUMBA_DISABLE_JIT is set, but inpaint's kernels run only when compiled. Unset it.")


def vector_kernel(function: Callable[..., Any]) -> Any:
    """A `kernel` that spells out its own vectors. Optimising it further would only take time."""
    return kernel(function, OPT=type(numba.config.OPT)(1), LOOP_VECTORIZE=0)


def kernel_part(function: Callable[..., Any]) -> Any:
    """A function that only kernels call. It compiles in half the time, having no entry for Python."""
    return register_jitable(forceinline=True, **_OPTIONS)(function)


@contextmanager
def _with_settings(**settings: Any) -> Iterator[None]:
    """Other users of Numba keep their own."""
    with _SETTINGS:
        usual = {name: getattr(numba.config, name) for name in settings}
        vars(numba.config).update(settings)
        try:
            yield
        finally:
            vars(numba.config).update(usual)


def _compile(
    compiled: Any,
    load_or_compile: Callable[[Any], Any],
    folder: Path | None,
    settings: dict[str, Any],
    signature: Any,
) -> Any:
    """A cache that is damaged or full costs a compilation, and nothing more."""
    with _with_settings(**settings):
        if folder and not compiled.signatures:
            clear_if_damaged(folder)
        misses = compiled.stats.cache_misses.total()
        try:
            return load_or_compile(signature)
        except OSError:  # it was compiled, but could not be saved
            return compiled.get_overload(signature)
        finally:
            if folder and compiled.stats.cache_misses.total() > misses:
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
