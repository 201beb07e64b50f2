"""One frame of a clip, whatever it was stored as."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from inpaint.core.boxes import Box
from inpaint.core.morphology import dilate
from inpaint.core.values import cast_like
from inpaint.media.picture import COLOUR_REACH, full_scale


@dataclass(kw_only=True, eq=False)
class Frame(ABC):
    """Boxes, masks and pixels are all as displayed: upright, and grey or RGB with any alpha last."""

    time: Fraction  # seconds
    duration: Fraction  # seconds; an animation may say zero
    changed: np.ndarray | None = None  # (H, W): what was filled, for a writer with few colours to spend
    spared: np.ndarray | None = None  # (H, W): damage that is to stay, and that nothing may be filled from
    subsampled: bool = False  # its file holds its colour at a lower resolution than its brightness
    departures: tuple[str, ...] = ()  # words for the ways in which it is stored unlike the clip's first frame

    @abstractmethod
    def pixels(self) -> np.ndarray:
        """The whole (H, W, C) picture, in the clip's type."""

    @abstractmethod
    def color_in(self, box: Box) -> np.ndarray:
        """The (h, w, C) values in ``box``, without alpha."""

    @abstractmethod
    def alpha(self) -> np.ndarray | None:
        """The (H, W) opacity, if there is any."""

    @abstractmethod
    def paste(self, box: Box, colors: np.ndarray, missing: np.ndarray, *, exact: bool) -> None:
        """Take the ``missing`` entries of ``box`` from ``colors``.

        Where several pixels share one colour sample, ``exact`` keeps it unless all of them are missing.
        """

    @abstractmethod
    def make_opaque(self, where: np.ndarray) -> None:
        """Set the alpha to full under an (H, W) mask."""

    @abstractmethod
    def snapshot(self) -> "Frame":
        """A copy of its pixels to read, which later edits leave as it is."""

    def luma(self) -> np.ndarray | None:
        """The (H, W) brightness in bytes, not to be edited, if it is stored and so costs nothing."""
        return None

    def tainted(self, missing: np.ndarray) -> np.ndarray:
        """An (H, W) mask together with the pixels whose colour samples were averaged over some of it."""
        return dilate(missing, COLOUR_REACH) if self.subsampled else missing


@dataclass(kw_only=True, eq=False)
class ArrayFrame(Frame):
    values: np.ndarray  # (H, W, C), writable
    has_alpha: bool

    def pixels(self) -> np.ndarray:
        return self.values

    def color_in(self, box: Box) -> np.ndarray:
        return self.values[*box.slices, : self.values.shape[2] - self.has_alpha]

    def alpha(self) -> np.ndarray | None:
        return self.values[..., -1] if self.has_alpha else None

    def paste(self, box: Box, colors: np.ndarray, missing: np.ndarray, *, exact: bool) -> None:
        self.color_in(box)[missing] = cast_like(colors[missing], self.values.dtype)

    def make_opaque(self, where: np.ndarray) -> None:
        self.values[where, -1] = full_scale(self.values.dtype)

    def snapshot(self) -> "ArrayFrame":
        return replace(self, values=self.values.copy())


def as_rgb(pixels: np.ndarray) -> np.ndarray:
    """An (H, W, C) picture with grey turned to RGB. Alpha stays."""
    return pixels if pixels.shape[2] > 2 else pixels[..., [0, 0, *range(pixels.shape[2])]]
