"""A quality figure with no original."""

from collections.abc import Callable
from typing import Any

import numpy as np

from inpaint.metrics import peak_of, psnr


def estimate_quality(
    image: np.ndarray, missing: np.ndarray, refill: Callable[[np.ndarray, np.ndarray], np.ndarray], seed: int
) -> dict[str, Any]:
    """Hide known pixels in shapes like the damage, fill them, and say how well that went."""
    hidden = np.roll(missing, (17, 23), axis=(0, 1)) & ~missing
    if not hidden.any():
        return {"psnr_missing": None, "reason": "there is no room to hide known pixels"}
    return {"psnr_missing": psnr(refill(image, missing | hidden), image, peak_of(image), hidden)}
