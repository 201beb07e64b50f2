"""Between a picture's own numbers and the 0-255 floats that the methods are tuned for."""

from dataclasses import dataclass

import cv2
import numpy as np

from inpaint.core.values import cast_like

_SAMPLES = 250_000  # pixels that the range is measured on
_OUTLIERS = 0.1  # percent at each end that does not count towards the range
_LIMIT = 1e5  # on the 0-255 scale: squares and sums of larger values would overflow float32
_RGB = (3,), (1,)  # the channels of an ordinary picture and of its mask, which have a quicker way


@dataclass(frozen=True)
class Scale:
    """``low`` maps to 0, and ``low + 255 * step`` to 255."""

    low: float = 0.0
    step: float = 1.0

    @classmethod
    def of(cls, pixels: np.ndarray, missing: np.ndarray) -> "Scale":
        """The scale of the known values of (H, W, C) ``pixels``. ``missing`` is (H, W, C) or (H, W, 1)."""
        if pixels.dtype == np.uint8:
            return cls()
        known = np.broadcast_to(~missing, pixels.shape)
        every = max(1, int(np.sqrt(pixels[..., 0].size / _SAMPLES)))
        values = pixels[::every, ::every][known[::every, ::every]]
        values = (values if values.size else pixels[known]).astype(np.float64)
        low, high = np.percentile(values, [_OUTLIERS, 100 - _OUTLIERS])
        if low == high:
            low, high = values.min(), values.max()
        return cls(float(low), float(high / 255 - low / 255) or 1.0)

    def to_work(self, pixels: np.ndarray, missing: np.ndarray) -> np.ndarray:
        """``pixels`` as float32 on the 0-255 scale, with zeros where they are ``missing``."""
        if (
            self == Scale()
            and pixels.dtype in (np.uint8, np.float32)
            and (pixels.shape[2:], missing.shape[2:]) == _RGB
        ):
            held = pixels if pixels.dtype == np.uint8 else np.clip(pixels, -_LIMIT, _LIMIT)
            return (
                cv2.copyTo(held, (~missing).view(np.uint8))
                .reshape(pixels.shape)
                .astype(np.float32, copy=False)
            )
        if self == Scale() and pixels.dtype == np.uint8:
            return (pixels * ~missing).astype(np.float32)
        values = np.where(missing, self.low, pixels.astype(np.float64))
        return np.clip(values / self.step - self.low / self.step, -_LIMIT, _LIMIT).astype(np.float32)

    def from_work(self, values: np.ndarray, dtype: np.dtype) -> np.ndarray:
        """The reverse of ``to_work``."""
        return cast_like(
            values if self == Scale() else values.astype(np.float64) * self.step + self.low, dtype
        )
