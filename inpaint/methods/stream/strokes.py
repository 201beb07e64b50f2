"""Lettering in a clip: refining with ``patch`` what ``flow`` is unsure of.

``flow`` follows one smooth motion across a hole, so it loses a person who passes behind it, and what it has
to make up ignores what the gaps between the strokes show. ``patch`` matches each small place by itself, in
its own frame and in the neighbouring ones, but sees across only a thin hole and cannot reach far in time.
So the pixels that ``flow`` has really seen, and that fitted the rim on their way, count as known, and the
rest of its fill is where ``patch`` starts.
"""

import math
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import groupby, islice, pairwise

import cv2
import numpy as np

from inpaint.core.boxes import Box, bounds, overlap
from inpaint.core.choices import Quality
from inpaint.core.options import Options
from inpaint.core.progress import ignore
from inpaint.core.threads import parallel_map
from inpaint.methods.flow.sweep import FilledCutout
from inpaint.methods.patch.settings import Grouping, Schedule

_PATCH = 16  # pixels a side; 12 gains less where people pass
_LARGE_BOX = 100_000  # pixels, as of a subtitle at 1080p: its full refinement would double the whole fill
_DARK = 8.0  # levels; the ratio of darker values is mostly noise


@dataclass(frozen=True)
class StrokeSettings:
    schedule: Schedule
    most_pixels: int  # refined in a frame, on average, which bounds the cost

    widest: int = 21  # pixels of a stroke, or of letters that have run together;
    widest_share: float = 0.022  # or this share of the square root of the frame's area, if that is more
    deep_share: float = 0.02  # of the hole may lie in the middle of something wider
    lasting_share: float = 0.25  # of the hole must still be hole
    lag: int = 6  # this many frames later: `flow` does better alone on dust and on small things that pass
    context: int = 14  # pixels around the strokes, for patches to be drawn from
    trusted_doubt: float = 20.0  # squared levels; `patch` would only blur what `flow` carried with less
    doubt_reach: int = 2  # pixels; a speck that seems sure among doubtful ones fitted the rim by chance
    batch: int = 24  # frames refined together
    anchors: int = 4  # finished frames that are shown to a batch as known, so that the fill does not jump


def _schedule(stride: int, frames: int, rounds: int, steps: int) -> Schedule:
    return Schedule(
        Grouping(_PATCH, 16, stride, window=(12, 16), frames=frames), rounds, steps, levels=(25, 5)
    )


SETTINGS = {
    Quality.FAST: StrokeSettings(_schedule(stride=20, frames=7, rounds=2, steps=9), most_pixels=2_000),
    Quality.BALANCED: StrokeSettings(_schedule(stride=17, frames=9, rounds=3, steps=11), most_pixels=8_000),
    Quality.BEST: StrokeSettings(_schedule(stride=11, frames=13, rounds=6, steps=11), most_pixels=100_000),
}


def box_of_strokes(holes: np.ndarray, frame_area: int) -> Box | None:
    """The box in which to refine (T, H, W) ``holes``, if they are thin and last as lettering does."""
    settings, extent = SETTINGS[Quality.BALANCED], bounds(holes.max(axis=0))
    if extent is None:
        return None
    box = extent.grown(settings.context, holes.shape[1:])
    holes = holes[:, *box.slices]
    lag = min(settings.lag, len(holes) - 1)
    early, late = holes[: len(holes) - lag], holes[lag:]
    if np.count_nonzero(early & late) < settings.lasting_share * min(map(np.count_nonzero, (early, late))):
        return None
    square = np.ones(
        (max(settings.widest, int(settings.widest_share * math.sqrt(frame_area))),) * 2, np.uint8
    )
    deep, count = 0, np.count_nonzero(holes)
    for hole in holes:
        deep += cv2.countNonZero(cv2.erode(hole.view(np.uint8), square))
        if deep > settings.deep_share * count:
            return None
    return box


def refine_strokes(
    frames: Iterable[list[FilledCutout]], options: Options, on_use: Callable[[], None]
) -> Iterator[list[FilledCutout]]:
    """Pass the frames on, some at a time, with the values of their strokes refined in place."""
    settings = SETTINGS[options.level]
    finished: deque[list[FilledCutout]] = deque(maxlen=settings.anchors)
    for boxes, run in groupby(frames, lambda frame: [each.cutout.strokes for each in _with_strokes(frame)]):
        while batch := list(islice(run, settings.batch if boxes else 1)):
            for place in zip(*map(_with_strokes, batch), strict=True):
                cuts = [index for index, each in enumerate(place) if index and each.cutout.back is None]
                for start, stop in pairwise([0, *cuts, len(place)]):
                    shot = place[start:stop]
                    if _refine(_leading_to(shot[0], finished), shot, options):
                        on_use()
            finished.extend(map(_with_strokes, batch))
            yield from batch


def _with_strokes(frame: list[FilledCutout]) -> list[FilledCutout]:
    return [each for each in frame if each.cutout.strokes]


def _leading_to(first: FilledCutout, finished: Sequence[list[FilledCutout]]) -> list[FilledCutout]:
    """The cutouts at the same place in the frames just before, as far back as a cut."""
    cutouts = [first]
    for frame in reversed(finished):
        met = [each for each in frame if overlap(each.cutout.box, first.cutout.box).area]
        if not met or cutouts[0].cutout.back is None:
            break
        cutouts.insert(0, met[0])
    return cutouts[:-1]


def _refine(anchors: Sequence[FilledCutout], shot: Sequence[FilledCutout], options: Options) -> bool:
    """Refine one box in the consecutive frames of ``shot``. Was there anything to do?"""
    from inpaint.methods.patch.clip import fill_patch_clip

    box = shot[0].cutout.strokes
    assert box is not None
    is_large = options.level is Quality.BALANCED and box.area > _LARGE_BOX
    settings = SETTINGS[Quality.FAST if is_large else options.level]

    def stacked(plane_of: Callable[[FilledCutout], np.ndarray | None], *depth: int) -> np.ndarray:
        planes = np.zeros((len(anchors) + len(shot), *box.shape, *depth), np.float32)
        for target, each in zip(planes, [*anchors, *shot], strict=True):
            if (plane := plane_of(each)) is not None:
                shared = overlap(box, each.cutout.box)
                target[shared.within(box).slices] = plane[shared.within(each.cutout.box).slices]
        return planes

    start = stacked(lambda each: each.values, shot[0].cutout.channels)
    unsure = stacked(partial(_unsure, settings=settings)) > 0
    unsure[: len(anchors)] = False
    unsure = _busiest(unsure, start, settings.most_pixels * len(shot))
    if not unsure.any():
        return False
    motion = stacked(lambda each: each.cutout.ahead, 2), stacked(lambda each: each.cutout.back, 2)
    light = _fade(start)
    start /= light
    refined = fill_patch_clip(
        start, unsure, settings.schedule, options.seed, ignore, start=start, motion=motion
    )
    refined *= light
    for each, values in zip(shot, refined[len(anchors) :], strict=True):
        each.values[box.within(each.cutout.box).slices] = values
    return True


def _unsure(filled: FilledCutout, settings: StrokeSettings) -> np.ndarray:
    assert filled.doubt is not None
    doubtful = filled.cutout.hole & (filled.doubt > settings.trusted_doubt)
    square = np.ones((2 * settings.doubt_reach + 1,) * 2, np.uint8)
    return filled.cutout.hole & cv2.dilate(doubtful.view(np.uint8), square).view(bool)


def _fade(frames: np.ndarray) -> np.ndarray:
    """The steady change of light over ``frames``, as gains. ``patch`` would hold the strokes back from it."""
    first, last = np.abs(frames[[0, -1], ::4, ::4]) + _DARK
    gains = np.linspace(1, np.median(last / first), len(frames), dtype=np.float32)
    return (gains / gains.max()).reshape(-1, 1, 1, 1)


def _busiest(unsure: np.ndarray, frames: np.ndarray, count: int) -> np.ndarray:
    """At most ``count`` of the ``unsure`` pixels, where the picture has the most edges.

    In large frames, the busiest quarter of a subtitle holds about nine tenths of what there is to gain.
    """
    spare = np.count_nonzero(unsure) - count
    if spare <= 0:
        return unsure

    def edge_energy(frame: np.ndarray) -> np.ndarray:
        grey = cv2.transform(frame, np.ones((1, frame.shape[2])))
        slopes = cv2.Sobel(grey, -1, 1, 0) ** 2 + cv2.Sobel(grey, -1, 0, 1) ** 2
        return cv2.blur(slopes, (_PATCH + 1, _PATCH + 1))

    energy = np.stack(parallel_map(edge_energy, frames))
    return unsure & (energy > np.partition(energy[unsure], spare)[spare])
