"""The mask of one still picture."""

import numpy as np

from inpaint.core.errors import InputError
from inpaint.masks.build import build_missing
from inpaint.masks.decode import read_mask
from inpaint.masks.options import MaskOptions
from inpaint.media.picture import Model, Still


def read_drawn(options: MaskOptions, max_pixels: int) -> np.ndarray | None:
    return None if options.path is None else read_mask(options.path, max_pixels)


def missing_in_still(
    still: Still, options: MaskOptions, drawn: np.ndarray | None, name: object, frame: int = 0
) -> np.ndarray:
    """What to fill in the picture's colours: (H, W), or their whole shape where channels differ."""
    if options.color is not None and still.model is Model.BANDS:
        raise InputError(f"{name} is neither grey, RGB nor CMYK, so --mask-color cannot apply. Use --mask.")
    marks = still.as_light() if options.color is not None else still
    return build_missing(still.color, options, drawn, name=name, frame=frame, marks=marks)
