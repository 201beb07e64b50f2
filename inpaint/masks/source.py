"""What a source of masks is, and what it is shown."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from inpaint.core.choices import Sensitivity
from inpaint.core.options import Options
from inpaint.core.progress import Callback
from inpaint.media.clip import Clip
from inpaint.media.clip.frame import Frame
from inpaint.media.picture import Still
from inpaint.repair.retouch import Retouches


@dataclass(frozen=True)
class Picture:
    """A still, a page or a frame. Its pixels are converted only if a source asks for them."""

    name: str  # in messages
    index: int
    shape: tuple[int, ...]  # (H, W[, C]) of the values that can be missing
    read: Callable[[], Still]
    frame: Frame | None = None  # of a clip: it has a time, and can convert one box alone

    @cached_property
    def still(self) -> Still:
        return self.read()


@dataclass(frozen=True)
class Subject:
    """All the pictures of one input. Each call of ``pictures`` starts again from the first."""

    name: str
    count: int
    pictures: Callable[[], Generator[Picture, None, None]]
    clip: Clip | None = None  # set if the pictures follow each other in time
    unit: str | None = None  # "frames" or "pages", if it can take one mask for each
    is_array: bool = False  # then its one picture has a shape, but cannot be read

    @classmethod
    def of_stills(cls, name: str, stills: Sequence[Still], *, are_pages: bool = False) -> "Subject":
        def pictures() -> Generator[Picture, None, None]:
            for index, still in enumerate(stills):
                own = f"page {index + 1} of {name}" if are_pages else name
                yield Picture(own, index, still.color.shape, partial(stills.__getitem__, index))

        return cls(name, len(stills), pictures, unit="pages" if are_pages else None)

    @classmethod
    def of_clip(cls, clip: Clip) -> "Subject":
        def pictures() -> Generator[Picture, None, None]:
            with closing(clip.frames()) as frames:
                for index, frame in enumerate(frames):
                    yield Picture(str(clip.path), index, clip.shape, partial(_as_still, frame, clip), frame)

        return cls(str(clip.path), len(clip), pictures, clip, "frames")


def _as_still(frame: Frame, clip: Clip) -> Still:
    return Still(frame.pixels(), nodata=clip.nodata)


class Source(ABC):
    """It may first look through the whole input, and then gives each picture's mask, once and in order."""

    # A source may promise less work. A clip is then not decoded for it, or has one mask made for all frames.
    reads_pixels = True
    is_fixed = False
    # Set when its retouches will be applied. Until then, `missing` includes what they would mend.
    is_repairing = False

    def __init__(self, options: Options) -> None:
        self.options = options
        self.found: list[dict[str, Any]] = []  # for the report: each has a "kind" and a "count"
        self.warnings: list[str] = []
        self.retouches = Retouches()  # what it wants done to the pixels besides the fill

    def prepare(self, subject: Subject, callback: Callback) -> None:  # noqa: B027
        """Refuse an input that it does not suit, and learn what it needs from the whole of it."""

    @abstractmethod
    def missing(self, picture: Picture) -> np.ndarray:
        """(H, W), or the picture's whole shape where its channels differ."""

    def remembered(self) -> dict[str, np.ndarray] | None:
        """What `recall` needs. With None, a resumed run that has the masks still calls `prepare` again."""
        return {} if self.retouches == Retouches() else None

    def recall(self, arrays: dict[str, np.ndarray]) -> None:  # noqa: B027
        """Set `retouches` as `prepare` did for the same clip in an earlier run."""


class Finder(Source):
    """A source that finds the damage itself. What it marks is cut to its `area` afterwards."""

    @property
    def sensitivity(self) -> Sensitivity:
        return self.options.sensitivity or Sensitivity.NORMAL

    def area(self, shape: tuple[int, ...], name: object) -> np.ndarray:
        """The (H, W) pixels in which it may look, and to which its retouches must keep."""
        allowed = np.full(shape[:2], not self.options.within)
        for box in self.options.within:
            allowed[box.slices(shape, name, "--within")] = True
        return allowed
