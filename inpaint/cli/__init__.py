"""The command line: the only code that prints."""

import gc
from collections.abc import Sequence


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the command, by default with the process's arguments, and exit with its code."""
    if arguments is None:  # the process is ours alone
        from inpaint.cli.start import start_quickly

        start_quickly()
    try:
        from inpaint.cli.exits import exit_code_of
    except KeyboardInterrupt:
        raise SystemExit(130) from None
    code = exit_code_of(arguments)
    if arguments is None:
        gc.freeze()  # the process is ending, and collecting Numba's objects would be a fifth of a short run
    raise SystemExit(code)
