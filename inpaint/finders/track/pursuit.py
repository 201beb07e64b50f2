"""Following one object one way in time, through hiding and finding, until it is gone."""

from collections import deque
from copy import copy
from itertools import pairwise

import numpy as np

from inpaint.finders.track.follower import Follower, Look, NearFrame
from inpaint.finders.track.layers import Cutout
from inpaint.finders.track.network import cut_out
from inpaint.finders.track.outline import outline_of
from inpaint.finders.track.search import Template
from inpaint.finders.track.settings import SETTINGS
from inpaint.finders.track.shot import Arrival
from inpaint.finders.track.tidy import bounded, is_crowded, tidied
from inpaint.finders.track.trajectory import Ending, Trajectory
from inpaint.finders.track.window import ZoomableFrame, unbent
from inpaint.vision.shots import is_repeat
from inpaint.vision.warp import moved


class Pursuit(Trajectory):
    def __init__(self, frame: ZoomableFrame, box: np.ndarray, rate: float) -> None:
        """``box`` is four corners, and ``rate`` is in frames a second."""
        frame = frame.tinted
        self._follower = Follower(frame, box)
        super().__init__(outline_of(self._follower, box), rate)
        self._box: np.ndarray | None = box  # it goes with the object, until that has travelled some way
        self._travelled = np.zeros(2)
        self._last_place = box
        self._first_template = Template(self._follower)
        self._templates: deque[Template] = deque(maxlen=SETTINGS.templates)
        self._recent = deque([Arrival(frame, np.eye(3))], maxlen=SETTINGS.retrace)
        self._since_found: int | None = None  # frames, until its return has been retraced

    def advance(self, step: Arrival, later: NearFrame | None) -> None:
        step, later = (
            step._replace(frame=step.frame.tinted),
            later and later._replace(frame=later.frame.tinted),
        )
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
        cues = look.cues if is_followed else None
        self.outlines.append(
            outline_of(self._follower, self._box, cues) if self._unseen <= SETTINGS.blink else ()
        )
        if is_seen:
            self._take_note()

    def finish(self, ending: Ending) -> Ending:
        if self._since_found is not None:
            self._retrace()
        return super().finish(ending)

    def _follow(self, look: Look) -> bool:
        follower = self._follower
        cutout = _cut_out(follower, look)
        if follower.age > SETTINGS.settled:
            usual = follower.usual_area * look.window.zoom**2
            if is_crowded(cutout, look.cues, usual):
                self.unsure.append(len(self.outlines))
            cutout = bounded(cutout, look.cues, SETTINGS.most_area * usual)
        # What turns up after a while may be anything that passes by, so its colours are checked.
        if self._unseen > SETTINGS.blink and follower.likeness(look, cutout.mask) < SETTINGS.likeness:
            cutout = Cutout(*np.zeros_like(cutout))
        follower.learn(look, cutout)
        self._carry_box(look)
        return not follower.is_hidden

    def _carry_box(self, look: Look) -> None:
        follower = self._follower
        if self._box is not None:
            self._travelled += follower.speed
            has_gone = np.hypot(*self._travelled) > SETTINGS.travel * follower.size
            self._box = None if has_gone else unbent(self._box, look.motions.camera) + follower.speed

    def _search(self, step: Arrival) -> bool:
        self._last_place = moved(self._last_place, step.motion)
        if self._unseen > SETTINGS.blink and self._unseen % SETTINGS.search_every:
            return False
        tries = (
            each.sought(step.frame, self._last_place) for each in (self._first_template, *self._templates)
        )
        best = min(filter(None, tries), key=lambda match: match.error, default=None)
        if best is None:
            return False
        self._follower, self._box = best.follower, None
        if self._unseen <= SETTINGS.blink:  # it was not hidden, but too fast
            leap = best.follower.extent.mean(axis=0) - self._last_place.mean(axis=0)
            best.follower.speed = leap / (self._unseen + 1)
        return True

    def _take_note(self) -> None:
        follower = self._follower
        self._last_place, self._was_at_border = follower.extent, follower.is_at_border
        if self._since_found is not None:
            self._since_found += 1
            if self._since_found >= SETTINGS.retrace // 2:
                self._retrace()
        elif follower.in_view > SETTINGS.full_view and follower.age % SETTINGS.template_every == 0:
            self._templates.append(Template(follower))
        if follower.age <= SETTINGS.settled and not follower.is_hidden:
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
    return tidied(cut_out(look.cues), look.cues, follower.size * look.window.zoom)


def _is_repeat(follower: Follower, frame: ZoomableFrame) -> bool:
    """From a repeated frame, the object would seem to have stopped."""
    window = follower.window
    return is_repeat(window.show(frame), window.show(follower.frame))
