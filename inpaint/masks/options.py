"""Where the missing pixels come from."""

from dataclasses import dataclass
from pathlib import Path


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
