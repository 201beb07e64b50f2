"""A clip as one picture file per frame."""

import re
import shutil
from collections.abc import Generator, Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from inpaint.core.errors import InputError
from inpaint.media.adapt import CAPACITIES, NODATA, unkept
from inpaint.media.clip.destination import PIECE_NOTE, Joinable
from inpaint.media.clip.frame import ArrayFrame, Frame
from inpaint.media.clip.source import Clip, Timeline
from inpaint.media.kinds import Format, format_of, format_of_suffix
from inpaint.media.order import natural_order
from inpaint.media.picture import Metadata, Model, Still, rescale
from inpaint.media.still import check_still_output, read_still, write_still


@dataclass(kw_only=True, eq=False)
class StillFrame(ArrayFrame):
    """Its ``values`` are a view of the still's pixels. Frames of one clip may differ in having alpha."""

    still: Still
    file: Path
    channels: int  # of the clip

    def pixels(self) -> np.ndarray:
        values = np.atleast_3d(
            self.still.as_light().pixels if self.still.model is Model.CMYK else self.values
        )
        if values.shape[2] < self.channels:
            return np.dstack([values, rescale(np.ones(values.shape[:2], np.float32), values.dtype)])
        return values[..., : self.channels]


@dataclass(frozen=True, kw_only=True)
class FrameFiles(Clip):
    names: tuple[Path, ...]
    max_pixels: int

    @property
    def files(self) -> Sequence[Path]:
        return self.names

    def frames(self) -> Generator[StillFrame, None, None]:
        return self.frames_from(0)

    def frames_from(self, start: int) -> Generator[StillFrame, None, None]:
        first = _described(read_still(self.names[0], self.max_pixels)) if start else None
        for index, file in enumerate(self.names[start:], start):
            still = read_still(file, self.max_pixels)
            first = first or _described(still)
            if _described(still) != first:
                raise InputError(
                    f"{file} is {_described(still)} but {self.names[0].name} is {first}. "
                    "All the frames of a clip must be alike."
                )
            yield StillFrame(
                time=self.timeline.time(index),
                duration=self.timeline.tick,
                values=np.atleast_3d(still.pixels),
                has_alpha=still.has_alpha,
                subsampled=still.subsampled,
                still=still,
                file=file,
                channels=self.shape[2],
            )


def _described(still: Still) -> str:
    height, width, channels = np.atleast_3d(still.color).shape
    return f"{width}×{height} with {channels} × {still.pixels.dtype.name}"


def frame_extras(first: Still) -> tuple[str, ...]:
    """Words for what frames hold that only their own files keep, going by the first."""
    return tuple(f"the frames' {words}" for words in unkept(first) if words not in ("ICC profile", NODATA))


def picture_files(folder: Path, also: Iterable[Format] = ()) -> list[Path]:
    """The pictures in ``folder``, in natural order, less those that are hidden or our own outputs."""
    try:
        files = [path for path in folder.iterdir() if not path.name.startswith(".") and path.is_file()]
    except OSError as error:
        raise InputError(f"Cannot read {folder}: {error.strerror}.") from None
    wanted = {*CAPACITIES, *also}
    pictures = [path for path in files if format_of_suffix(path) in wanted]
    originals = [path for path in pictures if not path.stem.endswith(".inpainted")]
    return sorted(sorted(originals or pictures), key=natural_order)


def numbered(files: list[Path]) -> list[Path]:
    """Where most of a series has numbers in its names, a picture without one is a stray."""
    with_number = [file for file in files if re.search(r"\d", file.stem)]
    return with_number if 2 * len(with_number) > len(files) else files


def open_frames(paths: Sequence[Path], max_pixels: int) -> FrameFiles:
    """``paths`` is one folder, or the frames' files."""
    is_folder = len(paths) == 1 and paths[0].is_dir()
    found = picture_files(paths[0]) if is_folder else sorted(paths, key=natural_order)
    names = numbered(found) if is_folder else found
    if not names:
        raise InputError(f"{paths[0]} has no pictures in it. Name the folder that holds the frames.")
    formats = {format_of(name) for name in names}
    first = read_still(names[0], max_pixels)
    shown = first.as_light() if first.model is Model.CMYK else first
    return FrameFiles(
        path=paths[0] if is_folder else names[0].parent,
        shape=(len(shown.pixels), shown.pixels.shape[1], shown.channels),
        dtype=first.pixels.dtype,
        has_alpha=first.has_alpha,
        timeline=Timeline.steady(len(names)),
        is_lossy=bool(formats & {Format.JPEG, Format.AVIF, Format.HEIF}),
        icc_profile=shown.metadata.icc,
        nodata=first.nodata,
        warnings=tuple(
            f"{file} has no number, so it is not taken for a frame." for file in sorted({*found} - {*names})
        ),
        names=tuple(names),
        extras=frame_extras(first),
        max_pixels=max_pixels,
    )


class Folder(Joinable):
    """Frames that came from files keep their names and formats. Others are numbered from 1."""

    is_folder = True

    def __init__(self, clip: Clip, name: Path, lossless: bool) -> None:
        super().__init__(clip, name, lossless)
        if not isinstance(clip, FrameFiles):
            self.note_unkept(kept=("icc", "nodata"), timed=False)
            return
        names = [Path(file.name) for file in clip.names]
        if len(set(names)) < len(names) or names != sorted(names, key=natural_order):
            raise InputError(
                f"In the one folder {name}, the frames' names would collide or lose their order. Rename them."
            )
        for format, file in {format_of(file): file for file in clip.names}.items():
            check_still_output(name / file.name, read_still(file, clip.max_pixels), format, lossless)

    def write(self, frames: Iterable[Frame], path: Path) -> None:
        self.write_piece(frames, 0, path)

    def write_piece(self, frames: Iterable[Frame], first: int, folder: Path) -> list[str]:
        for index, frame in enumerate(frames, first):
            still = frame.still if isinstance(frame, StillFrame) else as_still(frame, self.clip)
            changed = np.zeros(self.clip.shape[:2], bool) if frame.changed is None else frame.changed
            file = folder / self._file_name(index)
            warnings = write_still(file, still, changed=changed, format=still.format, lossless=self.lossless)
            self.warnings += [warning for warning in warnings if warning not in self.warnings]
        return list(self.warnings)

    def join(self, pieces: Iterable[tuple[Path, list[str]]], path: Path) -> None:
        for folder, warnings in pieces:
            self.warnings += [warning for warning in warnings if warning not in self.warnings]
            for file in folder.iterdir():
                if file.name != PIECE_NOTE:
                    try:
                        (path / file.name).hardlink_to(file)
                    except OSError:  # not every disk has links
                        shutil.copyfile(file, path / file.name)

    def _file_name(self, index: int) -> str:
        if isinstance(self.clip, FrameFiles):
            return self.clip.names[index].name
        fits_png = self.clip.dtype in (np.uint8, np.uint16) and self.clip.is_picture
        return f"{index + 1:06}.{'png' if fits_png and self.clip.nodata is None else 'tif'}"


def as_still(frame: Frame, clip: Clip) -> Still:
    pixels = frame.pixels()
    pixels = pixels[..., 0] if pixels.shape[2] == 1 else pixels
    still = Still(pixels, metadata=Metadata(icc=clip.icc_profile), nodata=clip.nodata)
    return still if clip.is_picture else replace(still, model=Model.BANDS)
