"""What the tracker remembers of each pixel around an object."""

from dataclasses import dataclass
from typing import NamedTuple

import cv2
import numpy as np

from inpaint.finders.track.settings import SETTINGS
from inpaint.finders.track.window import Window, grown
from inpaint.vision.warp import warp


class Cutout(NamedTuple):
    """For each pixel of a window, the probability that it shows the object, and that it is in its shadow."""

    mask: np.ndarray
    shadow: np.ndarray


@dataclass(frozen=True)
class Move:
    """A ``motion`` of the frame, as it takes the pictures of one window to another."""

    old: Window
    new: Window
    motion: np.ndarray

    def __call__(self, values: np.ndarray, flags: int = cv2.INTER_LINEAR) -> np.ndarray:
        return warp(values, self.new.inward @ self.motion @ self.old.outward, self.new.shape, flags=flags)


@dataclass(frozen=True)
class Figure:
    """The pictures that move with the object."""

    mask: np.ndarray
    shadow: np.ndarray
    shape: np.ndarray  # the mean of its recent masks, which outlasts something passing in front
    looks: np.ndarray  # the mean of its recent pictures

    def after(self, move: Move) -> "Figure":
        return Figure(*map(move, vars(self).values()))

    def renewed(self, cutout: Cutout, picture: np.ndarray, rate: float) -> "Figure":
        shape = cv2.addWeighted(self.shape, 1 - rate, cutout.mask, rate, 0)
        fresh = np.minimum(rate * cutout.mask / (shape + 1e-3), 1)
        return Figure(*cutout, shape, cv2.blendLinear(self.looks, picture, 1 - fresh, fresh))


@dataclass(frozen=True)
class Background:
    """The pictures that move with the camera."""

    latest: np.ndarray  # each pixel as it was last seen,
    trust: np.ndarray  # from 1 if that was just now, to 0 if never
    usual: np.ndarray  # its mean brightness, against which a slow shadow shows

    def after(self, camera: Move, last: np.ndarray, shown: np.ndarray, stood: np.ndarray) -> "Background":
        """``last`` is the last frame, so moved, as far as it is ``shown``. The object ``stood`` in it."""
        covered = grown(stood, SETTINGS.clearance) > SETTINGS.present
        was_seen = camera((self.trust > 0).astype(np.float32))
        kept = 1.0 if np.array_equal(camera.motion, np.eye(3)) else SETTINGS.background_trust
        trust = np.where(covered, camera(self.trust) * (was_seen > SETTINGS.seen_share) * kept, shown)
        latest = cv2.copyTo(camera(self.latest, cv2.INTER_CUBIC), covered.view(np.uint8), last.copy())
        usual = camera(self.usual * (self.trust > 0)) / np.maximum(was_seen, 1e-3)
        rate = np.where(was_seen > SETTINGS.seen_share, np.float32(SETTINGS.background_rate), np.float32(1))
        return Background(latest, trust, usual + rate * (latest[..., 0] - usual))
