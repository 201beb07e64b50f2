"""Running a plan's jobs here, on local processes, or on a cluster."""

from collections import deque
from collections.abc import Generator, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

from inpaint.batch.attempt import Attempt, attempt
from inpaint.batch.pace import Pace, small_jobs
from inpaint.core.errors import InputError
from inpaint.core.progress import Callback, Progress
from inpaint.core.threads import Mapper
from inpaint.pipeline.job import Job, Workers
from inpaint.pipeline.report import Report
from inpaint.pipeline.route import Route, route_of
from inpaint.pipeline.run import run_job


def run_single(job: Job, scheduler: str | None, callback: Callback) -> Report:
    """Errors are raised. A cluster's workers share a clip, and anything else goes to one of them."""
    if scheduler is None:
        return run_job(job, callback)
    from inpaint.batch.cluster import connect

    with connect(scheduler, callback) as cluster:
        return run_job(job, callback, cluster.map, cluster) if _is_clip(job) else cluster.run(job)


def run_batch(
    jobs: list[Job], processes: int | None, scheduler: str | None, callback: Callback
) -> Generator[Attempt, None, None]:
    """Yield each job's end, in the order in which they finish. None leaves ``processes`` to us."""
    if not jobs:
        return
    if scheduler is not None:
        from inpaint.batch.cluster import connect

        clips = {job.output: job for job in jobs if _is_clip(job)}
        with connect(scheduler, callback) as cluster:
            yield from cluster.attempts([job for job in jobs if job.output not in clips])
            yield from _here(list(clips.values()), callback, cluster.map, cluster)
    elif processes is None:
        yield from _at_own_pace(jobs, callback)
    elif processes > 1:
        from inpaint.batch.pool import run_in_processes

        yield from run_in_processes(jobs, processes, callback)
    else:
        yield from _here(jobs, callback, map)


def _at_own_pace(jobs: list[Job], callback: Callback) -> Iterator[Attempt]:
    """Here, until it is clear that processes would be quicker. Those then take all the small files."""
    pace, waiting = Pace(), deque(jobs)
    while waiting and pace.processes_for(len(waiting)) == 1:
        with pace.timing(callback) as watching:
            ended = list(_here([waiting.popleft()], watching, map))
        yield from ended
    small, most = small_jobs(list(waiting))
    if (processes := pace.processes_for(len(small), most)) > 1:
        from inpaint.batch.pool import run_in_processes

        yield from run_in_processes(small, processes, callback)
        done = {job.output for job in small}
        waiting = deque(job for job in waiting if job.output not in done)
    yield from _here(list(waiting), callback, map)


def _here(
    jobs: list[Job], callback: Callback, mapper: Mapper, workers: Workers | None = None
) -> Iterator[Attempt]:
    return (attempt(job, partial(_named, job, callback), mapper, workers) for job in jobs)


def _named(job: Job, callback: Callback, progress: Progress) -> None:
    callback(replace(progress, stage=f"{progress.stage}: {job.inputs[0].name}"))


def _is_clip(job: Job) -> bool:
    with suppress(InputError):  # the job itself will say what is wrong
        return route_of(job) is Route.CLIP
    return False
