"""What the finders of logos and of subtitles share: both need a clip, and report boxes and times."""

from abc import abstractmethod
from collections.abc import Iterable
from typing import Any, ClassVar

import numpy as np

from inpaint.core.boxes import Box
from inpaint.core.choices import Finding
from inpaint.core.errors import InputError
from inpaint.core.progress import Callback
from inpaint.find.footage import Footage, appearance
from inpaint.masks.source import Finder, Subject

_SMALLEST_SIDE = 32  # pixels; nothing can be read in a smaller frame


class OverlayFinder(Finder):
    reads_pixels = False
    kind: ClassVar[Finding]
    needs_clip_because: ClassVar[str]

    def prepare(self, subject: Subject, callback: Callback) -> None:
        if subject.clip is None or subject.count < 2:
            raise InputError(
                f"--find {self.kind} needs a clip, which {subject.name} is not: {self.needs_clip_because}. "
                "Use --box or --mask, or --frames for the frames of a clip."
            )
        self.clip = clip = subject.clip
        if not clip.is_picture:
            raise InputError(
                f"--find {self.kind} needs grey or colour frames, but {subject.name} has "
                f"{clip.shape[2]} channels. Use --box or --mask."
            )
        self.allowed = self.area(clip.shape, subject.name)
        self.footage = Footage.of(clip, callback)
        if min(clip.shape[:2]) >= _SMALLEST_SIDE:
            self.search()

    @abstractmethod
    def search(self) -> None:
        """Look through `footage`, in the pixels that are `allowed`."""

    @property
    def within(self) -> np.ndarray | None:
        """Where the user says that it is, in the reduced frame. Less proof is needed there."""
        return self.footage.reduced(self.allowed.view(np.uint8)) > 0 if self.options.within else None

    def report(self, count: int, appearances: Iterable[dict[str, Any]]) -> None:
        if count:
            ordered = sorted(appearances, key=lambda each: (each["frames"], each["box"]))
            self.found.append({"kind": self.kind.value, "count": count, "appearances": ordered})

    def appearance(self, box: Box, frames: range) -> dict[str, Any]:
        return appearance(self.clip, box, frames)
