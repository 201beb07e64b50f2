"""Pillow images that a caller hands over."""

import sys
from typing import Any

import numpy as np

# In these, the numbers between two colours' are no colour between them: they are indices, or run round.
UNMIXABLE_MODES = ("P", "PA", "HSV", "LAB")
_LIGHT_MODES = ("1", "L", "LA", "RGB", "RGBA", "I", "F")


def is_pillow_image(given: Any) -> bool:
    return "PIL.Image" in sys.modules and isinstance(given, sys.modules["PIL.Image"].Image)


def light_pixels(image: Any) -> np.ndarray:
    """Grey or RGB, with any alpha last."""
    if image.mode not in _LIGHT_MODES and not image.mode.startswith("I;"):
        image = image.convert(
            "LA" if image.mode == "La" else "RGBA" if image.has_transparency_data else "RGB"
        )
    return np.asarray(image)
