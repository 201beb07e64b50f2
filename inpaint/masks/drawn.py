"""The source behind ``--mask``: one mask for every picture, or a series with one for each."""

import math
from collections.abc import Iterator
from contextlib import closing
from functools import cached_property
from pathlib import Path

import numpy as np

from inpaint.core.errors import InputError
from inpaint.core.morphology import stretch
from inpaint.core.options import Options
from inpaint.core.progress import Callback
from inpaint.masks.copies import differences_from, looks_like_photo, painted_part, sample
from inpaint.masks.decode import Drawing, drawing_given, drawing_of, read_drawing
from inpaint.masks.source import Source
from inpaint.media.clip import Clip, open_clip
from inpaint.media.contents import Kind, kind_of
from inpaint.media.kinds import Format, format_of
from inpaint.media.picture import full_scale
from inpaint.media.subject import Picture, Subject


class Drawn(Source):
    reads_pixels = False

    def __init__(self, options: Options, given: Path | np.ndarray) -> None:
        super().__init__(options)
        self.given = given
        self.name = str(given) if isinstance(given, Path) else "The mask"
        self.facts = {"source": given.name} if isinstance(given, Path) else {}
        self._series: Iterator[np.ndarray] | None = None

    @cached_property
    def _drawing(self) -> Drawing:
        """All of one picture or array, decoded once."""
        if isinstance(self.given, Path):
            return read_drawing(self.given, self.options.max_pixels)
        return drawing_given(self.given)

    @cached_property
    def values(self) -> np.ndarray:
        marks = self._marks(self._drawing)
        # A segmenter's (1, 1, H, W) is one flat mask.
        return marks.reshape(marks.shape[-2:]) if marks.ndim > 2 and set(marks.shape[:-2]) == {1} else marks

    @property
    def is_footage(self) -> bool:
        """Whether it is a folder or a clip."""
        return isinstance(self.given, Path) and (self.given.is_dir() or kind_of(self.given) is Kind.CLIP)

    def prepare(self, subject: Subject, callback: Callback) -> None:
        if subject.unit is None and isinstance(self.given, Path) and self.given.is_dir():
            raise InputError(f"{self.name} is a folder, but {subject.name} needs one mask. Name a file.")
        count, self._series = self._open_series(subject) if subject.unit else (subject.count, None)
        self.is_fixed = self._series is None
        if count != subject.count:
            raise InputError(
                f"{subject.name} has {subject.count} {subject.unit} but {self.name} has {count} masks. "
                "Give one mask for each, or one picture for all."
            )
        if self.is_fixed and self._drawing.tones is not None:
            self._read_as_copy(self._drawing.tones, subject)

    def _read_as_copy(self, tones: np.ndarray, subject: Subject) -> None:
        """Take the paint from a painted copy of the input, and let no other picture pass for a mask."""
        distance = None
        if not subject.is_array:
            with closing(subject.pictures()) as pictures:
                distance = differences_from(np.atleast_3d(next(pictures).still.as_light().color), tones)
        if distance is not None and (painted := painted_part(distance)) is not None:
            self.values = painted
            self.warnings.append(
                f"{self.name} is a copy of {subject.name}, so what differs in it was filled."
            )
        elif distance is not None or looks_like_photo(tones):
            problem = (
                f"{self.name} looks like a picture, not a mask. If the hole is painted on it, make a mask "
                f"of the paint with: inpaint mask {self.name} --mask-color COLOR"
            )
            if distance is not None or np.ptp(sample(tones), axis=1).any():
                raise InputError(problem)
            self.warnings.append(problem)  # in grey, it may yet be a very soft mask

    def _marks(self, drawing: Drawing) -> np.ndarray:
        """The sum of all marks is inverted later, so a drawing that must stay is inverted beforehand."""
        if drawing.reading and not self.warnings:  # once for a whole series
            self.warnings.append(f"{self.name} {drawing.reading}.")
        return ~drawing.missing if drawing.is_settled and self.options.invert_mask else drawing.missing

    def missing(self, picture: Picture) -> np.ndarray:
        drawn = self.values if self._series is None else next(self._series, None)
        if drawn is None:
            raise InputError(f"{self.name} ends after {picture.index} masks, before {picture.name} does.")
        drawn = self._flattened(drawn, picture)
        if drawn.ndim < 2 or drawn.shape[2:] not in ((), picture.shape[2:]):
            raise self.misfit(drawn, picture.name, picture.shape)
        height, width = picture.shape[:2]
        if drawn.shape[:2] == (height, width):
            return drawn
        if not self.options.resize_mask:
            raise InputError(
                f"{self.name} is {drawn.shape[1]}×{drawn.shape[0]} but {picture.name} is {width}×{height}. "
                "Use --resize-mask to stretch it."
            )
        return stretch(drawn, height, width)

    def _flattened(self, drawn: np.ndarray, picture: Picture) -> np.ndarray:
        """Without a last axis of one, or the leading axes along which a segmenter lists its objects."""
        if drawn.ndim > 2 and drawn.shape[-1] == 1:
            drawn = drawn[..., 0]
        if drawn.ndim <= 2 or drawn.shape == picture.shape:
            return drawn
        count = math.prod(drawn.shape[:-2])
        if count > 1 and drawn.shape[-2:] != picture.shape[:2]:
            return drawn[0] if len(drawn) == 1 else drawn
        masks, which = drawn.reshape(count, *drawn.shape[-2:]), "any of them"
        if count > 1 and masks.any(axis=0).all():  # classes, of which the first is the background
            masks, which = masks[1:], "any but the first"
        if count > 1 and not picture.index:
            self.warnings.append(
                f"{self.name} holds {count} masks for one picture. What {which} marks was taken as the hole."
            )
        return np.logical_or.reduce(masks)

    def misfit(self, drawn: np.ndarray, name: str, shape: tuple[int, ...]) -> InputError:
        return InputError(f"{self.name} has shape {drawn.shape} but {name} has {shape}. Give one that fits.")

    def _open_series(self, subject: Subject) -> tuple[int, Iterator[np.ndarray] | None]:
        """How many masks there are, and the masks, unless one serves for all."""
        path, max_pixels = self.given, self.options.max_pixels
        if isinstance(path, Path) and path.is_dir():
            from inpaint.media.clip.folder import numbered, picture_files

            files = numbered(picture_files(path, also=(Format.NPY, Format.NPZ)))
            return len(files), (self._marks(read_drawing(file, max_pixels)) for file in files)
        if (
            isinstance(path, Path)
            and kind_of(path) is not Kind.STILL
            and format_of(path) not in (Format.NPY, Format.NPZ)
        ):
            masks = open_clip([path], max_pixels)
            return len(masks), map(self._marks, _drawings_in(masks))
        shape = subject.clip.shape if subject.clip else next(subject.pictures()).shape
        if self.values.ndim > 3 or (self.values.ndim == 3 and self.values.shape != shape):
            return len(self.values), iter(self.values)
        return subject.count, None


def _drawings_in(masks: Clip) -> Iterator[Drawing]:
    for frame in masks.frames():
        pixels = frame.pixels()
        # A picture is judged by its own range. In a lossy frame with no hole, that is only the codec's noise.
        is_noise = masks.is_lossy and not masks.has_alpha and pixels.max() < full_scale(pixels.dtype) / 4
        is_solid = masks.is_lossy and not masks.has_alpha and pixels.min() > full_scale(pixels.dtype) / 2
        if is_noise or is_solid:
            yield Drawing(np.full(pixels.shape[:2], is_solid))
        else:
            yield drawing_of(pixels, is_lossy=masks.is_lossy)
