"""Marked pixels, kept small while a search goes on."""

from collections.abc import Iterable
from functools import reduce
from typing import NamedTuple

import numpy as np

from inpaint.core.boxes import Box, enclosing, overlap
from inpaint.plan.marks import Cover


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
        """The marks in ``place``."""
        canvas, common = np.zeros(place.shape, bool), overlap(self.box, place)
        if common.area:
            marks = np.unpackbits(np.frombuffer(self.bits, np.uint8), count=self.box.area).view(bool)
            canvas[common.within(place).slices] = marks.reshape(self.box.shape)[
                common.within(self.box).slices
            ]
        return canvas

    def cover(self, shape: tuple[int, ...], seen: range) -> Cover:
        """Of the part that lies in a picture of ``shape``."""
        place = self.box.grown(0, shape)
        return Cover.fixed(self.within(place), place, seen)

    def moved(self, down: int, across: int) -> "Stencil":
        return self._replace(box=self.box.moved(down, across))


def united(stencils: Iterable[Stencil]) -> Stencil:
    stencils = list(stencils)
    place = enclosing(each.box for each in stencils)
    return Stencil.of(reduce(np.logical_or, (each.within(place) for each in stencils)), place)
