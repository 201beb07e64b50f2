"""The pipeline's steps for an array of any order."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from inpaint.core.errors import InputError
from inpaint.core.progress import Callback
from inpaint.core.result import Result
from inpaint.core.threads import Mapper
from inpaint.masks.array import missing_in_array
from inpaint.media.array import ARRAY_FORMATS, middle_picture, read_array, write_array
from inpaint.media.still import Still, check_still_output, write_still
from inpaint.media.subject import Subject
from inpaint.pipeline.job import Job
from inpaint.pipeline.memory import InputInMemory
from inpaint.plan.plan import Plan
from inpaint.repair.unusable import avoid_nodata
from inpaint.repair.values import repair_values
from inpaint.review.compare import comparison
from inpaint.review.reference import check_alike
from inpaint.review.scores import View


class ArrayInput(InputInMemory):
    def __init__(self, job: Job) -> None:
        super().__init__(job)
        self.array = read_array(self.path, self.options.max_pixels)
        self.values, self.plane = _real(self.array.values), self.array.plane
        self.dtype, self.outcome.shape = self.values.dtype, self.array.values.shape
        self.outcome.warnings += self.array.warnings
        self.subject = Subject.of_stills(str(self.path), [])

    def check(self) -> None:
        job, values = self.job, self.array.values
        format = job.output_format(self.array.format)
        if format is None or format not in ARRAY_FORMATS:
            if values.shape[2:] not in ((), (3,), (4,)) or values.dtype.kind == "c":
                raise InputError(f"{job.output} cannot hold this array. Use the suffix .npy, .npz or .tif.")
            format = check_still_output(job.output, Still(values), format, self.options.lossless)
        self.format, self.can_be_copied = format, format is self.array.format
        self.check_request(self.values.shape, is_array=True)
        if (path := self.options.reference) is not None:
            self.reference = _real(read_array(path, self.options.max_pixels).values)
            check_alike(
                path, f"has shape {self.reference.shape}", self.path, f"has shape {self.values.shape}"
            )

    def make_plan(self, callback: Callback) -> tuple[Plan, list[str]]:
        if flags := self.options.flags_among("time", "plan") + (
            ["--save-plan"] if self.job.save_plan else []
        ):
            needed = "a video or an animation" if self.options.time else "a picture or a clip"
            raise InputError(f"{flags[0]} needs {needed}, which {self.path} is not. Leave it out.")
        self.missing, warnings = missing_in_array(self.array, self.options, str(self.path), callback)
        return Plan(), warnings

    def find_missing(self, plan: Plan, callback: Callback) -> float:
        return np.count_nonzero(self.missing) / self.missing.size

    def repair(self, callback: Callback, mapper: Mapper) -> None:
        missing = self.missing if self.values is self.array.values else np.stack([self.missing] * 2, axis=-1)
        self.filled = repair_values(self.values, missing, self._fill, self.options, callback)
        avoid_nodata(self.filled.values, missing, self.array.nodata)
        self.outcome.record(self.filled.result)

    def _fill(self, values: np.ndarray, missing: np.ndarray, callback: Callback) -> Result:
        from inpaint.methods.table import entry_without_time

        unknown = missing if self.array.nodata is None else missing | (values == self.array.nodata)
        if self.options.holes or self.options.keep:  # only they leave NaN unfilled
            unknown = unknown | ~np.isfinite(values)
        return entry_without_time(self.options).array(values, unknown, self.options, callback)

    def write(self, path: Path) -> None:
        values = self.filled.values
        if self.values is not self.array.values:
            values = values.view(self.array.values.dtype)[..., 0]
        if self.format in ARRAY_FORMATS:
            self.outcome.warnings += write_array(path, replace(self.array, values=values), self.format)
        else:
            self.outcome.warnings += write_still(
                path, Still(values), format=self.format, lossless=self.options.lossless
            )

    def comparison(self, view: View) -> np.ndarray:
        before, missing, after = (
            middle_picture(each, self.array) for each in (self.values, view.missing, view.after)
        )
        return comparison(
            before,
            missing,
            after,
            None if view.reference is None else middle_picture(view.reference, self.array),
        )


def _real(values: np.ndarray) -> np.ndarray:
    """Complex numbers gain a last axis, of their real and imaginary parts."""
    return np.stack([values.real, values.imag], axis=-1) if values.dtype.kind == "c" else values
