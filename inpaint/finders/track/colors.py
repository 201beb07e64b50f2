"""Which colours belong to the object, and which to its surroundings."""

from dataclasses import dataclass

import cv2
import numpy as np

from inpaint.finders.track.layers import Cutout
from inpaint.finders.track.settings import SETTINGS

_BINS = 20
_CHROMA_STEP = 6  # levels in a bin; real colours seldom lie more than 60 from grey
_SPREAD = np.eye(_BINS) * 0.7 + (np.eye(_BINS, k=1) + np.eye(_BINS, k=-1)) * 0.15
_LEVELS = np.arange(256)
_CHROMA_BINS = np.clip((_LEVELS - 128 + _CHROMA_STEP // 2) // _CHROMA_STEP + _BINS // 2, 0, _BINS - 1)
# Brightness has finer bins in the dark, where a night scene has all its colours.
_TABLE = np.dstack([(_LEVELS / 256) ** 0.75 * _BINS, _CHROMA_BINS, _CHROMA_BINS]).astype(np.uint8)


def color_bins(picture: np.ndarray) -> np.ndarray:
    """The (h, w) number of each pixel's bin, for bytes of YCrCb."""
    each = cv2.LUT(picture, _TABLE).astype(np.float32)
    return cv2.transform(each, np.array([[_BINS**2, _BINS, 1]])).astype(np.intp)


def histogram(bins: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The share of the ``weights`` in each bin, a little of it spread to the bins around."""
    counts = np.bincount(bins.ravel(), weights.ravel(), _BINS**3).reshape(_BINS, _BINS, _BINS)
    spread = _SPREAD @ (_SPREAD @ counts @ _SPREAD).reshape(_BINS, -1)
    return (spread / (spread.sum() + 1e-9)).astype(np.float32).ravel()


def belonging(bins: np.ndarray, own: np.ndarray, others: np.ndarray) -> np.ndarray:
    """For each pixel, from -1 if its colour is only among the ``others`` to 1 if it is only in ``own``."""
    return np.tanh(np.log((own + SETTINGS.rare_color) / (others + SETTINGS.rare_color)) / 3)[bins]


@dataclass(frozen=True)
class Palettes:
    """The histograms of an object, as it is of late and as it was at first, and of what is around it."""

    recent: np.ndarray
    first: np.ndarray
    shadow: np.ndarray
    surroundings: np.ndarray

    @classmethod
    def of(cls, bins: np.ndarray, mask: np.ndarray) -> "Palettes":
        own = histogram(bins, mask)
        return cls(own, own, np.zeros_like(own), histogram(bins, 1 - mask))

    def renewed(
        self, bins: np.ndarray, cutout: Cutout, near: np.ndarray, age: int, in_view: float
    ) -> "Palettes":
        """After the frame number ``age``, in which the pixels ``near`` the object may belong to either."""
        rate = max(SETTINGS.color_rate, 1 / (age + 0.5)) * in_view
        recent = _mixed(
            self.recent, histogram(bins, cv2.erode(cutout.mask, None) ** 2 + 0.05 * cutout.mask), rate
        )
        return Palettes(
            recent,
            recent if age <= SETTINGS.young_frames else self.first,
            _mixed(self.shadow, histogram(bins, cutout.shadow**2 * (cutout.shadow > SETTINGS.present)), rate),
            _mixed(self.surroundings, histogram(bins, ~near), SETTINGS.surroundings_rate),
        )


def _mixed(old: np.ndarray, new: np.ndarray, rate: float) -> np.ndarray:
    return old + rate * (new - old)
