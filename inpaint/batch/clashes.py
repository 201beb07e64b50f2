"""Making sure that nothing a run writes lands on an input, on another output, or on someone's file."""

import tempfile
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

from inpaint.batch.listing import real_path
from inpaint.core.errors import InputError
from inpaint.media.atomic import check_writable
from inpaint.media.kinds import Format, format_of_suffix
from inpaint.pipeline.job import Job
from inpaint.pipeline.report import is_report_of
from inpaint.plan.names import archive_beside


def check_clashes(jobs: list[Job]) -> None:
    """Not even --overwrite allows any of these."""
    places = _Places()
    for read in {path for job in jobs for path in _read_by(job)}:
        places.add(read, None)
    for job in jobs:
        written = [("output", job.output), ("report", job.report), ("comparison", job.compare)]
        for role, path in written + [("plan", each) for each in _files_of(job.save_plan)]:
            if path is None:
                continue
            owner = f"the {role} of {job.inputs[0]}"
            for other in places.owners_of(path):
                if other is None:
                    raise InputError(f"{path} is an input, and is never written over. Choose another {role}.")
                raise InputError(f"Both {other} and {owner} would be {path}. Rename one, or run them apart.")
            places.add(path, owner)


class _Places:
    """Who has which file. Whether two spellings name one file depends on the disk, not on the platform."""

    def __init__(self) -> None:
        self._taken: dict[tuple[object, str], list[tuple[str, str | None]]] = defaultdict(list)
        self._identity, self._ignores_case = cache(_identity), cache(_ignores_case)

    def add(self, path: Path, owner: str | None) -> None:
        for place, name in self._spellings(path):
            self._taken[place, _folded(name)].append((name, owner))

    def owners_of(self, path: Path) -> Iterator[str | None]:
        for place, name in self._spellings(path):
            for other, owner in self._taken.get((place, _folded(name)), ()):
                if other == name or self._ignores_case(real_path(path).parent):
                    yield owner

    def _spellings(self, path: Path) -> list[tuple[object, str]]:
        """Its whole path, and its name in its folder, which may be mounted in two places."""
        real = real_path(path)
        return [(None, str(real)), (self._identity(real.parent), real.name)]


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold().rstrip(". ")


def _identity(folder: Path) -> object:
    with suppress(OSError):
        if (status := folder.stat()).st_ino:
            return status.st_dev, status.st_ino
    return folder


def _ignores_case(folder: Path) -> bool:
    """Found by trying, since ``samefile`` is wrong on some such disks. In doubt, it does."""
    try:
        existing = next(each for each in (folder, *folder.parents) if each.is_dir())
        with tempfile.NamedTemporaryFile(prefix=".inpaint-case-", dir=existing) as trial:
            return (existing / Path(trial.name).name.upper()).exists()
    except OSError:
        return True


def check_existing(job: Job, *, resuming: bool) -> None:
    """The report that an unfinished run left for this same output may be replaced without being asked."""
    check_writable(job.output, job.overwrite)
    for path in (job.report, job.compare, job.save_plan):
        if path is not None and path.is_dir():
            raise InputError(f"{path} is a folder. Name a file.")
    if job.report is not None:
        check_writable(job.report, job.overwrite or is_report_of(job.report, job.output))
    if job.compare is not None:
        check_writable(job.compare, job.overwrite or resuming)
    check_plan_place(job, resuming=resuming)


def check_plan_place(job: Job, *, resuming: bool = False) -> None:
    for path in _files_of(job.save_plan):
        check_writable(path, job.overwrite or resuming)


def _files_of(plan: Path | None) -> list[Path]:
    return [] if plan is None else [plan, archive_beside(plan)]


def _read_by(job: Job) -> list[Path]:
    plan = job.options.plan
    paths = [each for each in (*job.inputs, *job.options.paths) if each is not plan]
    if not (plan and job.save_plan and real_path(plan) == real_path(job.save_plan)):  # it may be updated
        paths += _files_of(plan)
    if not job.options.frames:
        return paths
    frames = [file for path in paths if path.is_dir() for file in path.iterdir() if _is_frame(file)]
    # Frames keep their names, so the folder that they are in cannot take them.
    return paths + frames + [path.parent for path in job.inputs if not path.is_dir()]


def _is_frame(file: Path) -> bool:
    return format_of_suffix(file) not in (None, Format.VIDEO)
