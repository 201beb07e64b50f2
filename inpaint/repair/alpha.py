"""What transparency means for a repair."""

import numpy as np

from inpaint.core.values import any_channel
from inpaint.media.clip.frame import Frame

TRANSPARENT_HOLE = "The hole is transparent, so its fill will not show. Use --mask-alpha to make it opaque."


def make_opaque(frame: Frame, missing: np.ndarray, index: int) -> np.ndarray:
    if frame.alpha() is not None:
        frame.make_opaque(any_channel(missing))
    return any_channel(missing)


def will_show(alpha: np.ndarray | None, missing: np.ndarray) -> bool:
    return alpha is None or bool(alpha[any_channel(missing)].any())
