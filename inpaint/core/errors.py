"""The errors that users see. Each carries the command's exit code."""


class InpaintError(Exception):
    """The work failed."""

    exit_code = 1


class InputError(InpaintError, ValueError):
    """An argument or a file is unusable. The message says what was found and what to do."""

    exit_code = 2


class UntidyInterrupt(InpaintError):
    """The run was interrupted, but some of its work elsewhere could not be stopped."""

    exit_code = 130
