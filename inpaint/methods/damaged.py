"""A picture while it is being filled."""

from dataclasses import dataclass

import numpy as np

from inpaint.core.boxes import Box, enclosing
from inpaint.methods.scale import Scale


@dataclass(frozen=True)
class DamagedPicture:
    """A picture in its own type, which the methods read and write by boxes, as 0-255 floats.

    Attributes
    ----------
    pixels : (H, W, C) array
    missing : (H, W, C) or (H, W, 1) array of bool
        The entries that may be written.
    empty : array like ``missing``
        The entries that hold nothing yet, or nothing to go by. They read as zero.
    sources : (H, W) array of bool, optional
        The only pixels that may be copied, if the user has chosen some.
    """

    pixels: np.ndarray
    missing: np.ndarray
    empty: np.ndarray
    scale: Scale
    sources: np.ndarray | None = None

    def read(self, box: Box) -> np.ndarray:
        return self.scale.to_work(self.pixels[box.slices], self.empty[box.slices])

    def write(self, box: Box, values: np.ndarray, where: np.ndarray) -> None:
        """Store ``values`` in the missing entries of the (H, W) pixels ``where``."""
        chosen = self.missing[box.slices] & where[..., None]
        np.copyto(self.pixels[box.slices], self.scale.from_work(values, self.pixels.dtype), where=chosen)
        self.empty[box.slices] &= ~chosen

    def with_sources(self, box: Box) -> Box:
        """``box``, grown to hold the chosen sources."""
        return box if self.sources is None else enclosing([box, Box.around(self.sources)])

    def cut_out(self, box: Box) -> "DamagedPicture":
        """A copy of the part in ``box``."""
        part = box.slices
        sources = None if self.sources is None else self.sources[part]
        return DamagedPicture(
            self.pixels[part].copy(), self.missing[part], self.empty[part].copy(), self.scale, sources
        )
