"""Carrying out ``inpaint run``, and telling how it went."""

import sys
import time
from contextlib import closing
from itertools import chain

import typer

from inpaint.batch.attempt import Attempt, failure_in
from inpaint.batch.plan import Plan, Request, make_plan
from inpaint.batch.run import run_batch, run_single
from inpaint.cli.display import batch_progress, console, live_progress, printable, show_error, show_warning
from inpaint.core.errors import InpaintError
from inpaint.pipeline.report import Report, failure_report, to_json


def execute(
    request: Request, processes: int | None, scheduler: str | None, *, print_reports: bool, quiet: bool
) -> None:
    plan = make_plan(request)
    if request.is_batch:
        _batch(plan, processes, scheduler, print_reports, quiet)
    elif plan.jobs:
        _single(plan, scheduler, print_reports, quiet)
    elif not quiet:
        console.print(printable(f"Skipped: {plan.skipped[0].output} exists."))


def _single(plan: Plan, scheduler: str | None, print_reports: bool, quiet: bool) -> None:
    with live_progress(quiet) as callback:
        report = run_single(plan.jobs[0], scheduler, callback)
    if print_reports:
        _print(report)
    if not quiet:
        from inpaint.cli.summary import show_summary

        show_summary(plan.jobs[0], report)
    if failure := failure_in(report):
        raise InpaintError(" ".join([failure, *report["warnings"][-1:]]) if quiet else failure)


def _batch(
    plan: Plan, processes: int | None, scheduler: str | None, print_reports: bool, quiet: bool
) -> None:
    started, total = time.perf_counter(), len(plan.jobs) + len(plan.failed)
    failures: list[Attempt] = []
    with (
        batch_progress(total, quiet) as (callback, advance),
        closing(run_batch(plan.jobs, processes, scheduler, callback)) as attempts,
    ):
        for each in chain(plan.failed, attempts):
            advance()
            failures += [each] if each.error else []
            if print_reports:
                _print(each.report or failure_report(each.job, each.error or ""))
            for warning in each.report["warnings"] if each.report and not quiet else ():
                show_warning(_about(each, warning))
    for each in failures:
        show_error(_about(each, each.error or ""))
    if not quiet:
        counts = {"done": total - len(failures), "skipped": len(plan.skipped), "failed": len(failures)}
        words = ", ".join(f"{count} {word}" for word, count in counts.items() if count or word == "done")
        console.print(f"{words} in {time.perf_counter() - started:.1f} s.")
    if failures:
        raise typer.Exit(1)


def _about(attempt: Attempt, message: str) -> str:
    name = str(attempt.job.inputs[0])
    return message if name in message else f"{name}: {message}"


def _print(report: Report) -> None:
    """One line of UTF-8, whatever the locale, and at once: a script may be reading along."""
    sys.stdout.flush()
    sys.stdout.buffer.write(to_json(report).encode() + b"\n")
    sys.stdout.buffer.flush()
