"""One job to its output and report."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from importlib import import_module
from pathlib import Path

from inpaint.core.choices import Method, StopReason
from inpaint.core.errors import InpaintError, InputError
from inpaint.core.failure import describe, is_debugging
from inpaint.core.progress import Callback, ignore
from inpaint.core.threads import Mapper
from inpaint.media.atomic import atomic_output
from inpaint.media.kinds import Kind, kind_of
from inpaint.pipeline.job import Job, Outcome, Settings
from inpaint.pipeline.report import Report, build_report, write_report
from inpaint.pipeline.restore import announcing, check_something_is_asked
from inpaint.pipeline.route import Route, route_of


@dataclass(frozen=True)
class Attempt:
    """How a job ended. A solver that diverged has both a report and an error."""

    job: Job
    report: Report | None = None
    error: str | None = None


def run_job(job: Job, callback: Callback = ignore, mapper: Mapper = map) -> Report:
    """Write the job's output, comparison and report, and return the report."""
    started = time.perf_counter()
    route, asked = route_of(job), job
    job = replace(job, settings=with_default_rank(job.settings))
    _check_fits(job, route)

    def reported(outcome: Outcome) -> Report:
        report = build_report(asked, outcome, time.perf_counter() - started)
        if job.report is not None:
            write_report(job.report, report)
        return report

    # The output takes its name last, so a file that a resumed batch skips is sure to have its report.
    if route is Route.CLIP:
        from inpaint.pipeline.clip import written_clip

        with announcing(callback), written_clip(job, callback, mapper) as outcome:
            return reported(outcome)
    with atomic_output(job.output, job.overwrite) as destination:
        return reported(_runner(route)(job, destination, callback))


def attempt(job: Job, callback: Callback = ignore, mapper: Mapper = map) -> Attempt:
    """`run_job` for a batch, which one bad file must not stop."""
    try:
        report = run_job(job, callback, mapper)
    except Exception as error:
        if is_debugging() and not isinstance(error, InpaintError):
            raise
        return Attempt(job, error=describe(error))
    return Attempt(job, report, failure_in(report))


def failure_in(report: Report) -> str | None:
    if report["stop_reason"] == StopReason.DIVERGED:
        return f"The solver diverged on {report['input']}, so {report['output']} is of no use."
    return None


def with_default_rank(settings: Settings) -> Settings:
    """Let --tucker-rank stand in for --rank, with the methods that take one."""
    takes_rank = settings.method in (Method.AUTO, Method.TUCKER, Method.IHTR, Method.NWAY)
    if not takes_rank or settings.solver.rank is not None:
        return settings
    return replace(settings, solver=replace(settings.solver, rank=settings.tucker_rank))


def _check_fits(job: Job, route: Route) -> None:
    name, mask = job.inputs[0], job.masks.path
    if route is not Route.CLIP and job.settings.time_range is not None:
        raise InputError(f"--time needs a video or an animation, which {name} is not. Leave it out.")
    if route is not Route.CLIP and job.compare is not None:
        from inpaint.review.compare import check_picture_name

        check_picture_name(job.compare)
    if route is Route.CLIP and not job.frames and kind_of(name) is Kind.CLIP:
        check_something_is_asked(job)
    if route in (Route.STILL, Route.ARRAY) and mask is not None and mask.is_dir():
        raise InputError(f"{mask} is a folder, but {name} needs one mask. Name a file.")


def _runner(route: Route) -> Callable[[Job, Path, Callback], Outcome]:
    """Imported only when needed: a photo should not wait for the TIFF and array libraries."""
    name = route.name.lower()
    return getattr(import_module(f"inpaint.pipeline.{name}"), f"run_{name}")
