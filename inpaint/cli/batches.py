"""Carrying out a batch, and telling how it went."""

import time
from contextlib import closing
from itertools import chain

import typer

from inpaint.batch.attempt import Attempt
from inpaint.batch.request import Worklist
from inpaint.batch.run import run_batch
from inpaint.cli.display import batch_progress, console, printable, show_error, show_warning
from inpaint.cli.output import print_report
from inpaint.cli.summary import describe_doubts
from inpaint.pipeline.report import failure_report


def execute_batch(
    work: Worklist, processes: int | None, scheduler: str | None, print_reports: bool, quiet: bool
) -> None:
    started, total = time.perf_counter(), len(work.jobs) + len(work.failed)
    failures: list[Attempt] = []
    with (
        batch_progress(total, quiet) as (callback, advance),
        closing(run_batch(work.jobs, processes, scheduler, callback)) as attempts,
    ):
        for each in chain(work.failed, attempts):
            advance()
            failures += [each] if each.error else []
            if print_reports:
                print_report(each.report or failure_report(each.job, each.error or ""))
            for warning in each.report["warnings"] if each.report and not quiet else ():
                show_warning(_about(each, warning))
            for doubt in describe_doubts(
                each.report["doubts"] if each.report and not quiet else [], "its report"
            ):
                console.print(printable(f"Doubt in {each.job.inputs[0]}: {doubt}"))
    for each in failures:
        show_error(_about(each, each.error or ""))
    if not quiet:
        counts = {"done": total - len(failures), "skipped": len(work.skipped), "failed": len(failures)}
        words = ", ".join(f"{count} {word}" for word, count in counts.items() if count or word == "done")
        console.print(f"{words} in {time.perf_counter() - started:.1f} s.")
    if failures:
        raise typer.Exit(1)


def _about(attempt: Attempt, message: str) -> str:
    name = str(attempt.job.inputs[0])
    return message if name in message else f"{name}: {message}"
