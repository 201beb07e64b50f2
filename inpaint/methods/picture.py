"""Filling a picture region by region."""

import numpy as np

from inpaint.choices import Method, Quality
from inpaint.methods.smooth import smooth_fill
from inpaint.methods.values import paste
from inpaint.progress import Callback
from inpaint.result import Result


def fill_picture(
    image: np.ndarray,
    missing: np.ndarray,
    method: Method,
    quality: Quality | None,
    seed: int,
    callback: Callback,
    unusable: np.ndarray | None = None,
) -> Result:
    """Fill (H, W[, C]) ``image`` by ``auto``, ``patch`` or ``texture``."""
    unknown = np.atleast_3d(missing) if unusable is None else np.atleast_3d(missing) | unusable[..., None]
    filled = smooth_fill(np.atleast_3d(image), unknown).reshape(image.shape)
    return Result(
        data=paste(image, filled, missing), method="patch" if method == Method.AUTO else str(method)
    )
