"""A clip as the pages of one TIFF file, each of which keeps its own tags."""

import math
from collections.abc import Generator, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import tifffile

from inpaint.core.errors import InputError
from inpaint.media.clip.destination import Destination
from inpaint.media.clip.folder import as_still, frame_extras
from inpaint.media.clip.frame import ArrayFrame, Frame
from inpaint.media.clip.source import Clip, Timeline
from inpaint.media.formats.tiff import codec as tiff
from inpaint.media.formats.tiff.pages import Page, each_page, full_pages, write_pages
from inpaint.media.kinds import Format, check_size, decoding
from inpaint.media.still import Still, as_stored, upright

_LOSSY_COMPRESSIONS = (tifffile.COMPRESSION.OJPEG, tifffile.COMPRESSION.JPEG)


@dataclass(kw_only=True, eq=False)
class PageFrame(ArrayFrame):
    still: Still  # ``values`` are a view of its pixels


@dataclass(frozen=True, kw_only=True)
class Stack(Clip):
    @property
    def suffixes(self) -> tuple[str, ...]:
        return (".tif",)

    def frames(self) -> Generator[PageFrame, None, None]:
        with (
            decoding(self.path, Format.TIFF),
            self.path.open("rb") as handle,
            tifffile.TiffFile(handle) as file,
        ):
            for index, page in enumerate(each_page(self.path, file, full_pages(file))):
                still = upright(tiff.still_of(page))
                if (values := np.atleast_3d(still.pixels)).shape != self.shape:
                    raise _unlike(self.path, index + 1)
                yield PageFrame(
                    time=self.timeline.time(index),
                    duration=self.timeline.tick,
                    values=values,
                    has_alpha=self.has_alpha,
                    subsampled=still.subsampled,
                    still=still,
                )


def open_stack(path: Path, max_pixels: int) -> Stack:
    with decoding(path, Format.TIFF), path.open("rb") as handle, tifffile.TiffFile(handle) as file:
        pages = full_pages(file)
        check_size(path, pages[0].imagewidth, pages[0].imagelength * pages[0].imagedepth, max_pixels)
        _check_pages(path, file, pages)
        first = next(each_page(path, file, pages))
        if first.values.dtype.kind == "c" or pages[0].imagedepth > 1:
            raise InputError(f"{path} does not hold pictures. Leave out --frames to fill it as an array.")
        still = upright(tiff.still_of(first))
        return Stack(
            path=path,
            shape=(len(still.pixels), still.pixels.shape[1], still.channels),
            dtype=still.pixels.dtype,
            has_alpha=still.has_alpha,
            timeline=Timeline.steady(len(pages)),
            is_lossy=pages[0].compression in _LOSSY_COMPRESSIONS,
            icc_profile=still.metadata.icc,
            nodata=still.nodata,
            extras=frame_extras(still),
        )


def _check_pages(path: Path, file: Any, pages: list[Any]) -> None:
    first = pages[0]
    for number, page in enumerate(pages, start=1):
        if (page.shape, page.dtype, page.photometric) != (first.shape, first.dtype, first.photometric):
            raise _unlike(path, number)
        ends = (offset + count for offset, count in zip(page.dataoffsets, page.databytecounts, strict=True))
        if max(ends) > file.filehandle.size:
            raise InputError(f"{path} is truncated in page {number}. Fetch it again.")
    file.filehandle.seek(file.pages.next_page_offset)
    if any(file.filehandle.read(file.tiff.offsetsize).ljust(1, b"?")):  # the last page points at no other
        raise InputError(f"{path} is truncated after page {len(file.pages)}. Fetch it again.")


def _unlike(path: Path, number: int) -> InputError:
    return InputError(f"Page {number} of {path} is not like the first in size or type, so it is no clip.")


class TiffPages(Destination):
    def __init__(self, clip: Clip, name: Path, lossless: bool) -> None:
        super().__init__(clip, name, lossless)
        if not isinstance(clip, Stack):
            self.note_unkept(kept=("icc", "nodata"), timed=False)

    def write(self, frames: Iterable[Frame], path: Path) -> None:
        size = len(self.clip) * math.prod(self.clip.shape) * self.clip.dtype.itemsize
        self.warnings += write_pages(path, map(self._page, frames), size)

    def _page(self, frame: Frame) -> Page:
        still = frame.still if isinstance(frame, PageFrame) else as_still(frame, self.clip)
        return tiff.page_of(*as_stored(still, frame.changed))
