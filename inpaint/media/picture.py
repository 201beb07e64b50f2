"""A still picture in memory, with all that its file said about it."""

from dataclasses import dataclass, field, replace
from enum import Enum, auto
from typing import Any

import numpy as np

from inpaint.media.kinds import Format
from inpaint.media.palette import Palette

COLOUR_REACH = 2  # pixels that a subsampled colour, once interpolated, reaches past what it was taken from


class Model(Enum):
    """What the channels mean."""

    LIGHT = auto()  # grey or RGB, then perhaps alpha
    CMYK = auto()  # four inks, then perhaps alpha
    BANDS = auto()  # anything else, with no alpha


@dataclass(frozen=True)
class Metadata:
    """What can be carried from one format to another."""

    icc: bytes | None = None
    exif: bytes | None = None  # starts at the TIFF header; holds no thumbnail
    xmp: bytes | None = None
    dpi: tuple[float, float] | None = None
    text: dict[str, str] = field(default_factory=dict)
    orientation: int = 1  # EXIF's code for how the stored pixels are turned for display

    def comment(self) -> str:
        """All the text as one comment, for a format that has no names for it."""
        lines = (text if name == "Comment" else f"{name}: {text}" for name, text in self.text.items())
        return "\n".join(lines)


@dataclass(frozen=True)
class Still:
    """``pixels`` is (H, W) or (H, W, C). Whole numbers span their type's range, whatever the file's depth."""

    pixels: np.ndarray
    format: Format | None = None
    metadata: Metadata = field(default_factory=Metadata)
    model: Model = Model.LIGHT
    palette: Palette | None = None
    subsampled: bool = False  # the file holds its colour at a lower resolution than its brightness
    layout: Any = None  # how the file was laid out, for the writer of the same format
    extras: tuple[str, ...] = ()  # words for all else in the file that only its own format can keep
    dropped: tuple[str, ...] = ()  # words for what no output keeps, mostly as it shows the picture unrepaired
    nodata: float | None = None  # the value in ``pixels`` that the file declares to be no measurement
    spared: np.ndarray | None = None  # (H, W): what a fill must not copy from

    @property
    def channels(self) -> int:
        return 1 if self.pixels.ndim == 2 else self.pixels.shape[2]

    @property
    def has_alpha(self) -> bool:
        return self.channels in {Model.LIGHT: (2, 4), Model.CMYK: (5,), Model.BANDS: ()}[self.model]

    @property
    def color(self) -> np.ndarray:
        """A view of the pixels without their alpha."""
        if not self.has_alpha:
            return self.pixels
        return self.pixels[..., 0] if self.channels == 2 else self.pixels[..., :-1]

    @property
    def alpha(self) -> np.ndarray | None:
        return self.pixels[..., -1] if self.has_alpha else None

    def with_color(self, color: np.ndarray) -> "Still":
        """The same picture, alpha included, in other colours."""
        return replace(self, pixels=color if self.alpha is None else np.dstack([color, self.alpha]))

    def as_light(self) -> "Still":
        """The picture as grey or RGB. Inks are converted by formula; of other bands the first are taken."""
        if self.model is Model.LIGHT:
            return self
        if self.model is Model.BANDS:
            pixels = self.pixels[..., :3] if self.channels >= 3 else np.atleast_3d(self.pixels)[..., 0]
        else:
            top = np.float32(full_scale(self.pixels.dtype))
            light = (top - self.pixels[..., :3]) * (1 - self.pixels[..., 3:4] / top)
            pixels = self.with_color(rescale(light / top, self.pixels.dtype)).pixels
        return replace(self, pixels=pixels, model=Model.LIGHT, metadata=replace(self.metadata, icc=None))


def full_scale(dtype: np.typing.DTypeLike) -> float:
    """The value of white, and of opaque."""
    return float(np.iinfo(dtype).max) if np.dtype(dtype).kind in "ui" else 1.0  # type: ignore[type-var]


def rescale(values: np.ndarray, dtype: Any, old: float | None = None, new: float | None = None) -> np.ndarray:
    """Convert to ``dtype`` so that the level ``old`` becomes ``new``. Both default to their type's white."""
    old, new = old or full_scale(values.dtype), new or full_scale(dtype)
    if old == new and values.dtype == dtype:
        return values
    if values.dtype.kind == "u" and values.dtype.itemsize <= 2 and values.size > 2**16:
        return rescale(np.arange(256**values.dtype.itemsize), dtype, old, new)[values]
    scaled = values * np.float64(new / old)
    if np.dtype(dtype).kind != "f":
        scaled = np.rint(np.clip(np.nan_to_num(scaled, copy=False), 0, new))
    return scaled.astype(dtype)


def shown_range(values: np.ndarray) -> tuple[float, float]:
    """The values to show as black and as white: the type's for 8 and 16 bits, and otherwise the data's."""
    if values.dtype.kind in "ub" and values.dtype.itemsize <= 2:
        return 0.0, full_scale(values.dtype)
    finite = values[np.isfinite(values)]
    low, high = (float(finite.min()), float(finite.max())) if finite.size else (0.0, 1.0)
    if low >= 0 and high <= 1:
        return 0.0, 1.0
    return low, high if high > low else low + 1
