"""Carrying out ``inpaint run``. A quiet run on one file never loads the display."""

from inpaint.batch.attempt import failure_in
from inpaint.batch.plan import Plan, Request, make_plan
from inpaint.batch.run import run_single
from inpaint.cli.output import print_report
from inpaint.core.errors import InpaintError
from inpaint.core.progress import ignore


def execute(
    request: Request, processes: int | None, scheduler: str | None, *, print_reports: bool, quiet: bool
) -> None:
    plan = make_plan(request)
    if request.is_batch:
        from inpaint.cli.batches import execute_batch

        execute_batch(plan, processes, scheduler, print_reports, quiet)
    elif plan.jobs:
        _single(plan, scheduler, print_reports, quiet)
    elif not quiet:
        from inpaint.cli.display import console, printable

        console.print(printable(f"Skipped: {plan.skipped[0].output} exists."))


def _single(plan: Plan, scheduler: str | None, print_reports: bool, quiet: bool) -> None:
    if quiet:
        report = run_single(plan.jobs[0], scheduler, ignore)
    else:
        from inpaint.cli.display import live_progress

        with live_progress(quiet) as callback:
            report = run_single(plan.jobs[0], scheduler, callback)
    if print_reports:
        print_report(report)
    if not quiet:
        from inpaint.cli.summary import show_summary

        show_summary(plan.jobs[0], report)
    if failure := failure_in(report):
        raise InpaintError(" ".join([failure, *report["warnings"][-1:]]) if quiet else failure)
