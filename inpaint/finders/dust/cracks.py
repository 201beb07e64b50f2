"""The cracks and folds of a print, by a network of their own.

A crack is long, and plain to see somewhere along its length. So a faint stretch is taken if it hangs
together with a sure one. A cracked print has many, so there a doubtful crack is taken too.
"""

import cv2
import numpy as np

from inpaint.core.morphology import dilate
from inpaint.finders.dust.marks import Verdict
from inpaint.finders.dust.odds import CRACKS, log_odds
from inpaint.finders.dust.settings import CRACK
from inpaint.vision.components import labelled


def cracks_in(picture: np.ndarray, light: np.ndarray, seen: np.ndarray | None, *, is_wary: bool) -> Verdict:
    """The cracks of 8-bit RGB ``picture``, with their shadows.

    ``light`` is the other network's odds of a light mark. It sees more of the flakes along a crack.
    What was ``seen`` at a larger size has a better outline from there, and is no evidence.
    If it ``is_wary``, it takes only cracks that are plain all along.
    """
    odds = _odds(picture).max(axis=0)
    labels, _ = labelled(odds > CRACK.outline)
    lead = np.maximum(odds - CRACK.likely, 0)
    evidence = np.bincount(labels.ravel(), (lead if seen is None else lead * ~seen).ravel())
    evidence *= evidence > (CRACK.plain_share if is_wary else CRACK.least_share) * np.bincount(labels.ravel())
    cracks = (evidence > (CRACK.doubtful if evidence.max() > CRACK.sure and not is_wary else CRACK.sure))[
        labels
    ]
    if evidence.max() < CRACK.sure_in_colour and _is_colourful(picture):
        return Verdict(np.zeros_like(cracks), (evidence > CRACK.sure)[labels])
    return Verdict(cracks | dilate(dilate(cracks, CRACK.flakes) & (light > 0), 1), np.zeros_like(cracks))


def _is_colourful(picture: np.ndarray) -> bool:
    """The colours of a grey or toned print lie along one line."""
    variances = np.linalg.eigvalsh(np.cov(picture[::4, ::4].reshape(-1, 3).T, bias=True))
    return bool(variances[1] > CRACK.colourful**2)


def _odds(picture: np.ndarray) -> np.ndarray:
    """The mean of two looks. The second is upside down, and grey, since toning can mislead."""
    grey = cv2.cvtColor(cv2.cvtColor(picture[::-1, ::-1], cv2.COLOR_RGB2GRAY), cv2.COLOR_GRAY2RGB)
    return (log_odds(picture, network=CRACKS) + log_odds(grey, network=CRACKS)[:, ::-1, ::-1]) / 2
