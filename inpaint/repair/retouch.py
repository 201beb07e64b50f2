"""The stages of a repair that come before and after the fill."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from inpaint.media.clip.frame import Frame

# Given a frame, what is missing in it and its index, it edits the frame and returns the (H, W) pixels that
# it changed. A still or a page comes as a frame too. It may be given a frame again, freshly decoded.
Retouch = Callable[[Frame, np.ndarray, int], np.ndarray]


@dataclass(frozen=True)
class Retouches:
    before: tuple[Retouch, ...] = ()
    after: tuple[Retouch, ...] = ()  # these change only what was filled

    def __add__(self, other: "Retouches") -> "Retouches":
        return Retouches(self.before + other.before, self.after + other.after)


def retouch(frame: Frame, missing: np.ndarray, index: int, stages: Iterable[Retouch]) -> None:
    for stage in stages:
        note_change(frame, stage(frame, missing, index))


def note_change(frame: Frame, changed: np.ndarray) -> None:
    frame.changed = changed if frame.changed is None else frame.changed | changed
