"""Dust in a frame of film: what is in that frame, and in neither of its neighbours."""

import cv2
import numpy as np

from inpaint.core.morphology import dilate
from inpaint.finders.dust.flying import without_flying
from inpaint.finders.dust.neighbours import Neighbour
from inpaint.finders.dust.settings import FILM, DustSettings
from inpaint.vision.components import touching

_SLACK = np.ones((3, 3), np.uint8)  # the motion may be a pixel off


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
    suspect = cv2.dilate((excess.max(axis=0) > FILM.suspect).view(np.uint8), _SLACK).view(bool)
    mismatch = np.where(suspect, lightest - darkest, np.maximum(frame - darkest, lightest - frame))
    unrest = cv2.blur(np.minimum(mismatch, FILM.most_mismatch), FILM.around)
    edges = np.minimum(_edges(first), _edges(last))
    standing = excess / (settings.film_noise + unrest + FILM.edge_error * edges)
    is_raised = standing > settings.film_least
    commotion = cv2.blur(np.minimum(lightest - darkest, FILM.most_mismatch), FILM.figure) / FILM.restless
    is_one_sided = neighbours[0].step * neighbours[-1].step > 0
    say = np.clip(commotion, FILM.one_sided_say if is_one_sided else FILM.least_say, FILM.most_say)
    looks = settings.film_odds_weight * np.where(odds > 0, odds, say * odds)
    seeds = is_raised & (np.minimum(standing, FILM.plain) + looks > settings.film_bar)
    missing = np.zeros(luma.shape, bool)
    for tone, beyond in enumerate((frame - lightest, darkest - frame)):
        marks = touching(is_raised[tone], seeds[tone], FILM.seeded)
        missing |= marks | (dilate(marks, 1) & (beyond > settings.film_noise))
    return without_flying(missing, frame, neighbours)


def _edges(luma: np.ndarray) -> np.ndarray:
    return cv2.morphologyEx(luma, cv2.MORPH_GRADIENT, _SLACK)
