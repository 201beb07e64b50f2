"""The evidence on which the network decides, for each pixel of a window, whether it shows the object."""

from dataclasses import dataclass, fields

import cv2
import numpy as np

from inpaint.finders.track.motion import luma
from inpaint.finders.track.settings import SETTINGS
from inpaint.vision.resample import halved

_UNKNOWN = -0.5  # stands for a difference from something that was not seen
_CHANNEL_WEIGHTS = np.array([[1, 1.5, 1.5]], np.float32)  # chroma varies less than brightness
_EDGE = np.ones((3, 3), np.uint8)


@dataclass(frozen=True, kw_only=True)
class Cues:
    """Each is (h, w) or one number, between about -1 and 1. Their order is that of the network's inputs."""

    # The picture.
    brightness: np.ndarray
    red: np.ndarray
    blue: np.ndarray
    # The last mask, carried here by each motion that could apply, and how badly that motion fits.
    with_object: np.ndarray
    object_misfit: np.ndarray
    with_scene: np.ndarray
    scene_misfit: np.ndarray
    with_camera: np.ndarray
    camera_misfit: np.ndarray
    # How far the pixel's motion is from the camera's and the object's, and those from each other.
    off_camera: np.ndarray
    off_object: np.ndarray
    speed: float
    # How it differs from the background as that was last seen, and from a later frame.
    background_trust: np.ndarray
    unlike_background: np.ndarray
    over_background: np.ndarray  # signed, in brightness, which tells a shadow
    unlike_later: np.ndarray
    over_later: np.ndarray
    # What is remembered of the object.
    shape: np.ndarray
    unlike_itself: np.ndarray
    recent_colors: np.ndarray
    first_colors: np.ndarray
    shadow: np.ndarray
    shadow_colors: np.ndarray
    box: np.ndarray  # the user's, until the object moves
    youth: float
    in_view: float

    def stacked(self) -> np.ndarray:
        """(C, h / 2, w / 2). The mask is grown afterwards, so it needs no more detail."""
        stack = np.empty((len(fields(self)), *(side // 2 for side in self.box.shape)), np.float32)
        for plane, cue in zip(stack, vars(self).values(), strict=True):
            plane[:] = halved(cue) if np.ndim(cue) else cue
        return stack


class Comparison:
    """Differences from one picture, on a scale that starts at its noise and levels off."""

    def __init__(self, now: np.ndarray, before: np.ndarray) -> None:
        """``before`` is the last frame, moved with the camera."""
        self._now, self._low, self._high = now, cv2.erode(now, _EDGE), cv2.dilate(now, _EDGE)
        self._luma = luma(now).astype(np.float32)
        self._noise = SETTINGS.least_noise + float(np.median(_summed(cv2.absdiff(now, before))[::4, ::4]))

    def misfit(self, other: np.ndarray) -> np.ndarray:
        return self._scaled(_summed(cv2.absdiff(self._now, other)))

    def unlike(self, other: np.ndarray, known: np.ndarray) -> np.ndarray:
        """Like `misfit`, but it mostly forgives an edge that is off by a pixel."""
        beyond = cv2.max(cv2.subtract(other, self._high), cv2.subtract(self._low, other))
        difference = 0.75 * _summed(beyond) + 0.25 * _summed(cv2.absdiff(self._now, other))
        return np.where(known, self._scaled(difference), np.float32(_UNKNOWN))

    def over(self, other: np.ndarray, known: np.ndarray) -> np.ndarray:
        """How much it exceeds the (h, w) brightness ``other``, apart from any change of the whole."""
        gain = self._luma - other
        sample = gain[::4, ::4][known[::4, ::4]]
        return np.tanh((gain - (np.median(sample) if sample.size else 0)) / (4 * self._noise)) * known

    def _scaled(self, levels: np.ndarray) -> np.ndarray:
        return 1.5 * levels / (levels + 5 * self._noise)


def _summed(differences: np.ndarray) -> np.ndarray:
    return cv2.transform(differences.astype(np.float32), _CHANNEL_WEIGHTS)


def distance_cue(across: np.ndarray, down: np.ndarray) -> np.ndarray:
    """A length in pixels, on a scale that tells a tenth of one from none and levels off at twenty."""
    length = np.sqrt(across * across + down * down)
    return 1.3 * length / (length + 2.5)


def picture_cues(picture: np.ndarray) -> dict[str, np.ndarray]:
    """Those that are the picture itself, without the cast and contrast of the whole."""
    brightness, red, blue = (plane - np.float32(cv2.mean(plane)[0]) for plane in cv2.split(picture))
    return {
        "brightness": brightness / (2 * brightness.std() + 20),
        "red": np.tanh(red / 30),
        "blue": np.tanh(blue / 30),
    }
