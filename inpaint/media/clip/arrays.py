"""Clips that no file holds: frames in memory, and frames that are yet to be made."""

from collections.abc import Generator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from inpaint.media.clip.frame import ArrayFrame, Frame
from inpaint.media.clip.source import Clip, Timeline


@dataclass(frozen=True, kw_only=True)
class ArrayClip(Clip):
    values: np.ndarray  # (T, H, W, C)

    @classmethod
    def of(cls, frames: np.ndarray) -> "ArrayClip":
        values = frames.reshape(*frames.shape[:3], -1)
        return cls(
            path=Path("the clip"),
            shape=values.shape[1:],
            dtype=values.dtype,
            has_alpha=values.shape[3] in (2, 4),
            timeline=Timeline.steady(len(values)),
            values=values,
        )

    def frames(self) -> Generator[Frame, None, None]:
        for index, values in enumerate(self.values):
            yield ArrayFrame(
                time=self.timeline.time(index),
                duration=self.timeline.tick,
                values=values.copy(),
                has_alpha=self.has_alpha,
            )


@dataclass(frozen=True, kw_only=True)
class PlannedClip(Clip):
    """Describes to a writer the 8-bit frames that it will be given."""

    @classmethod
    def of(cls, path: Path, shape: tuple[int, ...], timeline: Timeline) -> "PlannedClip":
        return cls(
            path=path,
            shape=(shape[0], shape[1], shape[2]),
            dtype=np.dtype(np.uint8),
            has_alpha=False,
            timeline=timeline,
        )

    def frames(self) -> Generator[Frame, None, None]:
        yield from ()
