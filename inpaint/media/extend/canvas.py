"""Where a picture lies on a larger canvas."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from inpaint.media.exif import to_stored
from inpaint.media.picture import Still


@dataclass(frozen=True)
class Extension:
    """The picture's size and the margins around it, in pixels."""

    inner_width: int
    inner_height: int
    left: int
    top: int
    right: int
    bottom: int

    @property
    def width(self) -> int:
        return self.left + self.inner_width + self.right

    @property
    def height(self) -> int:
        return self.top + self.inner_height + self.bottom

    @property
    def inner(self) -> tuple[slice, slice]:
        return slice(self.top, self.height - self.bottom), slice(self.left, self.width - self.right)

    def padded(self, values: np.ndarray, mode: Any = "edge", **how: Any) -> np.ndarray:
        """(H, W, ...) ``values`` of the picture, at their place on the canvas."""
        widths = [(self.top, self.bottom), (self.left, self.right), *[(0, 0)] * (values.ndim - 2)]
        return np.pad(values, widths, mode, **how)

    def as_stored(self, orientation: int) -> "Extension":
        """For a file whose pixels are turned for display."""
        sides = to_stored(
            np.array([[0, self.top, 0], [self.left, 0, self.right], [0, self.bottom, 0]]), orientation
        )
        size = (
            (self.inner_height, self.inner_width)
            if orientation > 4
            else (self.inner_width, self.inner_height)
        )
        return Extension(*size, *sides[[1, 0, 1, 2], [0, 1, 2, 1]].tolist())

    def holding(self, still: Still) -> Still:
        """The upright picture with unfilled margins, which are as opaque as the most opaque of its edge."""
        pixels = self.padded(still.pixels)
        if (alpha := still.alpha) is not None:
            pixels[..., -1] = max(alpha[[0, -1]].max(), alpha[:, [0, -1]].max())
            pixels[*self.inner, -1] = alpha
        stored = self.as_stored(still.metadata.orientation)
        palette = still.palette and replace(still.palette, indices=stored.padded(still.palette.indices))
        return replace(still, pixels=pixels, palette=palette)
