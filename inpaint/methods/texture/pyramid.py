"""What patches are compared on, at each scale."""

from typing import NamedTuple

import cv2
import numpy as np

from inpaint.core.boxes import Box
from inpaint.methods.colour import principal_axes
from inpaint.methods.regions import depth_of
from inpaint.methods.texture.field import FEATURES
from inpaint.methods.texture.settings import TUNING

GRAIN = FEATURES - 1  # the feature after the colours
SMALLEST = 2 * TUNING.size  # the least height and width of a scale, in pixels
_COVERED = 0.3  # the missing share of a coarse pixel from which it counts as missing


class Level(NamedTuple):
    """One scale of the picture."""

    features: np.ndarray  # (H, W, 4): three colour components, and the grain
    hole: np.ndarray  # (H, W): the pixels to fill
    tainted: np.ndarray  # (H, W): those, and all others that hold nothing


def build_pyramid(values: np.ndarray, hole: np.ndarray, tainted: np.ndarray) -> list[Level]:
    """The scales of (H, W, C) ``values``, coarsest first.

    The grain is measured at full size and then shrunk, so a coarse pixel still knows its texture.
    """
    features = _features(values, tainted)
    levels = [Level(features, hole, tainted)]
    known, missing = (~tainted).astype(np.float32), hole.astype(np.float32)
    depth = depth_of(hole).max()
    while depth > TUNING.coarse_depth and min(known.shape) >= 2 * SMALLEST:
        features, known, missing, depth = _halve(features), _halve(known), _halve(missing), depth / 2
        unsure = known < (1 - _COVERED) * known.max()
        means = features / np.maximum(known, 1e-6)[..., None]
        levels.append(Level(means, unsure & (missing > _COVERED), unsure))
    return levels[::-1]


def colour_mixing(values: np.ndarray, tainted: np.ndarray) -> np.ndarray:
    """The (4, C + 1) affine map from (H, W, C) ``values`` to their features. The grain's row is zero."""
    known = np.flatnonzero(~tainted)
    mean, axes, _ = principal_axes(values.reshape(-1, values.shape[2])[known[:: len(known) // 20_000 + 1]])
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


def _features(values: np.ndarray, tainted: np.ndarray) -> np.ndarray:
    """The features at full size, zero where ``tainted``."""
    features = colours_of(values, colour_mixing(values, tainted))
    features[..., GRAIN] = _grain(features[..., 0], ~tainted)
    features[tainted] = 0
    return features


def _grain(light: np.ndarray, known: np.ndarray) -> np.ndarray:
    """The mean slope around each pixel, sharp and blurred: fine grain alone takes a mesh for clutter."""
    weights = known.astype(np.float32)
    sharp = light * weights
    blurred = cv2.GaussianBlur(sharp, (9, 9), 2) / np.maximum(cv2.GaussianBlur(weights, (9, 9), 2), 1e-6)
    sound = cv2.erode(weights, None)

    def mean_slope(plane: np.ndarray, side: int) -> np.ndarray:
        across, down = (cv2.Sobel(plane, -1, *order, ksize=1, scale=0.5) for order in ((1, 0), (0, 1)))
        slope = np.sqrt(
            across * across + down * down
        )  # cv2.magnitude rounds by where the array lies in memory
        return cv2.blur(slope * sound, (side, side)) / np.maximum(cv2.blur(sound, (side, side)), 1e-3)

    return TUNING.grain[0] * mean_slope(sharp, 5) + TUNING.grain[1] * mean_slope(blurred, 9)


def _halve(picture: np.ndarray) -> np.ndarray:
    height, width = picture.shape[:2]
    if height % 2 or width % 2:
        picture = cv2.copyMakeBorder(picture, 0, height % 2, 0, width % 2, cv2.BORDER_REPLICATE)
    return cv2.resize(picture, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA)
