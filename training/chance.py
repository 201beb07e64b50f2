"""Seeded random draws, in the forms that the generators use."""

import math
import random
from typing import Any

import cv2
import numpy as np

SIDE = 96  # pixels; an example's side, a multiple of the network's coarsest stride


class Chance(random.Random):
    """Python's generator, which is several times quicker than NumPy's for one number at a time."""

    def __init__(self, seed: int) -> None:
        super().__init__(seed)
        self.arrays = np.random.default_rng(seed)

    @property
    def state(self) -> tuple[Any, Any]:
        """Of both generators, in plain values."""
        return self.getstate(), self.arrays.bit_generator.state

    @state.setter
    def state(self, state: tuple[Any, Any]) -> None:
        self.setstate(state[0])
        self.arrays.bit_generator.state = state[1]

    def happens(self, probability: float) -> bool:
        return self.random() < probability

    def scale(self, low: float, high: float) -> float:
        """A number that is as likely to lie in one octave between ``low`` and ``high`` as in another."""
        return math.exp(self.uniform(math.log(low), math.log(high)))

    def angle(self) -> float:
        return self.uniform(0, 2 * math.pi)

    def point(self) -> np.ndarray:
        """An (x, y) inside an example."""
        return np.array([self.uniform(0, SIDE), self.uniform(0, SIDE)])

    def colour(self, level: float, tint: float) -> np.ndarray:
        """An RGB near the grey ``level``, with each channel off by about ``tint``."""
        return np.array([min(max(self.gauss(level, tint), 0), 1) for _ in range(3)], np.float32)

    def clouds(self, cells: int) -> np.ndarray:
        """A smooth (SIDE, SIDE) field between about 0 and 1, with ``cells`` ups and downs along a side."""
        coarse = self.arrays.random((cells, cells), np.float32)
        return cv2.resize(coarse, (SIDE, SIDE), interpolation=cv2.INTER_LINEAR)
