"""Cutting the object out of a window, by a small network that ``training/track`` makes."""

import cv2
import numpy as np

from inpaint.finders.track.cues import Cues
from inpaint.finders.track.layers import Cutout
from inpaint.vision.network import Network

_NETWORK = Network(__package__, stride=8)


def cut_out(cues: Cues) -> Cutout:
    return as_cutout(_NETWORK(cues.stacked()))


def as_cutout(log_odds: np.ndarray) -> Cutout:
    """From the network's (2, h / 2, w / 2) answer."""
    return Cutout(*(0.5 + 0.5 * np.tanh(cv2.resize(plane, None, fx=2, fy=2) / 2) for plane in log_odds))
