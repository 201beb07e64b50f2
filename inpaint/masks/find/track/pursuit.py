"""Following one object one way in time, through hiding and finding, until it is gone."""

from collections import deque
from copy import copy
from enum import StrEnum
from itertools import pairwise

import cv2
import numpy as np

from inpaint.masks.find.track.follower import Follower, Look, Neighbour
from inpaint.masks.find.track.network import cut_out
from inpaint.masks.find.track.outline import Outline, outline_of
from inpaint.masks.find.track.search import Keepsake
from inpaint.masks.find.track.settings import SETTINGS
from inpaint.masks.find.track.shot import Step
from inpaint.masks.find.track.window import Pyramid, moved

_KEEPSAKES = 3  # besides the first
_SEARCH_EVERY = 3  # frames
_FULL_VIEW = 0.8  # of its usual area
_BLINK = 2  # frames for which it may be hidden, and still be masked where it is expected
_AT_BORDER = 0.1  # sizes


class Ending(StrEnum):
    """Why an object is followed no further."""

    CLIP = "clip"
    CUT = "cut"
    BORDER = "border"
    LOST = "lost"


class Pursuit:
    """`outlines` has the mask of the first frame, and gains one with each step."""

    def __init__(self, frame: Pyramid, box: np.ndarray, rate: float) -> None:
        """``box`` is four corners, and ``rate`` is in frames a second."""
        self._follower = Follower(frame, box)
        self.outlines: list[Outline] = [outline_of(self._follower)]
        self._patience = max(round(SETTINGS.patience * rate), SETTINGS.retrace)
        self._unseen = 0  # frames in a row
        self._last_place, self._was_at_border = box, False
        self._first_keepsake: list[Keepsake] = []
        self._keepsakes: deque[Keepsake] = deque(maxlen=_KEEPSAKES)
        self._recent = deque([Step(frame, np.eye(3))], maxlen=SETTINGS.retrace)
        self._since_found: int | None = None  # frames, until its return has been retraced

    @property
    def is_over(self) -> bool:
        return self._unseen > self._patience

    def advance(self, step: Step, later: Neighbour | None) -> None:
        self._recent.append(step)
        if step.is_flash or _is_repeat(self._follower, step.frame):
            self.outlines.append(self.outlines[-1])
            self._unseen += bool(self._unseen)
            return
        is_seen = self._follow(step, later) or self._search(step)
        if is_seen and self._unseen:
            self._since_found = 0
        self._unseen = 0 if is_seen else self._unseen + 1
        self.outlines.append(outline_of(self._follower) if self._unseen <= _BLINK else ())
        if is_seen:
            self._take_note()

    def finish(self, ending: Ending) -> Ending:
        """Drop the frames after the last sight of it. ``ending`` is what ended the frames themselves."""
        if self._since_found is not None:
            self._retrace()
        if self._unseen <= _BLINK and not (self._unseen and self._was_at_border):
            return ending
        del self.outlines[len(self.outlines) - self._unseen + self._was_at_border :]
        return Ending.BORDER if self._was_at_border else Ending.LOST

    def _follow(self, step: Step, later: Neighbour | None) -> bool:
        follower = self._follower
        look = follower.look(step.frame, step.motion, later)
        mask = cut_out(look.cues)
        # What turns up after a while may be anything that passes by, so its colours are checked.
        if self._unseen > _BLINK and follower.likeness(look, mask) < SETTINGS.likeness:
            mask = np.zeros_like(mask)
        follower.learn(look, mask)
        return not follower.is_hidden or _is_unchanged(look)

    def _search(self, step: Step) -> bool:
        self._last_place = moved(self._last_place, step.motion)
        if self._unseen % _SEARCH_EVERY != _SEARCH_EVERY - 1:
            return False
        tries = (
            each.sought(step.frame, self._last_place) for each in (*self._first_keepsake, *self._keepsakes)
        )
        best = min(filter(None, tries), key=lambda match: match.error, default=None)
        if best is not None:
            self._follower = best.follower
        return best is not None

    def _take_note(self) -> None:
        follower = self._follower
        self._last_place, self._was_at_border = follower.extent, _is_at_border(follower)
        if self._since_found is not None:
            self._since_found += 1
            if self._since_found >= SETTINGS.retrace // 2:
                self._retrace()
        elif follower.in_view > _FULL_VIEW and follower.age % SETTINGS.keepsake_every == 2:
            (self._keepsakes if self._first_keepsake else self._first_keepsake).append(Keepsake(follower))

    def _retrace(self) -> None:
        """Follow it back into hiding. That is easier than noticing the first bit of it that comes out."""
        self._since_found = None
        follower = copy(self._follower)
        follower.speed = -follower.speed
        for back, (left, reached) in enumerate(pairwise(reversed(self._recent)), start=2):
            if reached.is_flash:
                return
            look = follower.look(reached.frame, np.linalg.inv(left.motion), None)
            follower.learn(look, cut_out(look.cues))
            self.outlines[-back] += outline_of(follower)
            if follower.is_hidden:
                return


def _is_repeat(follower: Follower, frame: Pyramid) -> bool:
    """Cartoons and converted rates repeat frames, from which the object would seem to have stopped."""
    window = follower.layers.window
    return cv2.norm(window.show(frame), window.show(follower.frame), cv2.NORM_INF) <= SETTINGS.repeat_level


def _is_unchanged(look: Look) -> bool:
    """Whether the user's box still holds what it did, even if that does not stand out from the scene."""
    inside = (look.cues.box > 0) & (look.layers.shape > SETTINGS.sure)
    return bool(inside.any() and look.cues.unlike_itself[inside].mean() < SETTINGS.unchanged)


def _is_at_border(follower: Follower) -> bool:
    low, high = follower.extent.min(axis=0), follower.extent.max(axis=0)
    return bool(min(*low, *(follower.frame.shape[::-1] - high)) < _AT_BORDER * follower.size)
