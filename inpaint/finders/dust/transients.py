"""Dust in a frame of film: what is in that frame, and in neither of its neighbours."""

import cv2
import numpy as np

from inpaint.core.morphology import dilate
from inpaint.finders.dust.flying import without_flying
from inpaint.finders.dust.neighbours import Neighbour
from inpaint.finders.dust.settings import DustSettings
from inpaint.vision.components import touching

_SLACK = np.ones((3, 3), np.uint8)  # the motion may be a pixel off
_AROUND = (13, 13)  # pixels over which the frames' agreement is judged
_SUSPECT = 8  # levels; what stands out by more may be dust, and says nothing about the agreement
_MOST_MISMATCH = 40  # levels; so that a neighbour's own speck does not count for much
_EDGE_ERROR = 0.05  # of an edge's height, by which it differs between frames that are not equally sharp
_ODDS_RANGE = (-10.0, 5.0)  # the network knows nothing of time, so it has only so much say
_FIGURE = (41, 41)  # pixels within which a moving figure may have put a foot or a wheel
_RESTLESS = 5  # levels by which the neighbours differ there, when the network's doubt counts once
_LEAST_SAY, _MOST_SAY = 0.25, 2.5  # times that its doubt counts, in a calm part and in a busy one
_ONE_SIDED_SAY = 1.5  # the least at the end of a shot, where what enters or leaves is in one frame only
_SEEDED = 0.15  # the share of a mark that must pass the bar, so that one stray pixel cannot take a limb
_PLAIN = 6.0  # times the mismatch; standing out by more does not make a mark likelier to be dust


def transients(
    luma: np.ndarray, neighbours: list[Neighbour], odds: np.ndarray, settings: DustSettings
) -> np.ndarray:
    """The (H, W) pixels of ``luma`` that are dust, by its aligned ``neighbours`` and the network's ``odds``.

    A mark must be lighter than both neighbours, or darker, by several times what the frames differ by
    around it. The more it looks like dust, the less is asked.
    """
    frame, first, last = luma.astype(np.float32), neighbours[0].luma, neighbours[-1].luma
    lightest, darkest = np.maximum(first, last), np.minimum(first, last)
    excess = np.stack([frame - cv2.dilate(lightest, _SLACK), cv2.erode(darkest, _SLACK) - frame])
    suspect = cv2.dilate((excess.max(axis=0) > _SUSPECT).view(np.uint8), _SLACK).view(bool)
    mismatch = np.where(suspect, lightest - darkest, np.maximum(frame - darkest, lightest - frame))
    unrest = cv2.blur(np.minimum(mismatch, _MOST_MISMATCH), _AROUND)
    edges = np.minimum(_edges(first), _edges(last))
    standing = excess / (settings.film_noise + unrest + _EDGE_ERROR * edges)
    commotion = cv2.blur(np.minimum(lightest - darkest, _MOST_MISMATCH), _FIGURE) / _RESTLESS
    is_one_sided = neighbours[0].step * neighbours[-1].step > 0
    say = np.where(
        odds > 0, np.float32(1), np.clip(commotion, _ONE_SIDED_SAY if is_one_sided else _LEAST_SAY, _MOST_SAY)
    )
    evidence = np.minimum(standing, _PLAIN) + settings.film_odds_weight * say * np.clip(odds, *_ODDS_RANGE)
    seeds = (standing > settings.film_least) & (evidence > settings.film_bar)
    seeds &= _edges(frame) > edges  # or the mark is the neighbours', and this frame only lacks it
    missing = np.zeros(luma.shape, bool)
    for tone, beyond in enumerate((frame - lightest, darkest - frame)):
        region = (standing[tone] > settings.film_least) | ((odds[tone] > settings.outline) & (beyond > 0))
        marks = touching(region, seeds[tone], _SEEDED)
        missing |= marks | (dilate(marks, 1) & (beyond > settings.film_noise))
    return without_flying(missing, frame, neighbours)


def _edges(luma: np.ndarray) -> np.ndarray:
    return cv2.morphologyEx(luma, cv2.MORPH_GRADIENT, _SLACK)
