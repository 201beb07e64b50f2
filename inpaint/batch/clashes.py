"""Making sure that nothing a run writes lands on an input, on another output, or on someone's file."""

import sys
from pathlib import Path

from inpaint.batch.listing import real_path
from inpaint.core.errors import InputError
from inpaint.media.atomic import check_writable
from inpaint.media.kinds import Format, format_of_suffix
from inpaint.pipeline.job import Job
from inpaint.pipeline.report import is_report_of


def check_clashes(jobs: list[Job]) -> None:
    """Not even --overwrite allows any of these."""
    read = {_key(path) for job in jobs for path in _read_by(job)}
    written: dict[str, str] = {}
    for job in jobs:
        for role, path in (("output", job.output), ("report", job.report), ("comparison", job.compare)):
            if path is None:
                continue
            key, owner = _key(path), f"the {role} of {job.inputs[0]}"
            if key in read:
                raise InputError(f"{path} is an input, and is never written over. Choose another {role}.")
            if key in written:
                raise InputError(
                    f"Both {written[key]} and {owner} would be {path}. Rename one, or run them apart."
                )
            written[key] = owner


def check_existing(job: Job, *, resuming: bool) -> None:
    """The report that an unfinished run left for this same output may be replaced without being asked."""
    check_writable(job.output, job.overwrite)
    for path in (job.report, job.compare):
        if path is not None and path.is_dir():
            raise InputError(f"{path} is a folder. Name a file.")
    if job.report is not None:
        check_writable(job.report, job.overwrite or is_report_of(job.report, job.output))
    if job.compare is not None:
        check_writable(job.compare, job.overwrite or resuming)


def _read_by(job: Job) -> list[Path]:
    paths = [*job.inputs, *job.options.paths]
    if not job.options.frames:
        return paths
    frames = [file for path in paths if path.is_dir() for file in path.iterdir() if _is_frame(file)]
    # Frames keep their names, so the folder that they are in cannot take them.
    return paths + frames + [path.parent for path in job.inputs if not path.is_dir()]


def _is_frame(file: Path) -> bool:
    return format_of_suffix(file) not in (None, Format.VIDEO)


def _key(path: Path) -> str:
    real = str(real_path(path))
    return real.casefold() if sys.platform in ("darwin", "win32") else real
