"""``--find logo`` on several pictures."""

import math
from collections.abc import Callable, Iterable, Iterator
from statistics import mode

import cv2
import numpy as np

from inpaint.core.boxes import Box
from inpaint.core.morphology import dilate
from inpaint.finders.photos import shown, slopes
from inpaint.finders.watermark.blend import has_mark, measure_blend
from inpaint.finders.watermark.edges import shared_edges
from inpaint.finders.watermark.place import Place, directions, locate
from inpaint.finders.watermark.settings import SETTINGS
from inpaint.media.picture import Still, full_scale
from inpaint.methods.scale import Scale
from inpaint.plan.marks import MarkKind
from inpaint.plan.patterns import Pattern
from inpaint.repair.unblend import Matte
from inpaint.vision.resample import reduced


def learn_logos(sample: Callable[[], Iterable[Still]]) -> list[Pattern]:
    """``sample`` is read twice, so that no two whole pictures are in memory at once."""
    shapes, greys, factor = [], [], 0
    for still in sample():
        factor = factor or -(-max(still.pixels.shape[:2]) // SETTINGS.side)
        shapes.append(still.pixels.shape[:2])
        greys.append(reduced(_grey(shown(still)), factor))
    common = mode(each.shape for each in greys)
    height, width = next(shape for shape, grey in zip(shapes, greys, strict=True) if grey.shape == common)
    seeds = []
    for box, template in shared_edges(greys):
        zoom = min(factor, math.sqrt(SETTINGS.most_pixels / box.area))
        template = cv2.resize(template, None, fx=zoom, fy=zoom, interpolation=cv2.INTER_CUBIC)
        shape = round(height * zoom / factor), round(width * zoom / factor)
        seeds.append(Pattern(MarkKind.LOGO, shape, Box(*(round(side * zoom) for side in box)), template))
    cuts: dict[Pattern, list[np.ndarray]] = {seed: [] for seed in seeds}
    for picture in map(shown, sample() if seeds else ()):
        for seed in seeds:
            places = {locate(_grey(picture), seed.values, seed.shape), _expected(picture, seed)}
            cuts[seed] += [each.cut(picture, seed.values.shape) for each in sorted(filter(None, places))]
    return [pattern for seed in seeds if (pattern := _measured(seed, cuts[seed]))]


def _measured(seed: Pattern, cuts: list[np.ndarray]) -> Pattern | None:
    """Measured from the cuts that look most like it, and again from all that then prove to have it."""
    slope = slopes(seed.values)
    matches = [(directions(_grey(each)) * slope).sum() for each in cuts]
    having = [
        cut for cut, match in zip(cuts, matches, strict=True) if match > 0.5 * np.percentile(matches, 80)
    ]
    if len(having) < SETTINGS.least_pictures:
        return None
    mark = measure_blend(having)
    proven = [each for each in cuts if has_mark(each.astype(np.float32), mark)]
    if len(proven) < SETTINGS.least_pictures:
        return None
    mark = measure_blend(proven)
    box = Box.around(np.abs(mark).max(axis=2) > 0).grown(SETTINGS.reach, mark.shape)
    return Pattern(seed.kind, seed.shape, box.moved(seed.box.top, seed.box.left), mark[box.slices].copy())


def logo_in(still: Still, pattern: Pattern) -> list[Matte]:
    """Its matte in this picture, if the picture has it."""
    picture = shown(still)
    for place in _places(_grey(picture), pattern):
        box = place.box(pattern.values.shape, picture.shape)
        if has_mark(picture[box.slices].astype(np.float32), mark := place.drawn(pattern.values, box)):
            break
    else:
        return []
    covered = np.abs(mark * (1, 1, 1, 255)).max(axis=2) > 0.5
    hidden = dilate(mark[..., 3] > SETTINGS.densest, 2 + still.subsampled)
    error = SETTINGS.error if place.scale == 1 else SETTINGS.scaled_error
    return [Matte.of_blend(box, mark, covered, hidden, error, Scale(0, full_scale(still.pixels.dtype) / 255))]


def _places(grey: np.ndarray, pattern: Pattern) -> Iterator[Place]:
    """A mark looks different over a light scene, and may be too faint to find except where it is expected."""
    for scene in SETTINGS.scenes:
        template = pattern.values[..., :3].mean(axis=2) - pattern.values[..., 3] * scene
        if place := locate(grey, template, pattern.shape):
            yield place
    if place := _expected(grey, pattern):
        yield place


def _expected(picture: np.ndarray, pattern: Pattern) -> Place | None:
    return Place(pattern.box.left, pattern.box.top, 1) if picture.shape[:2] == pattern.shape else None


def _grey(picture: np.ndarray) -> np.ndarray:
    return cv2.cvtColor(picture, cv2.COLOR_RGB2GRAY)
