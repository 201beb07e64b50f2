"""From whatever happened to a short message and an exit code."""

import signal
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import typer

from inpaint.cli.app import app
from inpaint.core.errors import InpaintError
from inpaint.core.failure import describe, is_debugging, library_warnings_hidden

INTERRUPTED = 130
_STOP_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]


def exit_code_of(arguments: Sequence[str] | None) -> int:
    """Run the command. Nothing shows a traceback, unless INPAINT_DEBUG is set."""
    try:
        with _stop_signals() as received, library_warnings_hidden():
            code = app(args=arguments, prog_name="inpaint", standalone_mode=False) or 0
    except (KeyboardInterrupt, typer.Abort):
        code = INTERRUPTED
    except Exception as error:
        if is_debugging():
            raise
        # A library may wrap our interruption in an error of its own.
        code = INTERRUPTED if received else _explain(error)
    if code == INTERRUPTED:
        print("Interrupted. No partial output was left.", file=sys.stderr)
    return code


def _explain(error: Exception) -> int:
    from inpaint.cli.display import show_error

    if isinstance(error, typer.TyperException):
        context = getattr(error, "ctx", None)
        hint = f" See '{context.command_path} --help'." if context else ""
        message = " ".join(error.format_message().replace("Value error, ", "").split())
        show_error(message + ("" if message.endswith((".", "?", ")")) else ".") + hint)
        return error.exit_code
    show_error(describe(error))
    return error.exit_code if isinstance(error, InpaintError) else 1


@contextmanager
def _stop_signals() -> Iterator[list[int]]:
    """Make a request to stop unwind like Ctrl-C, so that temporary files are removed."""
    received: list[int] = []

    def interrupt(number: int, _: object) -> None:
        received.append(number)
        raise KeyboardInterrupt

    heeded = [number for number in _STOP_SIGNALS if signal.getsignal(number) is not signal.SIG_IGN]  # nohup
    previous = {number: signal.signal(number, interrupt) for number in heeded}
    try:
        yield received
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
