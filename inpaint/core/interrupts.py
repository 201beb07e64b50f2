"""Turning a signal into an exception that is sure to unwind the work."""

import _thread
import signal
import sys
import threading
import traceback
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Any

_RETRY_SECONDS = 0.02
_SHELTERED = ["llvmlite"]


def shelter(module: str) -> None:
    """Let a signal wait while code of ``module`` is running."""
    _SHELTERED.append(module)


@contextmanager
def unwinding_on(numbers: Iterable[int], error: type[BaseException]) -> Iterator[list[int]]:
    """Raise ``error`` in the main thread on any of these signals. Yields the list of those received.

    Python drops an exception that is raised in a finaliser or in a callback from C, and the compiler has
    many of both. There, the signal is sent again a moment later.
    """
    received: list[int] = []
    timers: list[threading.Timer] = []
    usual_hook = sys.unraisablehook

    def retry() -> None:
        timers.append(timer := threading.Timer(_RETRY_SECONDS, signal_main_thread, received[-1:]))
        timer.daemon = True
        timer.start()

    def interrupt(number: int, frame: FrameType | None) -> None:
        received.append(number)
        modules = (each.f_globals.get("__name__", "") for each, _ in traceback.walk_stack(frame))
        if not any(name.startswith(tuple(_SHELTERED)) for name in modules):
            raise error
        retry()

    def dropped(event: Any) -> None:
        if not received:
            usual_hook(event)
        elif event.exc_type is error:  # any other comes from an object that the interruption left half made
            retry()

    previous = {number: signal.signal(number, interrupt) for number in numbers}
    sys.unraisablehook = dropped
    try:
        yield received
    finally:
        for timer in timers:
            timer.cancel()
        sys.unraisablehook = usual_hook
        for number, handler in previous.items():
            signal.signal(number, handler)


def ignoring_ctrl_c(function: str, *arguments: Any) -> None:
    """A new process's start. ``function`` comes by name, so that its slow imports are covered too."""
    from pkgutil import resolve_name

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # on Windows this is not inherited
    resolve_name(function)(*arguments)


def signal_main_thread(number: int) -> None:
    if sys.platform == "win32":  # where a real signal would end the process at once
        _thread.interrupt_main(signal.Signals(number))
    else:
        signal.pthread_kill(threading.main_thread().ident or 0, number)
