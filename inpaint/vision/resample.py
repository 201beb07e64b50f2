"""Looking at a picture at a smaller size, and bringing what was found there back to its own."""

import cv2
import numpy as np


def reduced(picture: np.ndarray, factor: int) -> np.ndarray:
    """Each block of ``factor`` × ``factor`` pixels as its mean. The border is repeated to fill a block."""
    if factor == 1:
        return picture
    below, right = (-side % factor for side in picture.shape[:2])
    if below or right:
        picture = cv2.copyMakeBorder(picture, 0, below, 0, right, cv2.BORDER_REPLICATE)
    size = picture.shape[1] // factor, picture.shape[0] // factor
    return cv2.resize(picture, size, interpolation=cv2.INTER_AREA)


def halved(picture: np.ndarray) -> np.ndarray:
    return reduced(picture, 2)


def halved_mask(missing: np.ndarray) -> np.ndarray:
    """The pixels of a `halved` picture that hold any of ``missing``."""
    return halved(missing * np.uint8(255)) > 0


def enlarged(missing: np.ndarray, factor: int, shape: tuple[int, ...]) -> np.ndarray:
    """A mask found in a `reduced` picture, at the full ``shape``. It gains a little, for the marks' rims."""
    if factor == 1:
        return missing
    return cv2.resize(missing * np.uint8(255), None, fx=factor, fy=factor)[: shape[0], : shape[1]] > 64
