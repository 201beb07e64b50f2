"""The pipeline's steps for a clip: streamed, or held whole for the solvers that need that."""

from collections.abc import Generator, Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from functools import partial
from itertools import repeat
from pathlib import Path
from typing import Any

import numpy as np

from inpaint.core.errors import InputError
from inpaint.core.options import ENCODER_OPTIONS
from inpaint.core.progress import Callback, Stage
from inpaint.core.threads import Mapper
from inpaint.masks.clip import ClipMasks
from inpaint.media.clip import destination_for, open_clip
from inpaint.media.clip.frame import Frame
from inpaint.media.contents import Kind, kind_of
from inpaint.media.subject import Subject
from inpaint.methods.tensor import check_tensor
from inpaint.pipeline.checkpoint import kept_folder, passing_folder, remove
from inpaint.pipeline.input import Input
from inpaint.pipeline.job import Job
from inpaint.pipeline.misfits import clip_doubts
from inpaint.plan.entries import doubt_entries
from inpaint.plan.plan import Plan
from inpaint.repair.frames import ClipRepair, Pair, StreamedRepair, WholeRepair, tensor_shape
from inpaint.repair.rim import Misfit
from inpaint.review.compare import comparison
from inpaint.review.estimate_clip import estimate_streamed, estimate_whole
from inpaint.review.reference import clip_reference, frame_like, frames_like
from inpaint.review.scores import View
from inpaint.review.sheet import check_sheet_name, write_sheet


class ClipInput(Input):
    has_frames = True
    work: ClipRepair

    def __init__(self, job: Job) -> None:
        super().__init__(job)
        self.clip = clip = open_clip(job.inputs, self.options.max_pixels)
        self.path, self.dtype, self.subject = clip.path, clip.dtype, Subject.of_clip(clip)
        self.shown, self.part = clip, range(len(clip))  # what the output holds, and which frames those are
        self._versions = _versions_of(clip.files)
        self.outcome.shape = (len(clip), *(clip.shape if clip.shape[2] > 1 else clip.shape[:2]))
        self.outcome.warnings += clip.warnings

    @property
    def needs_source(self) -> bool:
        """With no mask, frames or a stack are only converted, with a warning."""
        return not self.options.frames and kind_of(self.path) is Kind.CLIP

    def check(self) -> None:
        job, options, clip = self.job, self.options, self.clip
        self.destination = destination_for(self.shown, job.output, options, own_format=job.keep_format)
        if (flags := options.flags_among(*ENCODER_OPTIONS)) and not self.destination.is_video:
            raise InputError(
                f"{flags[0]} is for a video file, which {job.output} is not. "
                "Leave it out, or write an .mp4 or .mkv."
            )
        self.is_folder = self.destination.is_folder
        same_kind = job.keep_format or job.output.suffix.lower() == self.path.suffix.lower()
        self.can_be_copied = same_kind and self.path.is_file() and not (self.is_folder or flags)
        for file in clip.files:
            if (job.output / file.name if self.is_folder else job.output).resolve() == file.resolve():
                raise InputError(
                    f"Writing {job.output} would replace the input {file}. Choose another output."
                )
        self.reference = (
            clip_reference(options.reference, clip, options.max_pixels) if options.reference else clip
        )
        self.has_reference = options.reference is not None or options.is_experiment
        check_tensor(self.path, tensor_shape(clip, options), options)
        if job.compare is not None:
            check_sheet_name(job.compare, clip)

    @contextmanager
    def working(self) -> Iterator[None]:
        self._kept = kept_folder(self.job.output)  # a folder of frames has it elsewhere once it exists
        remove(passing_folder(self.job.output))  # that of a run which was killed
        try:
            yield
        finally:  # it is also the cause of whatever else has gone wrong
            self._check_input()

    def _check_input(self) -> None:
        """The clip is read several times, and must be the same each time."""
        for file, version in _versions_of(self._versions).items():
            if version != self._versions[file]:
                raise InputError(f"{file} was changed or replaced while it was being read. Run it again.")

    def tidy(self) -> None:
        remove(self._kept)

    def find_missing(self, plan: Plan, callback: Callback) -> float:
        self.missing = ClipMasks(self.clip, plan, self.options, callback)
        self.outcome.doubts += doubt_entries(((each, False) for each in self.missing.doubts), self.subject)
        self.outcome.unblended_fraction = float(self.missing.unblended.mean())
        self.outcome.details["frames_repaired"] = np.count_nonzero(self.missing.shares)
        self.outcome.details["frames_changed"] = np.count_nonzero(self.missing.changes)
        return float(self.missing.shares.mean())

    def _pairs(self) -> Generator[Pair, None, None]:
        return self.missing.paired()

    def _rewind(self) -> None:
        """Let the repaired frames be read once more."""
        self.work.count = 0

    def _repaired(self) -> Generator[Frame, None, None]:
        return self.work.frames()

    def write(self, path: Path) -> None:
        while True:
            with closing(self._repaired()) as frames:
                self.destination.write(frames, path)
            if not self.destination.aim_again():
                break
            self._rewind()
        self._note_written(self.work.count, [*self.work.warnings, *self.work.conversions])
        self._doubt(each for each in self.work.misfits if each[0] in self.part)

    def _doubt(self, misfits: Iterable[Misfit]) -> None:
        doubts = clip_doubts(misfits, self.missing.series)
        self.outcome.doubts += doubt_entries(((each, True) for each in doubts), self.subject)

    def _note_written(self, count: int, warnings: list[str]) -> None:
        self._check_input()
        if (spoilt := len(self.part) - count) > 0 and self.clip.counts_frames:
            self.outcome.warnings.append(
                f"{spoilt} frames of {self.path} cannot be decoded, and are left out."
            )
        self.outcome.shape = (count, *self.outcome.shape[1:])
        self.outcome.warnings += [*warnings, *self.destination.warnings]
        self.outcome.details |= self.destination.details

    def references(self) -> Iterator[np.ndarray]:
        return frames_like(self.reference, self.clip)

    def views(self, written: Path, callback: Callback) -> Generator[View, None, None]:
        """The output is measured as a player decodes it."""
        references = self.references() if self.has_reference else iter(())
        output = open_clip([written], self.options.max_pixels)
        with closing(self._pairs()) as pairs, closing(frames_like(output, self.clip)) as results:
            for done, ((frame, missing), after, unrounded) in enumerate(
                zip(pairs, self.destination.held_over(results), self._unrounded(), strict=False), start=1
            ):
                callback(Stage.COMPARING.at(done, len(self.part)))
                yield View(
                    frame_like(frame, self.clip, self.clip), missing, after, next(references, None), unrounded
                )

    def _unrounded(self) -> Iterator[np.ndarray | None]:
        return repeat(None)

    def write_comparison(self, views: Iterator[View], path: Path) -> None:
        assert self.job.compare is not None
        drawings = (partial(_comparison, view) for view in views)
        shares = self.missing.shares[self.part.start : self.part.stop]
        write_sheet(self.job.compare, path, self.shown, drawings, shares)


class StreamedClip(ClipInput):
    work: StreamedRepair

    def repair(self, callback: Callback, mapper: Mapper) -> None:
        self._callback, self._mapper = callback, mapper
        self._rewind()

    def _rewind(self) -> None:
        self.work = self._start()
        self.work.start(self._callback, self._mapper)

    def _start(self) -> StreamedRepair:
        return StreamedRepair(self.clip, self.missing.paired, self.options, self.retouches)

    def write(self, path: Path) -> None:
        super().write(path)
        self.outcome.method = self.work.stream.method
        self.outcome.warnings += self.work.stream.warnings

    def estimate(self, callback: Callback) -> dict[str, Any]:
        return estimate_streamed(self.work, callback)


class WholeClip(ClipInput):
    work: WholeRepair

    def repair(self, callback: Callback, mapper: Mapper) -> None:
        self.work = WholeRepair(self.clip, self.missing.paired, self.options, self.retouches)
        self.work.start(callback)
        self.outcome.record(self.work.filled.result)
        if self.job.resume:
            self.outcome.warnings.append(f"{self.path} is solved as a whole, so --resume kept no pieces.")

    def estimate(self, callback: Callback) -> dict[str, Any]:
        return estimate_whole(self.work)

    def references(self) -> Iterator[np.ndarray]:
        return (
            super().references()
            if self.options.tucker_rank is None
            else iter(self.work.as_frames(self.work.filled.given))
        )

    def _unrounded(self) -> Iterator[np.ndarray | None]:
        return iter(self.work.as_frames(self.work.filled.result.data))


def _versions_of(files: Iterable[Path]) -> dict[Path, tuple[int, int, int]]:
    """A file that cannot be reached is left out: reading it will say why."""
    versions = {}
    for file in files:
        with suppress(OSError):
            status = file.stat()
            versions[file] = status.st_ino, status.st_size, status.st_mtime_ns
    return versions


def _comparison(view: View) -> np.ndarray:
    shown = np.s_[..., : 3 if view.before.shape[2] >= 3 else 1]
    return comparison(
        view.before[shown],
        view.missing,
        view.after[shown],
        None if view.reference is None else view.reference[shown],
    )
