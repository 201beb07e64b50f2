"""The sources that the input's own values mark: paint, transparency, and what is no measurement."""

import numpy as np

from inpaint.core.errors import InputError
from inpaint.core.options import COLOR_TOLERANCE, Options
from inpaint.masks.source import Source
from inpaint.media.picture import Model, full_scale
from inpaint.media.subject import Picture
from inpaint.plan.marks import MarkKind


class Painted(Source):
    """Visible pixels whose every channel is within the tolerance of one of the colours."""

    kind = MarkKind.COLOR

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
    kind = MarkKind.ALPHA

    def missing(self, picture: Picture) -> np.ndarray:
        alpha = picture.still.alpha
        if alpha is None:
            raise InputError(
                f"{picture.name} has no transparency for --mask-alpha. Use --mask or --mask-color."
            )
        return alpha < full_scale(alpha.dtype)


class Absent(Source):
    kind = MarkKind.NODATA

    def missing(self, picture: Picture) -> np.ndarray:
        still = picture.still
        absent = absent_values(np.atleast_3d(still.color), still.nodata, self.options, picture.name)
        if absent is None:
            return np.zeros(picture.shape[:2], bool)
        alpha = (*picture.shape, 1)[2] - absent.shape[2]  # a frame's shape counts it
        return np.pad(absent, ((0, 0), (0, 0), (0, alpha)), "edge") if alpha else absent


def absent_values(values: np.ndarray, nodata: float | None, options: Options, name: str) -> np.ndarray | None:
    """The values that are holes in themselves: NaN, infinity and, if asked for, the no-data value."""
    absent = ~np.isfinite(values) if values.dtype.kind in "fc" else None
    if not options.mask_nodata or (nodata is None and absent is not None and absent.any()):
        return absent
    if nodata is None:
        raise InputError(f"{name} declares no no-data value for --mask-nodata. Use --mask or --mask-color.")
    return values == nodata if absent is None else absent | (values == nodata)
