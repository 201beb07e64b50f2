"""Whatever a scanner wrote, as the ordinary 8-bit picture that the network knows."""

from dataclasses import dataclass

import cv2
import numpy as np

from inpaint.finders.dust.settings import TONE
from inpaint.media.picture import full_scale

_ROWS = 256  # at a time, so that no float copy of a large scan is made


@dataclass(frozen=True)
class Tones:
    """The values to show as black and as white, and the gamma between them."""

    black: float
    white: float
    gamma: float

    @classmethod
    def of(cls, pixels: np.ndarray) -> "Tones":
        """Eight bits are taken as they are. Deeper scans are often linear, or use little of their range."""
        if pixels.dtype == np.uint8:
            return cls(0, 255, 1)
        step = max(round((pixels.shape[0] * pixels.shape[1] / TONE.samples) ** 0.5), 1)
        sample = pixels[::step, ::step].astype(np.float64)
        sample = sample[np.isfinite(sample)]
        if not sample.size:
            return cls(0, 1, 1)
        darkest, median, bright = np.percentile(sample, [100 - TONE.bright, 50, TONE.bright]).tolist()
        black = min(darkest, 0)
        used = (bright - black) or max(-black, 1)
        span = max(min(used / TONE.underexposed, full_scale(pixels.dtype)), used)
        middle = np.clip((median - black) / span, 0.01, TONE.middle)
        return cls(black, black + span, max(float(np.log(TONE.middle) / np.log(middle)), TONE.linear))

    @classmethod
    def of_frame(cls, pixels: np.ndarray) -> "Tones":
        """Video is made to be seen as it is, and its frames must all be shown alike."""
        return cls(0, full_scale(pixels.dtype), 1) if pixels.dtype.kind == "u" else cls.of(pixels)

    def shown(self, pixels: np.ndarray) -> np.ndarray:
        """Grey or RGB ``pixels`` as (H, W, 3) uint8."""
        if pixels.dtype == np.uint16:
            pixels = self._levels(np.arange(2**16))[pixels]
        elif pixels.dtype != np.uint8:
            pixels = np.concatenate(
                [self._levels(pixels[top : top + _ROWS]) for top in range(0, len(pixels), _ROWS)]
            )
        if np.atleast_3d(pixels).shape[2] < 3:
            return cv2.cvtColor(np.ascontiguousarray(np.atleast_3d(pixels)[..., 0]), cv2.COLOR_GRAY2RGB)
        return np.ascontiguousarray(pixels[..., :3])

    def _levels(self, values: np.ndarray) -> np.ndarray:
        shares = np.nan_to_num((values.astype(np.float64) - self.black) / (self.white - self.black))
        return np.rint(255 * np.clip(shares, 0, 1) ** self.gamma).astype(np.uint8)
