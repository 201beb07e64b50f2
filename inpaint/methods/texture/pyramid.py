"""What patches are compared on, at each scale."""

from typing import NamedTuple

import cv2
import numpy as np

from inpaint.core.boxes import Box
from inpaint.methods.colour import SAMPLES, principal_axes
from inpaint.methods.regions import depth_of
from inpaint.methods.texture.field import FEATURES, has_room
from inpaint.methods.texture.settings import COPYING, TUNING
from inpaint.vision.resample import halved, halved_mask

GRAIN = FEATURES - 1  # the feature after the colours
SMALLEST = 2 * COPYING.size  # the least height and width of a scale, in pixels
_COVERED = 0.3  # the missing share of a coarse pixel from which it counts as missing


class Level(NamedTuple):
    """One scale of the picture."""

    features: np.ndarray  # (H, W, 4): three colour components, and the grain
    hole: np.ndarray  # (H, W): the pixels to fill
    tainted: np.ndarray  # (H, W): those, and all others that hold nothing
    barred: np.ndarray  # (H, W): those, and all others that may not be copied


def build_pyramid(
    values: np.ndarray, hole: np.ndarray, tainted: np.ndarray, barred: np.ndarray | None = None
) -> list[Level]:
    """The scales of (H, W, C) ``values``, coarsest first.

    The grain is measured at full size and then shrunk, so a coarse pixel still knows its texture.
    If pixels are ``barred``, every scale has room for a source among the others.
    """
    features = features_of(values, tainted)
    levels = [Level(features, hole, tainted, tainted if barred is None else barred)]
    known, missing = (~tainted).astype(np.float32), hole.astype(np.float32)
    depth = depth_of(hole).max()
    while depth > TUNING.coarse_depth and min(known.shape) >= 2 * SMALLEST:
        features, known, missing, depth = halved(features), halved(known), halved(missing), depth / 2
        unsure = known < (1 - _COVERED) * known.max()
        means = features / np.maximum(known, 1e-6)[..., None]
        if barred is not None and not has_room(~(barred := halved_mask(barred)), COPYING.size):
            break
        levels.append(
            Level(means, unsure & (missing > _COVERED), unsure, unsure if barred is None else barred)
        )
    return levels[::-1]


def colour_mixing(values: np.ndarray, tainted: np.ndarray) -> np.ndarray:
    """The (4, C + 1) affine map from (H, W, C) ``values`` to their features. The grain's row is zero."""
    known = np.flatnonzero(~tainted)
    mean, axes, _ = principal_axes(values.reshape(-1, values.shape[2])[known[:: len(known) // SAMPLES + 1]])
    mixing = np.zeros((FEATURES, len(mean) + 1), np.float32)
    for feature, (axis, gain) in enumerate(zip(axes, (1, TUNING.colour, TUNING.colour), strict=False)):
        mixing[feature] = gain * np.append(axis, -axis @ mean)
    return mixing


def colours_of(values: np.ndarray, mixing: np.ndarray) -> np.ndarray:
    """The features of (H, W, C) ``values``, but for the grain."""
    if values.shape[2] <= FEATURES:
        return cv2.transform(values, mixing)
    return np.einsum("hwc,fc->hwf", values, mixing[:, :-1], order="C") + mixing[:, -1]


def enlarge(coarse: np.ndarray, zoom: int, box: Box) -> np.ndarray:
    """The part ``box`` of ``coarse`` at ``zoom`` times its size."""
    top, left, bottom, right = box
    source = Box(top // zoom, left // zoom, bottom // zoom + 1, right // zoom + 1).grown(2, coarse.shape)
    enlarged = cv2.resize(coarse[source.slices], None, fx=zoom, fy=zoom, interpolation=cv2.INTER_CUBIC)
    return enlarged[box.moved(-source.top * zoom, -source.left * zoom).slices]


def features_of(values: np.ndarray, tainted: np.ndarray) -> np.ndarray:
    """The features at full size, zero where ``tainted``."""
    features = colours_of(values, colour_mixing(values, tainted))
    features[..., GRAIN] = _grain(features[..., 0], ~tainted)
    features[tainted] = 0
    return features


def _grain(light: np.ndarray, known: np.ndarray) -> np.ndarray:
    """The mean slope around each pixel, sharp and blurred: fine grain alone takes a mesh for clutter."""
    weights = known.astype(np.float32)
    sharp = light * weights
    fine, broad = TUNING.grain_areas
    blurred, total = (cv2.GaussianBlur(each, (broad, broad), TUNING.grain_blur) for each in (sharp, weights))
    blurred /= np.maximum(total, 1e-6)
    sound = cv2.erode(weights, None)

    def mean_slope(plane: np.ndarray, side: int) -> np.ndarray:
        across, down = (cv2.Sobel(plane, -1, *order, ksize=1, scale=0.5) for order in ((1, 0), (0, 1)))
        # Not cv2.magnitude, which rounds by where the array lies in memory.
        slope = np.sqrt(across * across + down * down)
        return cv2.blur(slope * sound, (side, side)) / np.maximum(cv2.blur(sound, (side, side)), 1e-3)

    return TUNING.grain[0] * mean_slope(sharp, fine) + TUNING.grain[1] * mean_slope(blurred, broad)
