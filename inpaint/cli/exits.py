"""From whatever happened to a short message and an exit code."""

import signal
import sys
from collections.abc import Sequence

import typer

from inpaint.cli.app import app
from inpaint.core.errors import InpaintError, UntidyInterrupt
from inpaint.core.failure import describe, is_debugging, library_warnings_hidden
from inpaint.core.interrupts import unwinding_on

INTERRUPTED = 130
_STOP_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]


class _Interrupt(KeyboardInterrupt):
    """If a plain one passes through ``exec``, as in many imports, Python dies of SIGINT at its exit."""


def exit_code_of(arguments: Sequence[str] | None) -> int:
    """Run the command. Nothing shows a traceback, unless INPAINT_DEBUG is set."""
    heeded = [number for number in _STOP_SIGNALS if signal.getsignal(number) is not signal.SIG_IGN]  # nohup
    try:
        with unwinding_on(heeded, _Interrupt) as received, library_warnings_hidden():
            code = (
                app(args=arguments, prog_name="inpaint", standalone_mode=False, windows_expand_args=False)
                or 0
            )
    except KeyboardInterrupt:
        code = INTERRUPTED
    except UntidyInterrupt as error:
        print(error, file=sys.stderr)
        return error.exit_code
    except Exception as error:
        if is_debugging():
            raise
        # A library may wrap our interruption in an error of its own, and Typer takes any EOFError for one.
        cause = error.__context__ if isinstance(error, typer.Abort) else None
        code = INTERRUPTED if received else _explain(cause or error)
    if code == INTERRUPTED:
        print("Interrupted. No partial output was left.", file=sys.stderr)
    return code


def _explain(error: BaseException) -> int:
    from inpaint.cli.display import show_error

    if isinstance(error, typer.TyperException):
        context = getattr(error, "ctx", None)
        hint = f" See '{context.command_path} --help'." if context else ""
        message = " ".join(error.format_message().replace("Value error, ", "").split())
        show_error(message + ("" if message.endswith((".", "?", ")")) else ".") + hint)
        return error.exit_code
    show_error(describe(error))
    return error.exit_code if isinstance(error, InpaintError) else 1
