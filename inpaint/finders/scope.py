"""What a finder is given: the input, and where and how readily to look in it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from inpaint.core.boxes import Box
from inpaint.core.choices import Finding, Sensitivity
from inpaint.core.errors import InputError
from inpaint.core.options import Options
from inpaint.core.progress import Callback
from inpaint.finders.footage import Footage
from inpaint.media.subject import Subject
from inpaint.plan.marks import Cover, Doubt, Mark, MarkKind
from inpaint.plan.patterns import Pattern

_SMALLEST_SIDE = 32  # pixels; nothing can be read in a smaller frame


@dataclass(frozen=True)
class Scope:
    subject: Subject
    options: Options
    callback: Callback
    learned: tuple[Pattern, ...] | None = None  # from the photos of its batch

    @property
    def sensitivity(self) -> Sensitivity:
        return self.options.sensitivity or Sensitivity.NORMAL

    @cached_property
    def footage(self) -> Footage:
        assert self.subject.clip is not None
        return Footage.of(self.subject.clip)

    def within(self, index: int = 0) -> tuple[Box, ...]:
        picture = self.subject.picture(index)
        return tuple(
            Box.of(each.slices(picture.shape, picture.name, "--within")) for each in self.options.within
        )

    def allowed(self, index: int = 0) -> np.ndarray:
        """The (H, W) pixels in which it may look."""
        allowed = np.full(self.subject.picture(index).shape[:2], not self.options.within)
        for box in self.within(index):
            allowed[box.slices] = True
        return allowed

    @property
    def vouched(self) -> np.ndarray | None:
        """Where the user says that it is, in the reduced frame. Less proof is needed there."""
        return self.footage.reduced(self.allowed().view(np.uint8)) > 0 if self.options.within else None

    def has_overlays(self, kind: Finding, needs_clip_because: str) -> bool:
        """Whether the frames are large enough to have any. What is no clip of pictures is refused."""
        clip, name = self.subject.clip, self.subject.name
        if clip is None or len(clip) < 2:
            raise InputError(
                f"--find {kind} needs a clip, which {name} is not: {needs_clip_because}. "
                "Use --box or --mask, or --frames for the frames of a clip."
            )
        if not clip.is_picture:
            raise InputError(
                f"--find {kind} needs grey or colour frames, but {name} has {clip.shape[2]} channels. "
                "Use --box or --mask."
            )
        self.within()
        return min(clip.shape[:2]) >= _SMALLEST_SIDE

    def mark(self, kind: MarkKind, cover: Cover, doubt: str | None = None, **more: Any) -> Mark:
        """For the frames in which the cover is seen."""
        frames = cover.seen
        assert frames is not None
        doubts = (Doubt(doubt, cover.box, frames),) if doubt else ()
        within, dilate = self.within(frames.start), self.options.dilate
        return Mark(kind, cover.box, frames, cover, dilate=dilate, within=within, doubts=doubts, **more)
