"""One thing to remove or to keep, whoever marked it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import TYPE_CHECKING, Any

import numpy as np

from inpaint.core.boxes import Box, enclosing, overlap
from inpaint.core.choices import Finding
from inpaint.core.morphology import dilate
from inpaint.core.values import any_channel
from inpaint.plan.series import MaskSeries

if TYPE_CHECKING:  # it loads the compiler, which bad input should not wait for
    from inpaint.repair.unblend import Matte


class MarkKind(StrEnum):
    BOX = "box"
    MASK = "mask"
    COLOR = "color"
    ALPHA = "alpha"
    NODATA = "nodata"
    KEEP = "keep"
    LOGO = "logo"
    SUBTITLES = "subtitles"
    TEXT = "text"
    DUST = "dust"
    SPOTS = "spots"
    OBJECT = "object"

    @property
    def is_found(self) -> bool:
        return self.value in {*Finding, MarkKind.OBJECT}


@dataclass(frozen=True)
class Doubt:
    """A place that a person should look at."""

    reason: str  # a sentence
    box: Box
    frames: range


@dataclass(frozen=True, eq=False)
class Cover:
    """The pixels that a mark covers: one mask for all frames, or one for each frame in which it is `seen`."""

    series: MaskSeries  # (h, w), or (h, w, C) where channels differ
    place: Box  # which each of those masks fills
    box: Box  # around all that is ever covered
    seen: range | None  # the frames that are known to show the thing; None if only the user's word says so

    @classmethod
    def fixed(cls, marks: np.ndarray, place: Box, seen: range | None = None) -> "Cover":
        """From the ``marks`` that fill ``place``."""
        inner, series = Box.around(any_channel(marks)), MaskSeries()
        series.append(marks[inner.slices])
        box = inner.moved(place.top, place.left)
        return cls(series, box, box, seen)

    @classmethod
    def moving(cls, masks: Iterable[np.ndarray], first: int = 0) -> "Cover":
        """From the whole masks of the frames that follow each other from ``first``."""
        series = MaskSeries()
        for missing in masks:
            series.append(missing)
        return cls.of_series(series, first)

    @classmethod
    def of_series(cls, series: MaskSeries, first: int = 0) -> "Cover":
        boxes = [Box.around(any_channel(series[index])) for index in series.changes() if series.shares[index]]
        box = enclosing(boxes) if boxes else Box(0, 0, 0, 0)
        return cls(series, Box(0, 0, *series.shape[:2]), box, range(first, first + len(series)))

    @property
    def first(self) -> int:
        return self.seen.start if self.seen else 0

    def at(self, index: int) -> np.ndarray:
        """Before and after its own frames, the nearest mask serves."""
        return self.series.of_frame(max(index - self.first, 0))


@dataclass(frozen=True, eq=False)
class Mark:
    """Where ``box`` lies within its cover's, the cover says which pixels go. The rest of it goes whole."""

    kind: MarkKind
    box: Box
    frames: range  # or pages; a picture is frame 0
    cover: Cover | None = None
    use: bool = True
    dilate: int = 0  # pixels
    within: tuple[Box, ...] = ()  # if there are any, nothing outside them changes on its account
    matte: "Matte | None" = None  # if it is translucent, and so is un-blended where it can be
    matte_frames: range = range(0)  # those in which it has the matte's opacity, and is not fading
    doubts: tuple[Doubt, ...] = ()
    facts: Mapping[str, Any] = field(default_factory=dict)  # JSON values, under the names in `FACTS`

    @property
    def moves(self) -> bool:
        return self.cover is not None and len(self.cover.series.changes()) > 1

    def matte_in(self, index: int) -> "Matte | None":
        return self.matte if index in self.matte_frames else None

    def covered(self, index: int, place: Box) -> np.ndarray:
        """Its pixels in ``place``, not yet grown: (h, w), or (h, w, C) where channels differ."""
        own = None if self.cover is None else self.cover.at(index)
        pixels = np.zeros((*place.shape, *(() if own is None else own.shape[2:])), bool)
        if (box := overlap(self.box, place)).area:
            pixels[box.within(place).slices] = True
        if self.cover and own is not None and (common := overlap(box, self.cover.box)).area:
            pixels[common.within(place).slices] = own[common.within(self.cover.place).slices]
        return self._limited(pixels, place)

    def filled(self, index: int, shape: tuple[int, ...], chosen: np.ndarray | None) -> tuple[Box, np.ndarray]:
        """A box, and the pixels in it that are filled for it. They grow from the (H, W) ``chosen``."""
        place = self.box.grown(self.dilate, shape)
        pixels = self.covered(index, place)
        if (matte := self.matte_in(index)) and (common := overlap(matte.box, place)).area:
            pixels[common.within(place).slices][matte.clear[common.within(matte.box).slices]] = False
        if chosen is not None:
            pixels[~chosen[place.slices]] = False
        return place, self._limited(dilate(pixels, self.dilate), place)

    def _limited(self, pixels: np.ndarray, place: Box) -> np.ndarray:
        if self.within:
            is_outside = np.ones(place.shape, bool)
            for common in (overlap(each, place) for each in self.within):
                is_outside[common.within(place).slices] = False
            pixels[is_outside] = False
        return pixels


# What a mark may say about itself, with the type of each. Only `infrared_band` and `spare` have an effect.
FACTS: dict[str, type | tuple[type, ...]] = {
    "note": str,  # the user's own
    "source": str,  # the mask file
    "count": int,  # specks of dust
    "infrared": bool,  # they were found by a scanner's infrared pass
    "infrared_band": bool,  # which is the picture's last channel, and stays as it is
    "text": str,  # what was read
    "opacity": (int, float),
    "spare": bool,  # what is kept is not copied from either
    "start": list,  # the box in which an object was pointed out
    "ends": list,  # why it is followed no further, backwards and forwards
}


@dataclass(frozen=True)
class Findings:
    """What a finder, or the user's own options, came to."""

    marks: tuple[Mark, ...] = ()
    warnings: tuple[str, ...] = ()

    def __add__(self, other: "Findings") -> "Findings":
        return Findings(self.marks + other.marks, self.warnings + other.warnings)
