"""Following an object with the model, in a small window that goes along with it."""

from collections import deque
from typing import Any

import cv2
import numpy as np

from inpaint.core.boxes import Box, bounds
from inpaint.finders.select.network import Features, Memory, decode, encode, memorise
from inpaint.finders.select.settings import SETTINGS
from inpaint.finders.select.surround import MovingShadow, outline_for, shadow_of
from inpaint.finders.track.follower import NearFrame
from inpaint.finders.track.shot import Arrival
from inpaint.finders.track.trajectory import Trajectory
from inpaint.finders.track.window import ZoomableFrame, corners, polygon
from inpaint.vision.components import is_on_border, touching
from inpaint.vision.warp import moved, scaling, shift, warp

_SHAPE = SETTINGS.window_side, SETTINGS.window_side
_NO_CLICK = np.zeros((1, 2)), [-1]


class ModelTrajectory(Trajectory):
    """Lengths are (x, y), in pixels of the frame."""

    def __init__(
        self,
        frame: ZoomableFrame,
        box: np.ndarray,
        *,
        model: Any,
        pixels: np.ndarray,
        rate: float,
        keep: bool,
    ) -> None:
        """``pixels`` is the object in ``frame``, at any size, and ``box`` the corners around it."""
        share = cv2.resize(pixels * np.float32(1), frame.shape[::-1], interpolation=cv2.INTER_AREA)
        shadow = None if keep else shadow_of(share > 0, cv2.cvtColor(frame.pixels, cv2.COLOR_YCrCb2RGB))
        super().__init__(outline_for(share > 0.5, shadow, SETTINGS.moving_margin), rate)
        self._model, self._shadow = model, None if keep else MovingShadow(frame, box)
        self._centre, self._sides, self._speed = box.mean(axis=0), np.ptp(box, axis=0), np.zeros(2)
        self._area = float(share.sum())  # when it is in full view
        inward, seen = self._look(frame)
        found = decode(model, seen, moved(box[::2], inward) / _SHAPE, [2, 3])
        mask = (warp(share, inward, _SHAPE) > 0.5).astype(np.float32)
        self._first = memorise(model, seen, mask, found.tokens[found.scores.argmax()])
        self._recent: deque[Memory] = deque(maxlen=SETTINGS.memories)

    def advance(self, step: Arrival, later: NearFrame | None) -> None:
        if step.is_flash:
            self.outlines.append(self.outlines[-1])
            self._unseen += bool(self._unseen)
            return
        self._centre = moved(self._centre, step.motion) + self._speed
        inward, seen = self._look(step.frame)
        found = decode(self._model, seen, *_NO_CLICK, [self._first, *self._recent])
        best = int(found.scores.argmax())
        own = 0.5 + 0.5 * np.tanh(cv2.resize(found.log_odds[best], _SHAPE) / 2)
        chances = warp(own, np.linalg.inv(inward), step.frame.shape)
        if found.presence < 0 or (box := bounds(chances > 0.5)) is None:
            self._unseen += 1
            self.outlines.append(())
            return
        area = float(np.count_nonzero(chances > 0.5))
        self._area = max(area, self._area + SETTINGS.shrink_rate * (area - self._area))
        trust = (area / self._area * min(found.scores[best] / SETTINGS.good_score, 1)) ** 2
        self._recent.appendleft(memorise(self._model, seen, own, found.tokens[best]))
        self._move_to(box, trust)
        self._unseen, self._was_at_border = 0, is_on_border(box.grown(1, chances.shape), chances.shape)
        pixels = touching(chances > (SETTINGS.likely if self._shadow else 0.5), chances > 0.5)
        if found.scores[best] < SETTINGS.poor_score:  # it may be taking in a neighbour
            self.unsure.append(len(self.outlines))
            expected = self._centre + corners(Box(0, 0, 1, 1)) * self._sides * SETTINGS.expected
            pixels &= polygon(expected, pixels.shape) > 0
        shadow = self._shadow.beside(pixels, step, later) if self._shadow else None
        self.outlines.append(outline_for(pixels, shadow, SETTINGS.moving_margin))

    def _move_to(self, box: Box, trust: float) -> None:
        """Half hidden, or beside a look-alike, it has more likely kept its course than gone to ``box``."""
        miss = corners(box).mean(axis=0) - self._centre
        self._centre = self._centre + trust * miss
        self._speed += SETTINGS.speed_rate * trust * miss / (1 + self._unseen)
        sides = self._sides + trust * (box.shape[::-1] - self._sides)
        self._sides = np.maximum(sides, self._sides + SETTINGS.shrink_rate * (sides - self._sides))

    def _look(self, frame: ZoomableFrame) -> tuple[np.ndarray, Features]:
        """The motion from the frame to the window, and what the model makes of that."""
        room = SETTINGS.room * min(SETTINGS.widening**self._unseen, SETTINGS.most_widening)
        sides = np.maximum(room * self._sides + 2 * np.abs(self._speed), SETTINGS.least_window)
        sides = np.minimum(np.maximum(sides, sides.max() / SETTINGS.widest), frame.shape[::-1])
        start = np.clip(self._centre - sides / 2, 0, frame.shape[::-1] - sides)
        inward = scaling(*(_SHAPE / sides)) @ shift(-start)
        colors = cv2.cvtColor(frame.seen(inward, _SHAPE), cv2.COLOR_YCrCb2RGB)
        return inward, encode(self._model, colors, SETTINGS.window_side)
