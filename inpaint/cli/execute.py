"""Carrying out ``inpaint run``. A quiet run on one file never loads the display."""

from inpaint.batch.attempt import failure_in
from inpaint.batch.request import Request, Worklist, list_jobs
from inpaint.batch.run import run_single
from inpaint.cli.output import print_report
from inpaint.core.errors import InpaintError
from inpaint.core.progress import ignore
from inpaint.pipeline.job import Job
from inpaint.pipeline.report import Report


def execute(
    request: Request, processes: int | None, scheduler: str | None, *, print_reports: bool, quiet: bool
) -> None:
    work = list_jobs(request)
    if request.is_batch:
        from inpaint.cli.batches import execute_batch

        execute_batch(
            _learned(work, request, quiet) if request.learns else work,
            processes,
            scheduler,
            print_reports,
            quiet,
        )
    elif work.jobs:
        show_result(work.jobs[0], run_shown(work.jobs[0], scheduler, quiet), print_reports, quiet)
    elif not quiet:
        from inpaint.cli.display import console, printable

        console.print(printable(f"Skipped: {work.skipped[0].output} exists."))


def _learned(work: Worklist, request: Request, quiet: bool) -> Worklist:
    from inpaint.batch.learn import learn
    from inpaint.cli.display import live_progress, show_warning

    with live_progress(quiet) as callback:
        work, warnings = learn(work, request, callback)
    for warning in () if quiet else warnings:
        show_warning(warning)
    return work


def run_shown(job: Job, scheduler: str | None, quiet: bool) -> Report:
    if quiet:
        return run_single(job, scheduler, ignore)
    from inpaint.cli.display import live_progress

    with live_progress(quiet) as callback:
        return run_single(job, scheduler, callback)


def show_result(job: Job, report: Report, print_reports: bool, quiet: bool) -> None:
    if print_reports:
        print_report(report)
    if not quiet:
        from inpaint.cli.summary import show_summary

        show_summary(job, report)
    if failure := failure_in(report):
        raise InpaintError(" ".join([failure, *report["warnings"][-1:]]) if quiet else failure)
