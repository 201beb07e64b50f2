"""Marked pixels, kept small while a search goes on."""

from typing import NamedTuple

import numpy as np

from inpaint.core.boxes import Box


class Stencil(NamedTuple):
    """One bit for each pixel of the box around them."""

    box: Box
    bits: bytes

    @classmethod
    def of(cls, marks: np.ndarray, place: Box) -> "Stencil":
        """From the (h, w) ``marks`` that fill ``place``."""
        inner = Box.around(marks)
        return cls(inner.moved(place.top, place.left), np.packbits(marks[inner.slices]).tobytes())

    def within(self, place: Box) -> np.ndarray:
        """The marks in ``place``, which has room for them."""
        canvas = np.zeros(place.shape, bool)
        marks = np.unpackbits(np.frombuffer(self.bits, np.uint8), count=self.box.area).view(bool)
        canvas[self.box.within(place).slices] = marks.reshape(self.box.shape)
        return canvas
