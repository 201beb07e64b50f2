"""The sources that need no file: boxes, paint and transparency."""

import numpy as np

from inpaint.core.errors import InputError
from inpaint.core.options import COLOR_TOLERANCE
from inpaint.masks.source import Picture, Source
from inpaint.media.picture import Model, full_scale


class Boxes(Source):
    reads_pixels, is_fixed = False, True

    def missing(self, picture: Picture) -> np.ndarray:
        missing = np.zeros(picture.shape[:2], bool)
        for box in self.options.box:
            missing[box.slices(picture.shape, picture.name)] = True
        return missing


class Painted(Source):
    """Visible pixels whose every channel is within the tolerance of one of the colours."""

    def missing(self, picture: Picture) -> np.ndarray:
        if picture.still.model is Model.BANDS:
            raise InputError(
                f"{picture.name} is neither grey, RGB nor CMYK, so --mask-color cannot apply. Use --mask."
            )
        still = picture.still.as_light()
        painted = np.zeros(picture.shape[:2], bool)
        for color in self.options.mask_color:
            painted |= self._near(np.atleast_3d(still.color), color)
        return painted if still.alpha is None else painted & (still.alpha > 0)

    def _near(self, planes: np.ndarray, color: tuple[int, int, int]) -> np.ndarray:
        tolerance = COLOR_TOLERANCE if self.options.mask_tolerance is None else self.options.mask_tolerance
        near, scale = np.ones(planes.shape[:2], bool), full_scale(planes.dtype) / 255
        for channel, level in enumerate(color):
            plane = planes[..., min(channel, planes.shape[2] - 1)]
            near &= (plane >= (level - tolerance) * scale) & (plane <= (level + tolerance) * scale)
        return near


class Erased(Source):
    def missing(self, picture: Picture) -> np.ndarray:
        alpha = picture.still.alpha
        if alpha is None:
            raise InputError(
                f"{picture.name} has no transparency for --mask-alpha. Use --mask or --mask-color."
            )
        return alpha < full_scale(alpha.dtype)
