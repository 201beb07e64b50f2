"""What scripts read on standard output."""

import sys

from inpaint.pipeline.report import Report, to_json


def print_report(report: Report) -> None:
    """One line of UTF-8, whatever the locale, and at once: a script may be reading along."""
    sys.stdout.flush()
    sys.stdout.buffer.write(to_json(report).encode() + b"\n")
    sys.stdout.buffer.flush()
