"""The mask of each frame of a clip."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from pathlib import Path

import numpy as np

from inpaint.core.errors import InputError
from inpaint.masks.build import build_missing
from inpaint.masks.decode import mask_from_pixels, read_mask
from inpaint.masks.options import MaskOptions
from inpaint.media.clip import Clip, open_clip
from inpaint.media.clip.folder import numbered, picture_files
from inpaint.media.clip.frame import Frame
from inpaint.media.kinds import Format, Kind, format_of, kind_of
from inpaint.media.picture import full_scale

_MOMENT = re.compile(r"(?:(?:(\d{1,9}):)?(\d{1,9}):)?(\d{1,12}(?:\.\d{0,12})?|\.\d{1,12})", re.ASCII)


@dataclass(frozen=True)
class TimeRange:
    """The frames that begin at ``start`` or later and before ``end``, in seconds from the first."""

    start: Fraction = Fraction(0)
    end: Fraction | None = None

    @classmethod
    def parse(cls, text: str | None) -> "TimeRange":
        if text is None:
            return cls()
        ends = [end.strip() for end in text.split("-")]
        if len(ends) != 2 or not any(ends) or not all(_MOMENT.fullmatch(end) for end in ends if end):
            raise InputError(
                f"--time {text} is not START-END. Give seconds or [H:]M:S, as in 2.5-10 or 1:30-."
            )
        start, end = _seconds(ends[0] or "0"), _seconds(ends[1]) if ends[1] else None
        if end is not None and end <= start:
            raise InputError(f"--time {text} ends before it starts. Give START-END.")
        return cls(start, end)

    def __contains__(self, time: Fraction) -> bool:
        return self.start <= time and (self.end is None or time < self.end)


def _seconds(moment: str) -> Fraction:
    return sum(
        (Fraction(part) * 60**place for place, part in enumerate(reversed(moment.split(":")))), Fraction(0)
    )


@dataclass(frozen=True)
class _Series:
    """One drawn mask per frame."""

    count: int
    masks: Callable[[], Iterator[np.ndarray]]


class ClipMasks:
    """Making one checks all that can be checked without decoding the clip."""

    def __init__(self, clip: Clip, options: MaskOptions, time_range: str | None, max_pixels: int) -> None:
        self._clip, self._options, self._span = clip, options, TimeRange.parse(time_range)
        self._nothing = np.zeros(clip.shape[:2], bool)
        self._drawn = None if options.path is None else _open_drawn(options.path, clip, max_pixels)
        self._reads_pixels = options.color is not None or options.from_alpha or clip.dtype.kind == "f"
        if isinstance(self._drawn, _Series) and self._drawn.count != len(clip):
            raise self._miscounted(self._drawn.count, len(clip))
        times = (clip.timeline.time(index) - clip.timeline.time(0) for index in range(len(clip)))
        if not any(time in self._span for time in times):
            raise InputError(
                f"--time {time_range} holds no frame of {clip.path}, which lasts "
                f"{float(clip.timeline.duration):.2f} seconds."
            )
        first = self._build(None, 0, next(self._drawn_masks()))
        varies = self._reads_pixels or options.sample_ratio is not None or isinstance(self._drawn, _Series)
        self.fixed = None if varies else first  # the mask of every frame in the range of time

    @property
    def covers_all_frames(self) -> bool:
        timeline = self._clip.timeline
        return Fraction(0) in self._span and timeline.time(-2) - timeline.time(0) in self._span

    def paired(self, frames: Iterable[Frame]) -> Iterator[tuple[Frame, np.ndarray]]:
        """Each frame with what is missing in it: (H, W), or (H, W, C) where its colours differ."""
        drawn_masks, start = self._drawn_masks(), None
        for index, frame in enumerate(frames):
            start = frame.time if start is None else start
            try:
                drawn = next(drawn_masks)
            except StopIteration:
                raise self._miscounted(index, len(self._clip)) from None
            if frame.time - start not in self._span:
                yield frame, self._nothing
            else:
                yield frame, self._build(frame, index, drawn) if self.fixed is None else self.fixed

    def _drawn_masks(self) -> Iterator[np.ndarray | None]:
        if isinstance(self._drawn, _Series):
            yield from self._drawn.masks()
            return
        while True:
            yield self._drawn

    def _build(self, frame: Frame | None, index: int, drawn: np.ndarray | None) -> np.ndarray:
        clip = self._clip
        if frame is not None and self._reads_pixels:
            pixels = frame.pixels()
        else:  # only the shape matters, and converting a whole video frame is slow
            pixels = np.broadcast_to(np.zeros((), clip.dtype), clip.shape)
        missing = build_missing(pixels, self._options, drawn, name=clip.path, frame=index)
        return missing[..., : clip.shape[2] - clip.has_alpha] if missing.ndim == 3 else missing

    def _miscounted(self, masks: int, frames: int) -> InputError:
        return InputError(
            f"{self._clip.path} has {frames} frames but {self._options.path} has {masks} masks. "
            "Give one mask for each frame, or one picture for all."
        )


def _open_drawn(path: Path, clip: Clip, max_pixels: int) -> np.ndarray | _Series:
    if path.is_dir():
        files = numbered(picture_files(path, also=(Format.NPY, Format.NPZ)))
        return _Series(len(files), lambda: (read_mask(file, max_pixels) for file in files))
    kind = kind_of(path)
    if kind is Kind.CLIP or (kind is Kind.ARRAY and format_of(path) is Format.TIFF):
        masks = open_clip([path], max_pixels)
        return _Series(len(masks), partial(_clip_masks, masks))
    drawn = read_mask(path, max_pixels)
    if drawn.ndim > 3 or (drawn.ndim == 3 and drawn.shape != clip.shape):
        return _Series(len(drawn), lambda: iter(drawn))
    return drawn


def _clip_masks(masks: Clip) -> Iterator[np.ndarray]:
    for frame in masks.frames():
        pixels = frame.pixels()
        # A picture is judged by its own range. In a lossy frame with no hole, that is only the codec's noise.
        is_noise = masks.is_lossy and not masks.has_alpha and pixels.max() < full_scale(pixels.dtype) / 4
        is_solid = masks.is_lossy and not masks.has_alpha and pixels.min() > full_scale(pixels.dtype) / 2
        yield np.full(pixels.shape[:2], is_solid) if is_noise or is_solid else mask_from_pixels(pixels)
