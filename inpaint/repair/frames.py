"""Repairing a clip's frames: as they go by, or held in memory as one tensor."""

import math
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing
from dataclasses import replace
from functools import partial
from itertools import islice

import cv2
import numpy as np

from inpaint.core.boxes import Box, whole_box
from inpaint.core.errors import InputError
from inpaint.core.options import Options
from inpaint.core.progress import Callback, Stage
from inpaint.core.result import Result
from inpaint.core.threads import Mapper
from inpaint.core.values import any_channel
from inpaint.media.clip import Clip
from inpaint.media.clip.frame import Frame
from inpaint.media.picture import full_scale
from inpaint.methods.clip import fill_frames
from inpaint.methods.scale import Scale
from inpaint.methods.stream.filler import DamagedFrame, FrameFill, Stream, scale_of
from inpaint.methods.stream.regions import regions
from inpaint.repair.alpha import TRANSPARENT_HOLE, will_show
from inpaint.repair.bleed import without_bleed
from inpaint.repair.retouch import Retouches, note_change, retouch
from inpaint.repair.rim import JUDGED_EVERY, Misfit, misfits
from inpaint.repair.unblend import levels_in
from inpaint.repair.unusable import avoid_nodata, unusable_in
from inpaint.repair.values import repair_values

Pair = tuple[Frame, np.ndarray]  # a frame, and what is missing in it

_LARGEST_WAITING = 1920 * 1088 * 3  # bytes in a frame
_FRAMES_FOR_SCALE = 16  # enough to get past a few lost or black frames at the start
# Between letters, and in scattered loss, the tainted pixels are the best evidence that there is.
_LETTERING = 0.15  # pixels next to a hole, for each in it: a logo's box has a third of this
_WORD_GAP = 16  # pixels around a hole within which others are judged with it
_MOST_GIVEN_UP = 0.3  # share of what is known


class ClipRepair(ABC):
    """Each call of ``read`` decodes the clip anew. `frames` gives the repaired ones."""

    def __init__(
        self,
        clip: Clip,
        read: Callable[[], Generator[Pair, None, None]],
        options: Options,
        retouches: Retouches,
        part: range | None = None,
    ) -> None:
        self.clip, self.options = clip, options
        self.part = part or range(len(clip))  # the frames that ``read`` gives
        self._read, self._retouches = read, retouches
        self.count = 0  # of the frames that have been given
        self.warnings: list[str] = []
        self.misfits: list[Misfit] = []
        self.conversions: dict[str, None] = {}  # warnings too, which hold for the clip if for any part of it

    def frames(self) -> Generator[Frame, None, None]:
        is_damaged = shows = False
        with closing(self.pairs()) as pairs, closing(self._fill(pairs)) as filled:
            for frame, missing in filled:
                self._note_departures(frame)
                note_change(frame, any_channel(missing))
                if self.clip.nodata is not None:
                    avoid_nodata(frame.color_in(whole_box(self.clip.shape)), missing, self.clip.nodata)
                retouch(frame, missing, self.part.start + self.count, self._retouches.after)
                if not shows and missing.any():
                    is_damaged, shows = True, will_show(frame.alpha(), missing)
                self.count += 1
                yield frame
        if is_damaged and not shows:
            self.warnings.append(TRANSPARENT_HOLE)

    def _note_departures(self, frame: Frame) -> None:
        for what in frame.departures:
            change = f"{self.clip.path} changes its {what} in mid-stream"
            if self.options.lossless:
                raise InputError(f"{change}, which --lossless cannot keep. Split it where it does.")
            self.conversions[f"{change}. The output keeps to the first; split the input to keep both."] = None

    def pairs(self) -> Generator[Pair, None, None]:
        """The frames as the fill sees them."""
        with closing(self._read()) as pairs:
            for index, (frame, missing) in enumerate(pairs, self.part.start):
                retouch(frame, missing, index, self._retouches.before)
                yield frame, missing

    def _unusable(self, frame: Frame) -> np.ndarray | None:
        read = partial(frame.color_in, whole_box(self.clip.shape))
        return _either(unusable_in(frame.alpha(), read, self.clip.nodata), frame.spared)

    @abstractmethod
    def _fill(self, pairs: Iterable[Pair]) -> Generator[Pair, None, None]:
        """Paste the fill into each frame."""


class StreamedRepair(ClipRepair):
    """The fill reads some dozens of frames ahead of those that are finished, which wait in memory.

    Large frames, and those whose chunks go to a cluster, are decoded a second time instead.
    """

    def start(self, callback: Callback, mapper: Mapper) -> None:
        self.stream = Stream(
            self.options, scale_of_clip(self.clip, self.pairs()), len(self.part), callback, mapper
        )
        frame_bytes = math.prod(self.clip.shape) * self.clip.dtype.itemsize
        self._frames_wait = mapper is map and frame_bytes <= _LARGEST_WAITING

    def refill(self, pairs: list[Pair], callback: Callback) -> Iterator[list[FrameFill]]:
        """The fills for a few frames under other masks."""
        return Stream(self.options, self.stream.scale, len(pairs), callback).fill(self._damaged_frames(pairs))

    def _fill(self, pairs: Iterable[Pair]) -> Generator[Pair, None, None]:
        ahead, behind = _shared(pairs) if self._frames_wait else (self.pairs(), pairs)
        with closing(ahead):
            for fills, (frame, missing) in zip(
                self.stream.fill(self._damaged_frames(ahead)), behind, strict=True
            ):
                for box, values in fills:
                    if (chosen := missing[box.slices]).any():
                        frame.paste(box, values, chosen, exact=self.options.lossless)
                if (index := self.part.start + self.count) % JUDGED_EVERY == 0 and fills:
                    read = partial(levels_in, frame, scale=self.stream.scale)
                    self.misfits += [(index, *each) for each in misfits(any_channel(missing), read)]
                yield frame, missing

    def _damaged_frames(self, pairs: Iterable[Pair]) -> Iterator[DamagedFrame]:
        latest = tainted = thin = None
        for frame, missing in pairs:
            damage = missing if frame.spared is None else frame.spared
            if damage is not latest:
                latest, (tainted, thin) = damage, _tainted(frame, damage)
            read: Callable[[Box], np.ndarray] = frame.color_in
            if thin is not None and not self.options.is_experiment:
                read = partial(self._recoloured, frame, thin)
            yield DamagedFrame(read, missing, _either(self._unusable(frame), tainted))

    def _recoloured(self, frame: Frame, missing: np.ndarray, box: Box) -> np.ndarray:
        """Around thin strokes the tainted pixels are too many to give up, so only their colour goes."""
        values, hole = frame.color_in(box), missing[box.slices]
        return without_bleed(values, hole, full_scale(self.clip.dtype)) if values.shape[2] == 3 else values


def _shared(pairs: Iterable[Pair]) -> tuple[Generator[Pair, None, None], Iterable[Pair]]:
    """Two readings of ``pairs``, of which the first must stay ahead. It never sees the second's edits."""
    waiting: deque[Pair] = deque()

    def ahead() -> Generator[Pair, None, None]:
        for frame, missing in pairs:
            waiting.append((frame, missing))
            yield frame.snapshot() if missing.any() else frame, missing

    return ahead(), iter(lambda: waiting.popleft() if waiting else None, None)


def scale_of_clip(clip: Clip, pairs: Generator[Pair, None, None], count: int = _FRAMES_FOR_SCALE) -> Scale:
    """That of its type, or else of the known values in the first ``count`` of ``pairs``."""
    if clip.uses_full_scale:
        return Scale(0, np.iinfo(clip.dtype).max / 255)

    def known(frame: Frame, missing: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        values = frame.color_in(whole_box(clip.shape))
        return values, missing if clip.nodata is None else np.atleast_3d(missing) | (values == clip.nodata)

    with closing(pairs):
        return scale_of(known(*pair) for pair in islice(pairs, count))


def _either(first: np.ndarray | None, second: np.ndarray | None) -> np.ndarray | None:
    return second if first is None else first if second is None else first | second


def _tainted(frame: Frame, missing: np.ndarray) -> tuple[np.ndarray | None, np.ndarray | None]:
    """The solid holes with the pixels around them that hold their colour, and the other, thin holes."""
    if not frame.subsampled:
        return None, None
    hole = any_channel(missing)
    solid = hole.copy()
    for box in regions(hole, _WORD_GAP):
        own = hole[box.slices]
        rim = cv2.dilate(own.view(np.uint8), np.ones((3, 3), np.uint8)).view(bool) & ~own
        solid[box.slices] &= np.count_nonzero(rim) < _LETTERING * np.count_nonzero(own)
    grown, thin = frame.tainted(solid), hole & ~solid
    if np.count_nonzero(grown & ~hole) > _MOST_GIVEN_UP * np.count_nonzero(~hole):
        return None, hole
    return grown if solid.any() else None, thin if thin.any() else None


def tensor_shape(clip: Clip, options: Options) -> tuple[int, ...]:
    """(height, width, channel, time). A grey clip has no channel axis, unless a rank gives it one."""
    colors, rank = clip.shape[2] - clip.has_alpha, options.solver.rank or options.tucker_rank or ()
    return (*clip.shape[:2], *([colors] if colors > 1 or len(rank) == 4 else []), len(clip))


class WholeRepair(ClipRepair):
    """The arrays of ``filled`` are in the order of `tensor_shape`."""

    def start(self, callback: Callback) -> None:
        whole, values, masks, unknown = whole_box(self.clip.shape), [], [], []
        for frame, missing in self.pairs():
            values.append(frame.color_in(whole))
            masks.append(np.broadcast_to(np.atleast_3d(missing), values[-1].shape))
            clear = self._unusable(frame)
            unknown.append(
                ~np.isfinite(values[-1]) | masks[-1] | (False if clear is None else clear[..., None])
            )
            callback(Stage.READING_FRAMES.at(len(values), len(self.clip)))
        self.unknown = self._as_tensor(unknown)
        tensor = np.nan_to_num(self._as_tensor(values), copy=False, posinf=0, neginf=0)
        self.filled = repair_values(tensor, self._as_tensor(masks), self._fill_tensor, self.options, callback)

    @staticmethod
    def as_frames(tensor: np.ndarray) -> np.ndarray:
        """A (T, H, W, C) view."""
        return np.moveaxis(tensor if tensor.ndim == 4 else tensor[:, :, None], -1, 0)

    def _as_tensor(self, frames: list[np.ndarray]) -> np.ndarray:
        tensor = np.moveaxis(np.stack(frames), 0, -1)
        return tensor if len(tensor_shape(self.clip, self.options)) == 4 else tensor[:, :, 0]

    def _fill_tensor(self, tensor: np.ndarray, missing: np.ndarray, callback: Callback) -> Result:
        frames, unknown = np.moveaxis(tensor, -1, 0), np.moveaxis(missing | self.unknown, -1, 0)
        result = fill_frames(frames, unknown, self.options, callback)
        return replace(result, data=np.moveaxis(result.data, 0, -1))

    def _fill(self, pairs: Iterable[Pair]) -> Generator[Pair, None, None]:
        whole = whole_box(self.clip.shape)
        for (frame, missing), values in zip(pairs, self.as_frames(self.filled.values), strict=True):
            replaced = missing if self.options.tucker_rank is None else np.ones(whole.shape, bool)
            frame.paste(whole, values, replaced, exact=self.options.lossless)
            note_change(frame, any_channel(replaced))
            yield frame, missing
