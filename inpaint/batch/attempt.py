"""One job of a batch, which one bad file must not stop."""

from dataclasses import dataclass

from inpaint.core.choices import StopReason
from inpaint.core.errors import InpaintError
from inpaint.core.failure import describe, is_debugging
from inpaint.core.progress import Callback, ignore
from inpaint.core.threads import Mapper
from inpaint.pipeline.job import Job, Workers
from inpaint.pipeline.report import Report
from inpaint.pipeline.run import run_job


@dataclass(frozen=True)
class Attempt:
    """How a job ended. A solver that diverged has both a report and an error."""

    job: Job
    report: Report | None = None
    error: str | None = None


def attempt(
    job: Job, callback: Callback = ignore, mapper: Mapper = map, workers: Workers | None = None
) -> Attempt:
    try:
        report = run_job(job, callback, mapper, workers)
    except Exception as error:
        if is_debugging() and not isinstance(error, InpaintError):
            raise
        return Attempt(job, error=describe(error))
    return Attempt(job, report, failure_in(report))


def failure_in(report: Report) -> str | None:
    if report["stop_reason"] == StopReason.DIVERGED:
        return f"The solver diverged on {report['input']}, so {report['output']} is of no use."
    return None
