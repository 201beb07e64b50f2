"""What the user has chosen to remove from a clip, as options and as words of the command."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from inpaint.core.choices import Finding
from inpaint.core.spellings import Rectangle
from inpaint.masks.shapes import Shape
from inpaint.media.clip import Clip


@dataclass(frozen=True, eq=False)
class Choices:
    frames: range  # in which anything is removed
    fixed: tuple[Shape | np.ndarray, ...] = ()  # in the order drawn or loaded
    tracked: tuple[Rectangle, ...] = ()
    tracked_at: int = 0  # the frame on which those were drawn
    find: tuple[Finding, ...] = ()

    @property
    def is_empty(self) -> bool:
        return not (self.fixed or self.tracked or self.find)

    @property
    def needs_mask(self) -> bool:
        """Whether boxes cannot say what is fixed."""
        return any(not isinstance(each, Shape) or each.width is not None for each in self.fixed)

    def fixed_mask(self, shape: tuple[int, ...]) -> np.ndarray:
        missing = np.zeros(shape[:2], bool)
        for each in self.fixed:
            if isinstance(each, Shape):
                missing[each.pixels(shape)] = not each.erases
            else:
                missing |= each
        return missing

    def searched(self, clip: Clip) -> dict[str, Any]:
        """The options whose masks differ from frame to frame."""
        moment = f"{math.ceil(_milliseconds(clip, self.tracked_at)) / 1000:.3f}"
        return {
            "find": self.find,
            "track": self.tracked,
            "track_at": moment if self.tracked and self.tracked_at else None,
        }

    def options(self, clip: Clip, mask: object) -> dict[str, Any]:
        """All the options, with ``mask`` standing for the fixed mask if boxes cannot say it."""
        start, end = (
            math.floor(_milliseconds(clip, each)) / 1000 for each in (self.frames.start, self.frames.stop)
        )
        boxes = [each.rectangle(clip.shape) for each in self.fixed if isinstance(each, Shape)]
        return {
            **({"mask": [mask]} if self.needs_mask else {"box": boxes}),
            **self.searched(clip),
            "time": f"{start:.3f}-{end:.3f}" if len(self.frames) < len(clip) else None,
        }


def as_words(options: dict[str, Any]) -> list[object]:
    return [
        word
        for name, values in options.items()
        for value in ([values] if isinstance(values, str) else values or ())
        for word in (f"--{name.replace('_', '-')}", value)
    ]


def _milliseconds(clip: Clip, frame: int) -> Fraction:
    return 1000 * (clip.timeline.time(frame) - clip.timeline.time(0))
