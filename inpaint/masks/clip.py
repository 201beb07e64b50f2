"""The mask of each frame of a clip, computed once."""

from collections.abc import Generator, Iterator
from contextlib import closing
from fractions import Fraction
from itertools import chain, repeat
from typing import NoReturn

import numpy as np

from inpaint.core.errors import InputError
from inpaint.core.progress import Callback, Stage
from inpaint.core.spellings import is_chosen
from inpaint.core.values import any_channel
from inpaint.masks.combine import Masks
from inpaint.masks.series import MaskSeries
from inpaint.masks.source import Picture, Subject
from inpaint.media.clip import Clip
from inpaint.media.clip.frame import Frame


class ClipMasks:
    """Making one runs the sources, unless given their ``series``. ``shares`` is each frame's missing part."""

    def __init__(
        self, clip: Clip, masks: Masks, callback: Callback, series: MaskSeries | None = None
    ) -> None:
        self._clip, self._ranges = clip, masks.options.time
        # A user's mask says nothing about the frames outside --time. What was found in them is really there.
        self._is_found = bool(masks.options.find or masks.options.track) and not masks.options.has_marks
        self._rate = clip.timeline.rate
        self._times = (
            [clip.timeline.time(index) - clip.timeline.time(0) for index in range(len(clip))]
            if self._ranges
            else []
        )
        for each in self._ranges:
            if not any(each.holds(time, self._rate) for time in self._times):
                raise InputError(
                    f"--time {each.text} holds no frame of {clip.path}, which lasts "
                    f"{float(clip.timeline.duration):.2f} seconds."
                )
        self.series = series or _compute(clip, masks, callback)
        self.shares = np.array(self.series.shares)
        self.shares[: len(self._times)] *= [self._is_wanted(time) for time in self._times[: len(self.shares)]]

    def paired(self) -> Generator[tuple[Frame, np.ndarray], None, None]:
        """Each frame, decoded anew, with what is missing in it: (H, W), or (H, W, C) where colours differ."""
        return self.along(self._clip.frames(), 0, None)

    def along(
        self, frames: Generator[Frame, None, None], first: int, start: Fraction | None
    ) -> Generator[tuple[Frame, np.ndarray], None, None]:
        """`paired`, for ``frames`` from the index ``first``, in a clip that begins at the time ``start``."""
        nothing, series = np.zeros(self._clip.shape[:2], bool), self.series
        with closing(frames):
            # A video may decode to a few frames more or fewer than it stores.
            for frame, missing in zip(frames, chain(series.since(first), repeat(series[-1])), strict=False):
                start = frame.time if start is None else start
                is_wanted = self._is_wanted(frame.time - start)
                if self._is_found and not is_wanted:
                    frame.spared = any_channel(missing)
                yield frame, missing if is_wanted else nothing

    def at(self, index: int, elapsed: Fraction) -> np.ndarray:
        """What `paired` gives for one frame, which is shown ``elapsed`` seconds after the first."""
        return self.series.of_frame(index) & self._is_wanted(elapsed)

    def __iter__(self) -> Iterator[np.ndarray]:
        """The masks alone, with no decoding."""
        for share, missing in zip(self.shares, self.series, strict=True):
            yield missing if share else np.zeros(self._clip.shape[:2], bool)

    def _is_wanted(self, time: Fraction) -> bool:
        return is_chosen(time, self._rate, self._ranges)


def _compute(clip: Clip, masks: Masks, callback: Callback) -> MaskSeries:
    subject, series = Subject.of_clip(clip), MaskSeries()
    masks.prepare(subject, callback)
    has_absent = clip.dtype.kind == "f" or masks.options.mask_nodata
    decodes = has_absent or any(source.reads_pixels for source in masks.sources)
    varies = (
        decodes or masks.options.sample_ratio is not None or not all(each.is_fixed for each in masks.sources)
    )
    with closing(subject.pictures() if decodes else _undecoded(clip)) as pictures:
        for picture in pictures:
            missing = masks.missing(picture, picture.still.pixels if has_absent else None)
            series.append(missing[..., : clip.shape[2] - clip.has_alpha] if missing.ndim == 3 else missing)
            if not varies:
                series.repeat(len(clip) - 1)
                break
            callback(Stage.MASKING.at(len(series), len(clip)))
    return series


def _undecoded(clip: Clip) -> Generator[Picture, None, None]:
    def refuse() -> NoReturn:
        raise AssertionError("a source read the pixels after saying that it does not")

    for index in range(len(clip)):
        yield Picture(str(clip.path), index, clip.shape, refuse)
