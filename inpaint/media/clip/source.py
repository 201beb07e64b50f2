"""What every kind of clip tells about itself before its frames are read."""

import math
from abc import ABC, abstractmethod
from collections.abc import Generator, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property, reduce
from itertools import islice
from pathlib import Path

import numpy as np

from inpaint.media.clip.frame import Frame

UNTIMED_RATE = 25  # frames a second, for folders and stacks, which have no rate of their own


@dataclass(frozen=True)
class Timeline:
    """When each frame starts, and then when the last one ends, in whole ticks."""

    ticks: np.ndarray
    tick: Fraction  # seconds

    @classmethod
    def steady(cls, count: int, rate: Fraction | int = UNTIMED_RATE) -> "Timeline":
        return cls(np.arange(count + 1), 1 / Fraction(rate))

    @classmethod
    def of_durations(cls, durations: Sequence[Fraction]) -> "Timeline":
        tick = reduce(_common_measure, durations)
        return cls(np.cumsum([0, *(int(duration / tick) for duration in durations)]), tick)

    def __len__(self) -> int:
        return len(self.ticks) - 1

    def time(self, index: int) -> Fraction:
        return int(self.ticks[index]) * self.tick

    @property
    def duration(self) -> Fraction:
        return self.time(-1) - self.time(0)

    @cached_property
    def rate(self) -> Fraction:
        """Frames a second, on average."""
        return len(self) / self.duration

    @property
    def coarsest_tick(self) -> Fraction:
        """The longest time of which every timestamp is a multiple."""
        return int(np.gcd.reduce(self.ticks)) * self.tick

    @property
    def is_steady(self) -> bool:
        """Whether all frames last as long, but for the rounding of a fine tick."""
        steps = np.diff(self.ticks)
        return bool(np.ptp(steps) <= (1 if steps.min() > 8 else 0))


def _common_measure(first: Fraction, second: Fraction) -> Fraction:
    return Fraction(
        math.gcd(first.numerator, second.numerator), math.lcm(first.denominator, second.denominator)
    )


@dataclass(frozen=True, kw_only=True)
class Clip(ABC):
    path: Path
    shape: tuple[int, int, int]  # of a frame as displayed, with any alpha
    dtype: np.dtype
    has_alpha: bool
    alpha_is_unused: bool = False  # known only for an animation, all of whose frames have been looked at
    timeline: Timeline
    is_timed: bool = False  # whether the timeline is the file's own
    is_lossy: bool = False
    plays: int = 0  # how often an animation is shown; 0 is for ever
    icc_profile: bytes | None = None
    notes: dict[str, bytes] = field(default_factory=dict)  # an animation's comment, XMP and EXIF
    extras: tuple[str, ...] = ()  # words for all else that it holds besides its frames
    warnings: tuple[str, ...] = ()
    nodata: float | None = None  # the value in its frames that the file declares to be no measurement

    def __len__(self) -> int:
        """The number of frames. For a video it is the number stored, of which a few may not decode."""
        return len(self.timeline)

    @property
    def counts_frames(self) -> bool:
        """Whether its length is that of whole frames. An interlaced video may store each field on its own."""
        return True

    @property
    def is_picture(self) -> bool:
        """Whether the channels are grey or RGB, and not inks or the bands of an instrument."""
        return self.shape[2] - self.has_alpha in (1, 3)

    @property
    def uses_full_scale(self) -> bool:
        """Whether white is the type's largest value. An instrument's 16 bits are seldom all in use."""
        return self.dtype == np.uint8

    @property
    def suffixes(self) -> tuple[str, ...]:
        """Those under which it is written in its own format, the usual one first."""
        return ()

    @property
    def files(self) -> Sequence[Path]:
        """The files that hold the frames."""
        return (self.path,)

    def shown_for(self, duration: Fraction) -> Fraction:
        """How long a frame is seen whose file gives it ``duration``."""
        return duration

    @abstractmethod
    def frames(self) -> Generator[Frame, None, None]:
        """Decode the frames in order. Each call starts anew, and its frames may be edited."""

    def frames_from(self, start: int) -> Generator[Frame, None, None]:
        """`frames`, from the one of that index. A kind of clip that can skip ahead does so."""
        with closing(self.frames()) as frames:
            yield from islice(frames, start, None)
