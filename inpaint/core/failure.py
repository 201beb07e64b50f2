"""Any exception as a sentence for the user. Light enough for the command's start."""

import os
import warnings
from contextlib import AbstractContextManager

from inpaint.core.errors import InpaintError


def is_debugging() -> bool:
    return bool(os.environ.get("INPAINT_DEBUG"))


def library_warnings_hidden() -> AbstractContextManager[object]:
    """They speak of lines of code. What a user should know goes into the report."""
    return warnings.catch_warnings(action="default" if is_debugging() else "ignore")


def describe(error: BaseException) -> str:
    if isinstance(error, InpaintError):
        return str(error)
    if isinstance(error, MemoryError):
        return "There is not enough memory. Use a smaller input, fewer --jobs, or the default method."
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}." if error.filename else f"{error.strerror}."
    cause = " ".join(str(error).split())[:200]
    return f"Unexpected {type(error).__name__}: {cause}. This is a bug: INPAINT_DEBUG=1 shows where."
