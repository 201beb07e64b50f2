"""``--find spots``, on one picture or on several."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from contextlib import suppress

import cv2
import numpy as np
from PIL import Image

from inpaint.core.boxes import enclosing
from inpaint.finders.photos import shown
from inpaint.finders.spots.fit import Spot, strength_of
from inpaint.finders.spots.search import shared_spots, spots_alone
from inpaint.finders.spots.settings import SETTINGS
from inpaint.media.exif import to_stored
from inpaint.media.picture import Still, full_scale
from inpaint.methods.scale import Scale
from inpaint.plan.marks import MarkKind
from inpaint.plan.patterns import Pattern
from inpaint.repair.unblend import Matte
from inpaint.vision.resample import reduced


def learn_spots(sample: Callable[[], Iterable[Still]]) -> list[Pattern]:
    """One pattern for each camera that has any, as its sensor lies."""
    cameras: dict[object, list[np.ndarray]] = defaultdict(list)
    for still in sample():
        plane = to_stored(_depths(still)[0], still.metadata.orientation)
        same = cameras[_camera_of(still), round(plane.shape[1] / plane.shape[0], 2)]
        same.append(cv2.resize(plane, (same or [plane])[0].shape[::-1], interpolation=cv2.INTER_AREA))
    patterns = []
    for planes in (each for each in cameras.values() if len(each) >= SETTINGS.least_pictures):
        if spots := shared_spots(planes):
            shape = planes[0].shape
            patterns.append(
                Pattern(
                    MarkKind.SPOTS, shape, enclosing([each.box(shape) for each in spots]), np.array(spots)
                )
            )
    return patterns


def spots_in(still: Still, pattern: Pattern) -> list[Matte]:
    """A matte for each of the learned spots, if this picture has them."""
    plane, factor = _depths(still)
    trials: list[tuple[float, list[Spot]]] = [(SETTINGS.presence, [])]
    learned = [Spot(*each) for each in pattern.values.tolist()]
    # An editor may have turned the pixels, and left no word of which way.
    for orientation in {still.metadata.orientation} | ({6, 8} if still.metadata.orientation == 1 else set()):
        rows, columns = to_stored(np.indices(plane.shape).transpose(1, 2, 0), orientation)[0, 0]
        height, width = to_stored(plane, orientation).shape
        if abs(height / width * pattern.shape[1] / pattern.shape[0] - 1) > 0.01:
            continue
        spots = [each.scaled(width / pattern.shape[1]) for each in learned]
        spots = [each._replace(x=each.y, y=each.x) if orientation > 4 else each for each in spots]
        spots = [each._replace(x=abs(columns - each.x), y=abs(rows - each.y)) for each in spots]
        for blur in SETTINGS.blurs:
            sized = [each._replace(radius=each.radius * blur, depth=each.depth / blur**2) for each in spots]
            strength, error = strength_of(sized, plane)
            if SETTINGS.strengths[0] < strength < SETTINGS.strengths[1]:
                likeliest = 1 + (strength - 1) / (1 + (error / SETTINGS.leeway) ** 2)
                certainty = (
                    strength / error / (1 if (blur, orientation) == (1, still.metadata.orientation) else 2)
                )
                trials.append((certainty, [each._replace(depth=each.depth * likeliest) for each in sized]))
    return [_matte(each.scaled(factor), still) for each in max(trials)[1]]


def lone_spots(still: Still, tries: int | None = None) -> list[Matte]:
    """Those that are plain to see in the smooth parts of one picture."""
    plane, factor = _depths(still)
    return [_matte(each.scaled(factor), still) for each in spots_alone(plane, tries)]


def _matte(spot: Spot, still: Still) -> Matte:
    box = spot.box(still.pixels.shape)
    alpha = 1 - np.exp(-spot.shade(box))
    white = max(
        full_scale(still.pixels.dtype),
        2 * np.nanmax(still.color[box.slices]) if still.pixels.dtype.kind == "f" else 0,
    )
    mark = np.dstack([np.zeros((*box.shape, 3), np.float32), alpha])
    return Matte.of_blend(box, mark, alpha > 0.002, np.zeros(box.shape, bool), 0, Scale(0, white / 255))


def _depths(still: Still) -> tuple[np.ndarray, int]:
    """Of a copy, and the factor by which that is reduced."""
    factor = -(-max(still.pixels.shape[:2]) // SETTINGS.side)
    small = reduced(shown(still), factor)
    grey = cv2.cvtColor(small.astype(np.float32), cv2.COLOR_RGB2GRAY)
    return -np.log(cv2.GaussianBlur(grey, (0, 0), SETTINGS.smoothing) + np.float32(SETTINGS.black)), factor


def _camera_of(still: Still) -> object:
    """Its make, model and serial number."""
    with suppress(Exception):  # Pillow raises all sorts at damaged tags
        (exif := Image.Exif()).load(still.metadata.exif or b"")
        return exif.get(0x010F), exif.get(0x0110), exif.get_ifd(0x8769).get(0xA431)
    return None
