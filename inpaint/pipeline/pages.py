"""The pipeline's steps for a TIFF of separate pictures, such as a scanned document."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from inpaint.core.errors import InputError
from inpaint.core.progress import Callback, Progress
from inpaint.media.formats.tiff import codec as tiff
from inpaint.media.formats.tiff.pages import read_pages, write_pages
from inpaint.media.kinds import Format, decoding
from inpaint.media.still import Still, as_stored, upright
from inpaint.media.subject import Subject
from inpaint.pipeline.still import StillInput


class PagesInput(StillInput):
    def _read(self) -> tuple[list[Still], Subject]:
        with decoding(self.path, Format.TIFF):
            stills = [
                upright(tiff.still_of(page)) for page in read_pages(self.path, self.options.max_pixels)[0]
            ]
        return stills, Subject.of_stills(str(self.path), stills, are_pages=True)

    def check(self) -> None:
        if self.options.reference is not None or self.job.output_format(Format.TIFF) is not Format.TIFF:
            raise InputError(
                f"The pages of {self.path} are filled one by one. Write a .tif, and give no --reference."
            )
        super().check()
        self.has_reference = False
        self.outcome.shape = (len(self.stills), *self.outcome.shape)

    def _progress_of(self, index: int, callback: Callback) -> Callback:
        def report(step: Progress) -> None:
            callback(
                replace(step, stage="filling pages", done=index, total=len(self.stills))
                if step.total
                else step
            )

        return report

    def write(self, path: Path) -> None:
        pages = [tiff.page_of(*as_stored(*self._to_write(index))) for index in range(len(self.stills))]
        self.outcome.warnings += write_pages(path, pages)

    def read_back(self, written: Path) -> np.ndarray:
        return self.repaired[0].still.color
