"""What every way of following an object has in common: its outlines so far, and when to give up."""

from abc import ABC, abstractmethod
from enum import StrEnum

from inpaint.finders.track.follower import NearFrame
from inpaint.finders.track.outline import Outline
from inpaint.finders.track.settings import SETTINGS
from inpaint.finders.track.shot import Arrival


class Ending(StrEnum):
    """Why an object is followed no further."""

    CLIP = "clip"
    CUT = "cut"
    BORDER = "border"
    LOST = "lost"


class Trajectory(ABC):
    """One object, one way in time. `outlines` has the first frame's mask, and gains one with each step."""

    def __init__(self, first: Outline, rate: float) -> None:
        """``rate`` is in frames a second."""
        self.outlines = [first]
        self.unsure: list[int] = []  # those of the outlines that it has its own reason to doubt
        self._patience = max(round(SETTINGS.patience * rate), SETTINGS.retrace)
        self._unseen = 0  # frames in a row
        self._was_at_border = False  # when it was last seen

    @property
    def is_over(self) -> bool:
        return self._unseen > self._patience

    @abstractmethod
    def advance(self, step: Arrival, later: NearFrame | None) -> None: ...

    def finish(self, ending: Ending) -> Ending:
        """Drop the frames after the last sight of it. ``ending`` is what ended the frames themselves."""
        if self._unseen <= SETTINGS.blink and not (self._unseen and self._was_at_border):
            return ending
        del self.outlines[len(self.outlines) - self._unseen + self._was_at_border :]
        return Ending.BORDER if self._was_at_border else Ending.LOST


Way = tuple[Trajectory, Ending]  # one that is finished
