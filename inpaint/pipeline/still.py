"""The pipeline's steps for one still picture."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from inpaint.core.boxes import Box, whole_box
from inpaint.core.options import Options
from inpaint.core.progress import Callback
from inpaint.core.result import joined_methods
from inpaint.core.threads import Mapper
from inpaint.masks.sampling import missing_in
from inpaint.media.adapt import unkept, unkept_warnings
from inpaint.media.extend.canvas import Extension
from inpaint.media.kinds import Format, format_of_suffix
from inpaint.media.picture import Still, full_scale, rescale
from inpaint.media.still import check_still_output, read_still, write_still
from inpaint.media.subject import Subject
from inpaint.pipeline.extend import canvas_for, options_on, retouches_on
from inpaint.pipeline.job import Job
from inpaint.pipeline.memory import InputInMemory
from inpaint.pipeline.misfits import picture_doubts
from inpaint.plan.entries import doubt_entries
from inpaint.plan.marks import Findings
from inpaint.plan.plan import Plan
from inpaint.repair.retouch import Retouches
from inpaint.review.compare import comparison
from inpaint.review.reference import color_like, still_reference
from inpaint.review.scores import View

_RAW = (Format.NPY, Format.NPZ)


class StillInput(InputInMemory):
    """It holds a list of one picture, so that `PagesInput` can hold more."""

    def __init__(self, job: Job) -> None:
        super().__init__(job)
        self.stills, self.subject = self._read()
        self.canvases = [
            canvas_for(each, self.options, self.path) for each in self.stills if self.options.extend
        ]
        if self.canvases:  # the subject stays the input picture, to which all marks refer
            self.stills = list(map(Extension.holding, self.canvases, self.stills))
        self.dtype, self.outcome.shape = self.stills[0].pixels.dtype, self.stills[0].color.shape

    def _read(self) -> tuple[list[Still], Subject]:
        stills = [read_still(self.path, self.options.max_pixels)]
        return stills, Subject.of_stills(str(self.path), stills)

    def check(self) -> None:
        job, options, first = self.job, self.options, self.stills[0]
        self.format = job.output_format(first.format)
        if self.format not in _RAW:
            self.format = check_still_output(job.output, first, self.format, options.lossless)
        self.can_be_copied = self.format is first.format
        if job.keep_format and format_of_suffix(job.output) not in (self.format, None):
            self.outcome.warnings.append(
                f"{self.path} is {self.format} despite its name, and so is the output."
            )
        for still in self.stills:
            self.check_request(still.color.shape)
        if options.reference is not None:
            self.reference = still_reference(options.reference, first, self.path, options.max_pixels)

    def _search(self, subject: Subject, options: Options, callback: Callback) -> Findings:
        from inpaint.finders.table import find_all

        return find_all(subject, options, callback, self.job.learned)

    def find_missing(self, plan: Plan, callback: Callback) -> float:
        self.missing = [
            missing_in(plan, self.options, each.index, each.shape) for each in self.subject.pictures()
        ]
        for each in self.subject.pictures() if plan.spared().marks else ():
            spared = plan.spared().missing(each.index, each.shape)
            spared = self.canvases[each.index].padded(spared, "constant") if self.canvases else spared
            self.stills[each.index] = replace(self.stills[each.index], spared=spared)
        unblended = (
            where for each in self.subject.pictures() for _, where in plan.unblended(each.index, each.shape)
        )
        pixels = sum(each.shape[0] * each.shape[1] for each in self.missing)
        self.outcome.unblended_fraction = sum(map(np.count_nonzero, unblended)) / pixels
        return self._share_missing()

    def add_margins(self) -> float:
        self.missing = [
            canvas.padded(missing, "constant", constant_values=True)
            for canvas, missing in zip(self.canvases, self.missing, strict=True)
        ]
        return self._share_missing()

    def _share_missing(self) -> float:
        return sum(map(np.count_nonzero, self.missing)) / sum(each.size for each in self.missing)

    def repair(self, callback: Callback, mapper: Mapper) -> None:
        from inpaint.repair.picture import repair_picture

        self.repaired = [
            repair_picture(
                still,
                missing,
                options_on(self.canvases[index], self.options) if self.canvases else self.options,
                self._retouches_of(index),
                self._progress_of(index, callback),
                index,
            )
            for index, (still, missing) in enumerate(zip(self.stills, self.missing, strict=True))
        ]
        self.filled = self.repaired[0].filled
        for each in reversed(self.repaired):
            self.outcome.record(each.filled.result)
        self.outcome.method = joined_methods(each.filled.result.method for each in self.repaired)
        for index, (each, missing) in enumerate(zip(self.repaired, self.missing, strict=True)):
            own = Box.of(self.canvases[index].inner) if self.canvases else whole_box(missing.shape)
            doubts = picture_doubts(each.still.color, missing, index, own)
            self.outcome.doubts += doubt_entries(((doubt, True) for doubt in doubts), self.subject)

    def _retouches_of(self, index: int) -> Retouches:
        return retouches_on(self.canvases[index], self.retouches) if self.canvases else self.retouches

    def _to_write(self, index: int) -> tuple[Still, np.ndarray]:
        """A repaired picture, and what has changed in it."""
        still = self.repaired[index].still
        if self.canvases:
            from inpaint.media.extend.layouts import restated

            still, warnings = restated(still, self.canvases[index], self.format)
            self.outcome.warnings += warnings
        return still, self.repaired[index].changed

    def _progress_of(self, index: int, callback: Callback) -> Callback:
        return callback

    def write(self, path: Path) -> None:
        still, changed = self._to_write(0)
        if self.format in _RAW:
            from inpaint.media.array import Array, write_array

            self.outcome.warnings += write_array(path, Array(still.pixels), self.format)
            self.outcome.warnings += unkept_warnings(self.format, unkept(still))
        else:
            self.outcome.warnings += write_still(
                path, still, changed=changed, format=self.format, lossless=self.options.lossless
            )

    def read_back(self, written: Path) -> np.ndarray:
        """As it came out of a lossy format or a palette, where that can be set against the input."""
        repaired = self.repaired[0].still
        color = (
            None
            if self.format in _RAW
            else color_like(read_still(written, self.options.max_pixels), repaired)
        )
        return color if color is not None and color.dtype == self.dtype else repaired.color

    def comparison(self, view: View) -> np.ndarray:
        repaired, reference = self.repaired[0].still, view.reference
        if reference is not None:
            color = (
                rescale(reference, self.dtype, full_scale(self.dtype))
                if self.dtype.kind == "u"
                else reference
            )
            reference = repaired.with_color(color).as_light().pixels
        before, after = (each.as_light().pixels for each in (self.stills[0], repaired.with_color(view.after)))
        return comparison(before, view.missing, after, reference)
