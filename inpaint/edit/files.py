"""The files that the editor writes, and which plan each of them holds."""

import os
from dataclasses import replace
from pathlib import Path

from inpaint.batch.clashes import check_clashes
from inpaint.batch.listing import MASK_MARK
from inpaint.batch.request import named
from inpaint.core.errors import InputError
from inpaint.pipeline.job import Job
from inpaint.plan.names import PLAN_MARK, archive_beside
from inpaint.plan.plan import Plan


class Exists(InputError):
    """A file is in the way, and the user may choose to replace it."""


class Files:
    def __init__(self, job: Job, source: Path, opened: Plan) -> None:
        self._job, self.output, name = job, job.output, named(source).name
        self.mask = named(job.output).with_name(f"{name if source.is_dir() else source.stem}{MASK_MARK}.png")
        self.plan = job.save_plan or job.options.plan or named(job.output).with_name(name + PLAN_MARK)
        self._written: dict[Path, tuple[Plan, object]] = {}
        if self.plan == job.options.plan:
            self.note(self.plan, opened)

    def holds(self, path: Path, plan: Plan | None = None) -> bool:
        """Whether it was written from that plan, or from any."""
        return path in self._written and plan in (None, self._written[path][0])

    def note(self, path: Path, plan: Plan) -> None:
        self._written[path] = plan, _version(path)

    def check_free(self, path: Path, *, may_replace: bool) -> None:
        """Only what the editor itself wrote, and nothing has changed since, is replaced without asking."""
        job, is_plan = self._job, path == self.plan
        check_clashes([replace(job, save_plan=path) if is_plan else replace(job, output=path)])
        if may_replace:
            return
        if path in self._written:
            if os.path.lexists(path) and _version(path) != self._written[path][1]:
                raise Exists(f"Another program has changed {path}.")
            return
        for each in filter(os.path.lexists, [path, archive_beside(path)] if is_plan else [path]):
            raise Exists(f"{each} exists.")


def _version(path: Path) -> object:
    statuses = map(os.lstat, sorted(path.iterdir()) if path.is_dir() else [path])
    return [(each.st_size, each.st_mtime_ns) for each in statuses]
