"""A clip as the pages of one TIFF file."""

import math
from collections.abc import Generator, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import tifffile

from inpaint.core.errors import InputError
from inpaint.media.clip.destination import Destination
from inpaint.media.clip.frame import ArrayFrame, Frame
from inpaint.media.clip.source import Clip, Timeline
from inpaint.media.kinds import Format, check_size, decoding

_EXACT_COMPRESSIONS = {1: None, 5: "lzw", 32773: "packbits", 50000: "zstd"}  # any other becomes Deflate
_LOSSY_COMPRESSIONS = (6, 7)
_CLASSIC_BYTES = 3_500_000_000  # safely under the 4 GB that a classic TIFF can address
_PHOTOMETRIC = tifffile.PHOTOMETRIC


@dataclass(frozen=True, kw_only=True)
class Stack(Clip):
    page_options: dict[str, Any]  # for writing pages like these
    description: str

    @property
    def suffixes(self) -> tuple[str, ...]:
        return (".tif",)

    def frames(self) -> Generator[ArrayFrame, None, None]:
        with decoding(self.path, Format.TIFF), tifffile.TiffFile(self.path) as tiff:
            for index, page in enumerate(tiff.pages):
                time, tick = self.timeline.time(index), self.timeline.tick
                yield ArrayFrame(time=time, duration=tick, values=_values(page), has_alpha=self.has_alpha)


def _values(page: Any) -> np.ndarray:
    values = page.asarray()
    if page.photometric == _PHOTOMETRIC.PALETTE:
        return (page.colormap.T[values.astype(np.intp)] >> 8).astype(np.uint8)
    if values.dtype == bool:
        values = values * np.uint8(255)
    if page.photometric == _PHOTOMETRIC.MINISWHITE and values.dtype.kind == "u":
        values = ~values
    return np.require(
        np.moveaxis(values, 0, -1) if page.axes[0] == "S" else np.atleast_3d(values), None, ["C", "W"]
    )


def open_stack(path: Path, max_pixels: int) -> Stack:
    with decoding(path, Format.TIFF), tifffile.TiffFile(path) as tiff:
        first = tiff.pages.first
        check_size(path, first.imagewidth, first.imagelength * first.imagedepth, max_pixels)
        _check_pages(path, tiff)
        values = _values(first)
        if values.ndim != 3 or values.dtype.kind not in "uif":
            raise InputError(f"{path} does not hold pictures. Leave out --frames to fill it as an array.")
        has_alpha = values.shape[2] in (2, 4) and first.extrasamples[-1:] in ((1,), (2,))
        options = {"compression": _EXACT_COMPRESSIONS.get(first.compression, "zlib")}
        if "XResolution" in first.tags:
            options |= {"resolution": first.resolution, "resolutionunit": first.resolutionunit}
        if first.photometric == _PHOTOMETRIC.SEPARATED:
            options |= {"photometric": "separated", "extrasamples": first.extrasamples}
        return Stack(
            path=path,
            shape=values.shape,
            dtype=values.dtype,
            has_alpha=has_alpha,
            timeline=Timeline.steady(len(tiff.pages)),
            is_lossy=first.compression in _LOSSY_COMPRESSIONS,
            icc_profile=first.iccprofile,
            page_options=options,
            description=first.description,
        )


def _check_pages(path: Path, tiff: Any) -> None:
    first = tiff.pages.first
    for number, page in enumerate(tiff.pages, start=1):
        if (page.shape, page.dtype, page.photometric) != (first.shape, first.dtype, first.photometric):
            raise InputError(
                f"Page {number} of {path} is not like the first in size or type, so it is no clip."
            )
        ends = (offset + count for offset, count in zip(page.dataoffsets, page.databytecounts, strict=True))
        if max(ends) > tiff.filehandle.size:
            raise InputError(f"{path} is truncated in page {number}. Fetch it again.")
    tiff.filehandle.seek(tiff.pages.next_page_offset)
    if any(tiff.filehandle.read(tiff.tiff.offsetsize).ljust(1, b"?")):  # the last page points at no other
        raise InputError(f"{path} is truncated after page {len(tiff.pages)}. Fetch it again.")


class TiffPages(Destination):
    def __init__(self, clip: Clip, name: Path, lossless: bool) -> None:
        super().__init__(clip, name, lossless)
        self.note_unkept(kept=("icc",), timed=False)

    def write(self, frames: Iterable[Frame], path: Path) -> None:
        clip, channels = self.clip, self.clip.shape[2]
        is_rgb = channels - clip.has_alpha == 3
        extras = ["unspecified"] * (channels - clip.has_alpha - (3 if is_rgb else 1)) + [
            "unassalpha"
        ] * clip.has_alpha
        options = {
            "photometric": "rgb" if is_rgb else "minisblack",
            "extrasamples": extras,
            "compression": "zlib",
        }
        options |= clip.page_options if isinstance(clip, Stack) else {}
        first_page = {"description": clip.description.encode() if isinstance(clip, Stack) else None}
        is_big = len(clip) * math.prod(clip.shape) * clip.dtype.itemsize > _CLASSIC_BYTES
        with tifffile.TiffWriter(path, bigtiff=is_big, ome=False) as tiff:
            for frame in frames:
                pixels = frame.pixels()
                page = pixels[..., 0] if channels == 1 else pixels
                tiff.write(page, metadata=None, iccprofile=clip.icc_profile, **options, **first_page)
                first_page = {}
