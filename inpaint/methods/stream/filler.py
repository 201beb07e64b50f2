"""Filling a clip of any length as its frames go by."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import NamedTuple

import numpy as np

from inpaint.core.boxes import Box
from inpaint.core.choices import Method, Quality
from inpaint.core.options import Options
from inpaint.core.progress import Callback, Progress, Stage, ignore
from inpaint.core.threads import Mapper
from inpaint.core.values import any_channel
from inpaint.methods.flow.invention import Lifetime
from inpaint.methods.flow.layers import FrameCutout
from inpaint.methods.flow.settings import SETTINGS
from inpaint.methods.flow.sweep import sweep
from inpaint.methods.scale import Scale
from inpaint.methods.stream.chunk import Chunk, Crop, prepare
from inpaint.methods.stream.regions import regions
from inpaint.methods.stream.strokes import refine_strokes
from inpaint.methods.table import METHODS

_CHUNK_FRAMES = (4, 24)  # fewest and most; more spreads the cost of the context, fewer holds less memory
_CHUNK_PIXELS = 24_000_000  # of whole frames in a chunk, between those limits
_CONTEXT = 3  # frames either side of a chunk: most of what `patch` searches, and the ends of a dropout
_FEW_FRAMES = 100  # a shorter clip may spend as much on a made-up fill as one of this length
_SHORT_SHOT = 50  # frames for which a made-up fill is taken to stay, when a cut is in sight
_SCALE_PIXELS = 10_000  # of each frame, to measure the range of values on
_MARGIN = 40  # pixels around the damage in which motion is measured, at least
_MARGIN_SHARE = 0.045  # of the frame's longer side: the motion per frame of a brisk pan


class DamagedFrame(NamedTuple):
    """One frame to fill."""

    read: Callable[[Box], np.ndarray]  # gives its (h, w, C) values
    missing: np.ndarray  # (H, W[, C]); what `read` gives there is never used
    unusable: np.ndarray | None = None  # (H, W): not to be trusted, but needing no fill


class FrameFill(NamedTuple):
    """New values for part of a frame. Only the entries that were missing mean anything."""

    box: Box
    values: np.ndarray  # floats, on the clip's own scale


def scale_of(frames: Iterable[tuple[np.ndarray, np.ndarray]]) -> Scale:
    """The scale of the known values of some (H, W, C) frames, each given with its mask."""
    known = (
        values[~any_channel(np.atleast_3d(missing) | ~np.isfinite(values))] for values, missing in frames
    )
    sample = np.concatenate([pixels[:: len(pixels) // _SCALE_PIXELS + 1].copy() for pixels in known])[None]
    return Scale.of(sample, np.zeros(sample.shape, bool)) if sample.size else Scale()


class Stream:
    """Fills one clip, and remembers how."""

    def __init__(
        self, options: Options, scale: Scale, count: int, callback: Callback, mapper: Mapper = map
    ) -> None:
        self._options, self._count, self._callback, self._mapper = options, count, callback, mapper
        self.scale = scale
        self._used: set[Method] = set()
        self._prepared = self._finished = 0
        self._chunk_length = 0
        self.warnings: tuple[str, ...] = ()

    @property
    def method(self) -> str:
        """The methods that have run, joined by ``+``."""
        return "+".join(sorted(self._used)) or "none"

    def fill(self, frames: Iterable[DamagedFrame]) -> Iterator[list[FrameFill]]:
        """Yield each frame's fills. They do not depend on the mapper."""
        self._report()
        swept = sweep(self._cutouts(frames), SETTINGS[self._options.level], self._invent)
        for filled in refine_strokes(swept, self._options, partial(self._used.add, Method.PATCH)):
            self._finished += 1
            self._report()
            yield [FrameFill(each.cutout.box, self._on_own_scale(each.values)) for each in filled]

    def _on_own_scale(self, values: np.ndarray) -> np.ndarray:
        return values if self.scale == Scale() else self.scale.from_work(values, np.dtype(float))

    def _cutouts(self, frames: Iterable[DamagedFrame]) -> Iterator[list[FrameCutout]]:
        # A callback cannot travel to another process.
        work = partial(prepare, callback=self._within_chunk) if self._mapper is map else prepare
        for chunk in self._mapper(work, self._chunks(frames)):
            self._prepared += len(chunk)
            self._report()
            while chunk:  # so that nothing here holds on to a frame that is done
                cutouts = chunk.pop(0)
                for cutout in cutouts:
                    self._note(cutout)
                yield cutouts

    def _chunks(self, frames: Iterable[DamagedFrame]) -> Iterator[Chunk]:
        source = iter(frames)
        held = list(islice(source, 1))
        start = before = 0
        while len(held) > before:
            shape = held[0].missing.shape[:2]
            length = int(np.clip(_CHUNK_PIXELS // (shape[0] * shape[1]), *_CHUNK_FRAMES))
            held += islice(source, before + length + _CONTEXT - len(held))
            is_last = len(held) < before + length + _CONTEXT
            core = range(before, len(held) if is_last else before + length)
            self._chunk_length = len(core)
            yield _cut(held, core, start, self._options, self.scale)
            passed = max(core.stop - _CONTEXT, 0)
            held, start, before = held[passed:], start + passed, core.stop - passed

    def _note(self, cutout: FrameCutout) -> None:
        if cutout.hole.any():
            self._used.add(Method.FLOW)
        if (any_channel(cutout.missing) & ~cutout.hole).any():
            self._used.add(Method.PATCH)

    def _invent(self, picture: np.ndarray, unseen: np.ndarray, life: Lifetime) -> np.ndarray:
        """Fill what no frame within reach shows."""
        if unseen.all():
            self.warnings = ("Some frames show nothing, and nor does any near them. They are left black.",)
            return picture
        options = self._options
        method = options.method if METHODS[options.method].invents else Method.AUTO
        frames = max(self._count, _FEW_FRAMES) if life is Lifetime.LONG else _SHORT_SHOT
        is_repaid = int(np.count_nonzero(unseen)) <= SETTINGS[options.level].invention_rate * frames
        is_fleeting = life is Lifetime.BRIEF or (life is Lifetime.SHOT and not is_repaid)
        if is_fleeting and options.level is Quality.BALANCED:
            options = replace(options, quality=Quality.FAST)
        aligns = (
            life >= Lifetime.SHOT if options.level is Quality.BEST else life is Lifetime.LONG and is_repaid
        )
        self._used |= {method} - {Method.AUTO}
        return METHODS[method].picture(picture, unseen, options, ignore, aligns=aligns).data

    def _within_chunk(self, step: Progress) -> None:
        self._report(step.done * self._chunk_length)

    def _report(self, under_way: float = 0) -> None:
        """A frame counts as half done once it is prepared: that runs some way ahead of the finished ones."""
        done = int(self._prepared + under_way + self._finished) // 2
        self._callback(Stage.FILLING_FRAMES.at(min(done, self._count), self._count))


def _cut(frames: list[DamagedFrame], core: range, start: int, options: Options, scale: Scale) -> Chunk:
    """Copy out of ``frames`` the boxes around the damage of the core and of the frames next to it."""
    near = {id(frame.missing): frame.missing for frame in frames[max(core.start - 1, 0) : core.stop + 1]}
    marked = np.logical_or.reduce([any_channel(missing) for missing in near.values()])
    margin = max(_MARGIN, int(_MARGIN_SHARE * max(marked.shape)))
    crops = [_crop(frames, box, scale) for box in regions(marked, margin)]
    return Chunk(crops, core, start, margin, marked.size, options)


def _crop(frames: list[DamagedFrame], box: Box, scale: Scale) -> Crop:
    first = frames[0].read(box)
    pixels = np.empty((len(frames), *first.shape), np.float32)
    per_channel = any(frame.missing.ndim == 3 for frame in frames)
    missing = np.empty(pixels.shape if per_channel else pixels.shape[:3], bool)
    for index, frame in enumerate(frames):
        unknown = np.atleast_3d(frame.missing[box.slices])
        if frame.unusable is not None:
            unknown = unknown | frame.unusable[box.slices][..., None]
        missing[index] = unknown if per_channel else unknown[..., 0]
        pixels[index] = scale.to_work(frame.read(box) if index else first, unknown)
    return Crop(box, pixels, missing)
