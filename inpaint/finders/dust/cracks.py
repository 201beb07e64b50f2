"""The cracks and folds of a print, by a network of their own.

A crack is long, and plain to see somewhere along its length. So a faint stretch is taken if it hangs
together with a sure one. A cracked print has many, so there a doubtful crack is taken too.
"""

import cv2
import numpy as np

from inpaint.core.morphology import dilate
from inpaint.finders.dust.odds import CRACKS, log_odds
from inpaint.vision.components import labelled

_OUTLINE = -2.2  # odds at a crack's edge
_LIKELY = -0.5  # odds beyond which a pixel counts as evidence, by as much as it is beyond them
_LEAST_SHARE = 0.08  # evidence for each pixel of a crack: a collar or a bow has a wide outline and no core
_PLAIN_SHARE = 1.0  # the same, for a crack that is plain all along
_SURE = 60.0  # evidence that a scene's own lines seldom gather
_DOUBTFUL = 10.0  # evidence that is enough in a cracked print
_FLAKES = 4  # pixels from a crack


def cracks_in(
    picture: np.ndarray, light: np.ndarray, seen: np.ndarray | None, *, is_wary: bool
) -> np.ndarray:
    """The (H, W) cracks of 8-bit RGB ``picture``, with their shadows.

    ``light`` is the other network's odds of a light mark. It sees more of the flakes along a crack.
    What was ``seen`` at a larger size has a better outline from there, and is no evidence.
    If it ``is_wary``, it takes only cracks that are plain all along.
    """
    odds = _odds(picture).max(axis=0)
    labels, _ = labelled(odds > _OUTLINE)
    lead = np.maximum(odds - _LIKELY, 0)
    evidence = np.bincount(labels.ravel(), (lead if seen is None else lead * ~seen).ravel())
    evidence *= evidence > (_PLAIN_SHARE if is_wary else _LEAST_SHARE) * np.bincount(labels.ravel())
    cracks = (evidence > (_DOUBTFUL if evidence.max() > _SURE and not is_wary else _SURE))[labels]
    return cracks | dilate(dilate(cracks, _FLAKES) & (light > 0), 1)


def _odds(picture: np.ndarray) -> np.ndarray:
    """The mean of two looks. The second is upside down, and grey, since toning can mislead."""
    grey = cv2.cvtColor(cv2.cvtColor(picture[::-1, ::-1], cv2.COLOR_RGB2GRAY), cv2.COLOR_GRAY2RGB)
    return (log_odds(picture, network=CRACKS) + log_odds(grey, network=CRACKS)[:, ::-1, ::-1]) / 2
