"""Standard input and output. A clip is read more than once, so each is held in a temporary file."""

import os
import shutil
import sys
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

import typer

from inpaint.batch.attempt import failure_in
from inpaint.batch.request import Request, list_jobs
from inpaint.cli.execute import run_shown, show_result
from inpaint.core.errors import InpaintError, InputError
from inpaint.core.options import check_apart
from inpaint.media.kinds import SUFFIXES, Format, format_of
from inpaint.pipeline.report import write_report

_PIPE = Path("-")
_CLOSED_PIPE = 141  # what a shell shows for a program that SIGPIPE has ended


def execute_piped(
    request: Request, reads: bool, scheduler: str | None, *, print_reports: bool, quiet: bool
) -> None:
    """`execute`, for a request that ``reads`` standard input, writes standard output, or both."""
    writes = request.output in ("-", None)
    _check(request, reads, writes)
    check_apart("-o -", writes, "--report -", print_reports)
    check_apart("A pipe", True, "--scheduler", scheduler)
    with tempfile.TemporaryDirectory(prefix="inpaint-") as folder:
        source, result = Path(folder, "input"), Path(folder, "output")
        words = {str(source): "standard input", str(result): "standard output"}
        try:
            if reads:
                source = _received(source)
                words = {str(source): "standard input", **words}
                request = replace(request, inputs=(source,))
            if writes:
                suffix = request.suffix or _own_suffix(request.inputs[0])
                result = result.with_suffix(suffix)
                words = {str(result): f"the {suffix} output", **words}
                request = replace(request, output=str(result))
            jobs = list_jobs(replace(request, report_files=request.report is not None)).jobs
            if not jobs:
                return
            report = _reworded(run_shown(replace(jobs[0], report=None), None, quiet), words)
        except InpaintError as error:
            raise type(error)(_reworded(str(error), words)) from error
        job = replace(jobs[0], output=_PIPE) if writes else jobs[0]
        report |= {"input": str(_PIPE) if reads else report["input"], "output": str(job.output)}
        if job.report is not None:
            write_report(job.report, report)
        if writes and not failure_in(report):
            _send(result)
    show_result(job, report, print_reports, quiet)


def _check(request: Request, reads: bool, writes: bool) -> None:
    if len(request.inputs) > 1 if reads else request.is_batch:
        raise InputError("A pipe carries one file. Give one input, or leave out the -.")
    if reads and (sys.stdin is None or sys.stdin.isatty()):
        raise InputError("Nothing is piped to standard input. Pipe a file in, or name one.")
    if writes and (sys.stdout is None or sys.stdout.isatty()):
        raise InputError("Standard output is not a pipe or a file. Redirect it, or name a file with -o.")
    if writes and request.resume:
        raise InputError("--resume keeps its pieces beside the output. Name a file with -o.")


def _received(path: Path) -> Path:
    """Save standard input as ``path``, with the suffix that its content calls for."""
    try:
        with path.open("wb") as file:
            shutil.copyfileobj(sys.stdin.buffer, file)
    except OSError as error:
        raise InpaintError(
            f"Cannot keep standard input in {path.parent.parent}: {error.strerror}."
        ) from error
    return path.rename(path.with_suffix(_own_suffix(path)))


def _own_suffix(path: Path) -> str:
    if path.is_dir():
        raise InputError("A pipe cannot carry a folder of frames. Give --format, such as mp4.")
    format = format_of(path)
    if SUFFIXES.get(path.suffix.lower()) is format:
        return path.suffix.lower()
    if format is Format.VIDEO:
        from inpaint.media.clip.video.demux import usual_suffix

        return usual_suffix(path)
    return next(suffix for suffix, each in SUFFIXES.items() if each is format)


def _send(path: Path) -> None:
    try:
        with path.open("rb") as file:
            shutil.copyfileobj(file, sys.stdout.buffer)
        sys.stdout.buffer.flush()
    except OSError as error:
        # Python flushes standard output once more as it exits, and would print that failure.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            raise typer.Exit(_CLOSED_PIPE) from None
        raise InpaintError(f"Cannot write standard output: {error.strerror}.") from error


def _reworded(value: Any, words: dict[str, str]) -> Any:
    """A message or a report, with the ``words`` in place of the temporary files' names."""
    if isinstance(value, dict):
        return {key: _reworded(each, words) for key, each in value.items()}
    if isinstance(value, list):
        return [_reworded(each, words) for each in value]
    for name, word in words.items() if isinstance(value, str) else ():
        value = value.replace(name, word.capitalize() if value.startswith(name) else word)
    return value
