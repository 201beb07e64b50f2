"""With no ``--jobs``: whether the rest of a batch is done sooner on processes, and on how many.

The first files are filled here. That compiles the kernels once, and shows how long a file takes and how well
its own threads use the cores.
"""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass

from inpaint.core.errors import InputError
from inpaint.core.memory import free_memory
from inpaint.core.progress import Callback, Progress, Stage
from inpaint.core.threads import thread_count
from inpaint.media.contents import Kind, kind_of
from inpaint.media.kinds import Format, format_of, unless_damaged
from inpaint.pipeline.job import Job


@dataclass(frozen=True)
class _PaceSettings:
    start: float = 2.0  # seconds for a process to import the libraries and load the kernels, with a margin
    process: float = 400e6  # bytes that it then holds
    per_pixel: float = 150  # bytes, of a picture that is damaged all over
    per_entry: float = 240  # bytes, of what a whole-tensor solver is given
    per_frame_pixel: float = 600  # bytes: the encoder and the fill both hold dozens of frames
    largest_clip: float = 20e6  # bytes of a file; a longer one deserves its own progress bar
    largest_need: float = 5e9  # bytes; a file that may need more is not small, and keeps all the cores busy
    memory_share: float = 0.7  # of what is free, for all the processes together


_SETTINGS = _PaceSettings()


class Pace:
    """The times of the files that were filled here."""

    def __init__(self) -> None:
        self._count, self._seconds, self._work = 0, 0.0, 0.0
        self._is_first = True
        self.is_known = False

    @contextmanager
    def timing(self, callback: Callback) -> Iterator[Callback]:
        """Around one job, which is to report to the callback that this yields."""
        seen: set[Stage] = set()

        def watch(progress: Progress) -> None:
            seen.add(progress.kind)
            callback(progress)

        started, worked = time.perf_counter(), time.process_time()
        yield watch
        if Stage.COMPILING in seen:
            self.is_known = self._is_first = False  # the next file may well need further kernels
        elif seen & {Stage.FILLING, Stage.FILLING_FRAMES, Stage.WRITING}:
            if not self._is_first:  # whose time is mostly that of the imports
                self.add(time.perf_counter() - started, time.process_time() - worked)
            self._is_first = False

    def add(self, seconds: float, work: float) -> None:
        """One file took so long by the clock, and so many seconds of all the cores together."""
        self._count, self._seconds, self._work = self._count + 1, self._seconds + seconds, self._work + work
        self.is_known = True

    def processes_for(self, files: int, most: float = math.inf) -> int:
        """One, unless more would finish sooner. None is started for less work than its start costs."""
        if not self.is_known:
            return 1
        seconds, work = self._seconds / self._count, self._work / self._count
        count = int(min(thread_count(), files, most, files * work / _SETTINGS.start))
        is_sooner = count > 1 and _SETTINGS.start + math.ceil(files / count) * work < files * seconds
        return count if is_sooner else 1


def small_jobs(jobs: list[Job]) -> tuple[list[Job], float]:
    """Those that can run side by side, and how many of them the memory holds at once."""
    budget = _SETTINGS.memory_share * free_memory()
    needs = [(job, _SETTINGS.process + _memory_for(job)) for job in jobs]
    small = [(job, need) for job, need in needs if need <= min(_SETTINGS.largest_need, budget / 2)]
    return [job for job, _ in small], budget / max((need for _, need in small), default=math.inf)


def _memory_for(job: Job) -> float:
    """A generous guess in bytes, from the header alone. Infinite where that does not tell."""
    path, options = job.inputs[0], job.options
    is_whole = options.needs_whole_tensor
    with suppress(InputError), unless_damaged():  # the job itself will say what is wrong with its file
        format, kind, size = format_of(path), kind_of(path), path.stat().st_size
        if format is Format.NPY:
            return size * _SETTINGS.per_entry
        if kind is Kind.STILL:
            return _pixels_of(job, format) * (3 * _SETTINGS.per_entry if is_whole else _SETTINGS.per_pixel)
        if kind is Kind.CLIP and size <= _SETTINGS.largest_clip and not is_whole:
            return _pixels_of(job, format) * _SETTINGS.per_frame_pixel
    return math.inf


def _pixels_of(job: Job, format: Format) -> float:
    if format is Format.VIDEO:
        from inpaint.media.clip.video.demux import open_container

        with open_container(job.inputs[0]) as container:
            return max(each.width * each.height for each in container.streams.video)
    from PIL import Image

    with Image.open(job.inputs[0]) as image:
        return image.width * image.height
