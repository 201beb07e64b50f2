"""Cutting the object out of a window."""

import cv2
import numpy as np

from inpaint.masks.find.track.cues import Cues


def cut_out(cues: Cues) -> np.ndarray:
    """The (h, w) probability that each pixel shows the object."""
    carried = np.where(cues.object_misfit < cues.scene_misfit, cues.with_object, cues.with_scene)
    changed = np.where(cues.background_trust > 0, np.minimum(cues.unlike_background, 0.6) - 0.3, 0)
    moving = np.clip(cues.off_camera - cues.off_object, -0.4, 0.4)
    odds = 3 * carried + 2 * cues.shape + 3 * cues.recent_colors + 4 * changed + 3 * moving - 3
    return 1 / (1 + np.exp(-2 * cv2.GaussianBlur(odds, (0, 0), 1.5)))
