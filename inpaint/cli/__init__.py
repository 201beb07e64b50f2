"""The command line: the only code that prints."""

from collections.abc import Sequence


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the command, by default with the process's arguments, and exit with its code."""
    try:
        from inpaint.cli.exits import exit_code_of
    except KeyboardInterrupt:
        raise SystemExit(130) from None
    raise SystemExit(exit_code_of(arguments))
