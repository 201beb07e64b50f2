"""Between a clip's own values and the scale of 0 to 255 that the methods are tuned on."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np


class Levels(NamedTuple):
    """``low`` is the value that stands for 0, and ``step`` the worth of one level."""

    low: float = 0.0
    step: float = 1.0

    @classmethod
    def spanning(cls, dtype: np.dtype, known: Iterable[np.ndarray]) -> "Levels":
        """Eight bits stay as they are. Other types seldom use their whole range, so ``known`` sets it."""
        if dtype == np.uint8:
            return cls()
        ends = [(float(values.min()), float(values.max())) for values in known if values.size]
        low, high = (float(np.min(ends)), float(np.max(ends))) if ends else (0.0, 0.0)
        if high > low:
            return cls(low, high / 255 - low / 255)
        return cls(low, 257.0 if dtype.kind in "ui" else 1 / 255)

    def to_levels(self, values: np.ndarray) -> np.ndarray:
        if self == Levels():
            return values
        with np.errstate(invalid="ignore", over="ignore"):  # the hole may hold anything
            return ((values.astype(np.float64) - self.low) / self.step).astype(np.float32)

    def to_values(self, levels: np.ndarray) -> np.ndarray:
        return levels if self == Levels() else levels.astype(np.float64) * self.step + self.low
