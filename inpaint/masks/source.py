"""What the user's own ways of marking have in common."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from inpaint.core.options import Options
from inpaint.core.progress import Callback
from inpaint.media.subject import Picture, Subject
from inpaint.plan.marks import MarkKind


class Source(ABC):
    """It may first look at the input, and then gives each picture's mask, once and in order."""

    kind = MarkKind.MASK
    # A source may promise less work. A clip is then not decoded for it, or has one mask made for all frames.
    reads_pixels = True
    is_fixed = False

    def __init__(self, options: Options) -> None:
        self.options = options
        self.warnings: list[str] = []
        self.facts: dict[str, Any] = {}  # for its entry in a plan

    def prepare(self, subject: Subject, callback: Callback) -> None:  # noqa: B027
        """Refuse an input that it does not suit."""

    @abstractmethod
    def missing(self, picture: Picture) -> np.ndarray:
        """(H, W), or the picture's whole shape where its channels differ."""
