"""Following one object one way in time, through hiding and finding, until it is gone."""

from collections import deque
from copy import copy
from enum import StrEnum
from itertools import pairwise

import numpy as np

from inpaint.finders.track.follower import Follower, Look, Neighbour
from inpaint.finders.track.layers import Cutout
from inpaint.finders.track.network import cut_out
from inpaint.finders.track.outline import Outline, latecomers, outline_of
from inpaint.finders.track.search import Template
from inpaint.finders.track.settings import SETTINGS
from inpaint.finders.track.shot import Step
from inpaint.finders.track.tidy import held, tidied
from inpaint.finders.track.window import Pyramid, unbent
from inpaint.vision.shots import is_repeat
from inpaint.vision.warp import moved

_TEMPLATES = 3  # besides the first
_SETTLED = 2  # frames, after which the cut-out is good enough to keep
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
        self.outlines: list[Outline] = [outline_of(self._follower, box)]
        self._patience = max(round(SETTINGS.patience * rate), SETTINGS.retrace)
        self._box: np.ndarray | None = box  # it goes with the object, until that has travelled some way
        self._travelled = np.zeros(2)
        self._unseen = 0  # frames in a row
        self._last_place, self._was_at_border = box, False
        self._first_template = Template(self._follower)
        self._templates: deque[Template] = deque(maxlen=_TEMPLATES)
        self._recent = deque([Step(frame, np.eye(3))], maxlen=SETTINGS.retrace)
        self._since_found: int | None = None  # frames, until its return has been retraced

    @property
    def is_over(self) -> bool:
        return self._unseen > self._patience

    def advance(self, step: Step, later: Neighbour | None) -> None:
        self._recent.append(step)
        if step.is_flash or (not self._unseen and _is_repeat(self._follower, step.frame)):
            self.outlines.append(self.outlines[-1])
            self._unseen += bool(self._unseen)
            return
        look = self._follower.look(step.frame, step.motion, later)
        is_followed = self._follow(look)
        is_seen = is_followed or self._search(step)
        if is_seen and self._unseen:
            self._since_found = 0
        self._unseen = 0 if is_seen else self._unseen + 1
        if is_followed and look.cues.in_view < _FULL_VIEW:
            self.outlines[-1] += latecomers(self._follower, look)
        cues = look.cues if is_followed else None
        self.outlines.append(outline_of(self._follower, self._box, cues) if self._unseen <= _BLINK else ())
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

    def _follow(self, look: Look) -> bool:
        follower = self._follower
        cutout = _cut_out(follower, look)
        # What turns up after a while may be anything that passes by, so its colours are checked.
        if self._unseen > _BLINK and follower.likeness(look, cutout.mask) < SETTINGS.likeness:
            cutout = Cutout(*np.zeros_like(cutout))
        follower.learn(look, cutout)
        self._carry_box(look)
        return not follower.is_hidden or _is_unchanged(look)

    def _carry_box(self, look: Look) -> None:
        follower = self._follower
        if self._box is not None:
            self._travelled += follower.speed
            has_gone = np.hypot(*self._travelled) > SETTINGS.travel * follower.size
            self._box = None if has_gone else unbent(self._box, look.motions.camera) + follower.speed

    def _search(self, step: Step) -> bool:
        self._last_place = moved(self._last_place, step.motion)
        if self._unseen > _BLINK and self._unseen % _SEARCH_EVERY:
            return False
        tries = (
            each.sought(step.frame, self._last_place) for each in (self._first_template, *self._templates)
        )
        best = min(filter(None, tries), key=lambda match: match.error, default=None)
        if best is None:
            return False
        self._follower, self._box = best.follower, None
        if self._unseen <= _BLINK:  # it was not hidden, but too fast
            leap = best.follower.extent.mean(axis=0) - self._last_place.mean(axis=0)
            best.follower.speed = leap / (self._unseen + 1)
        return True

    def _take_note(self) -> None:
        follower = self._follower
        self._last_place, self._was_at_border = follower.extent, _is_at_border(follower)
        if self._since_found is not None:
            self._since_found += 1
            if self._since_found >= SETTINGS.retrace // 2:
                self._retrace()
        elif follower.in_view > _FULL_VIEW and follower.age % SETTINGS.template_every == 0:
            self._templates.append(Template(follower))
        if follower.age <= _SETTLED and not follower.is_hidden:
            self._first_template = Template(follower)

    def _retrace(self) -> None:
        """Follow it back into hiding. That is easier than noticing the first bit of it that comes out."""
        self._since_found = None
        follower = copy(self._follower)
        follower.speed = -follower.speed
        for back, (left, reached) in enumerate(pairwise(reversed(self._recent)), start=2):
            if reached.is_flash:
                return
            look = follower.look(reached.frame, np.linalg.inv(left.motion), None)
            follower.learn(look, _cut_out(follower, look))
            self.outlines[-back] += outline_of(follower)
            if follower.is_hidden:
                return


def _cut_out(follower: Follower, look: Look) -> Cutout:
    cutout, zoom = cut_out(look.cues), look.window.zoom
    if follower.age > _SETTLED and np.hypot(*follower.speed) * zoom < SETTINGS.at_rest:
        cutout = held(cutout, look.cues)
    return tidied(cutout, look.cues, follower.size * zoom)


def _is_repeat(follower: Follower, frame: Pyramid) -> bool:
    """From a repeated frame, the object would seem to have stopped."""
    window = follower.window
    return is_repeat(window.show(frame), window.show(follower.frame))


def _is_unchanged(look: Look) -> bool:
    """Whether the user's box still holds what it did, even if that does not stand out from the scene."""
    inside = (look.cues.box > 0) & (look.figure.shape > SETTINGS.sure)
    return bool(inside.any() and look.cues.unlike_itself[inside].mean() < SETTINGS.unchanged)


def _is_at_border(follower: Follower) -> bool:
    low, high = follower.extent.min(axis=0), follower.extent.max(axis=0)
    return bool(min(*low, *(follower.frame.shape[::-1] - high)) < _AT_BORDER * follower.size)
