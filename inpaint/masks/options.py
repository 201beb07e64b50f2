"""Where the missing pixels come from."""

from dataclasses import dataclass
from pathlib import Path

COLOR_TOLERANCE = 24  # levels of 255 in each channel: allows for a JPEG's noise on flat paint


@dataclass(frozen=True)
class MaskOptions:
    """The sources of a mask, which add up, and the adjustments to it."""

    path: Path | None = None
    boxes: tuple[tuple[int, int, int, int], ...] = ()  # x, y, width, height as displayed
    color: tuple[int, int, int] | None = None
    color_tolerance: float | None = None
    from_alpha: bool = False
    invert: bool = False
    dilate: int = 0
    resize: bool = False
    sample_ratio: float | None = None
    sample_unit: str = "pixel"
    seed: int = 0

    @property
    def has_marks(self) -> bool:
        """Whether a file, a box, a colour or transparency marks the hole."""
        return self.path is not None or bool(self.boxes) or self.color is not None or self.from_alpha
