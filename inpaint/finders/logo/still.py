"""A logo or a time stamp before a still camera. Only the user's word tells it from the scene."""

import cv2
import numpy as np

from inpaint.core.boxes import Box
from inpaint.core.morphology import dilate
from inpaint.finders.footage import Footage, Search
from inpaint.finders.lettering import lettering_odds
from inpaint.finders.logo.edges import length, slopes
from inpaint.finders.logo.logos import Logo
from inpaint.finders.logo.settings import LogoSettings
from inpaint.finders.stencil import Stencil
from inpaint.vision.components import closed, components, enclosed, touching

_SAMPLES = 12  # frames; enough to see which digits change
_CONTEXT = 24  # pixels of scene around the area
_SOLID = 3  # pixels by which an emblem can be shrunk before it vanishes, as a bare edge does
_ON_TRUST = "The scene hardly changes, so this may be a part of it and no logo."


def logos_on_trust(footage: Footage, allowed: np.ndarray, settings: LogoSettings) -> Search[list[Logo]]:
    """The lettering, and the emblems sharper than the scene, that stay in each (H, W) ``allowed`` area."""
    places = [box.grown(_CONTEXT, footage.shape) for box in components(allowed)[1][1:]]
    step, samples = -(-footage.count // _SAMPLES), []
    while view := (yield):
        if (footage.count - 1 - view.index) % step == 0:
            samples.append([view.color_in(place).clip(0, 255).astype(np.uint8) for place in places])
    logos: list[Logo] = []
    if not samples:
        return logos
    for place, own in zip(places, zip(*samples, strict=True), strict=True):
        inside, greys = allowed[place.slices], [cv2.cvtColor(each, cv2.COLOR_RGB2GRAY) for each in own]
        body = _lettering(greys, 1 / footage.reduction, inside, settings)
        body |= _emblems(np.median(own, axis=0).astype(np.float32), inside, settings)
        if body.any():
            whole = dilate(body, settings.margin * footage.reduction)
            logos.append(Logo(Stencil.of(whole, place), [range(footage.count)], [], doubt=_ON_TRUST))
    return logos


def _lettering(
    greys: list[np.ndarray], zoom: float, inside: np.ndarray, settings: LogoSettings
) -> np.ndarray:
    odds = np.stack([lettering_odds(grey, zoom) for grey in greys])
    sure = (np.median(odds, axis=0) > settings.lettering_odds) & inside
    height = Box.around(sure).shape[0] + 1
    ever = (odds.max(axis=0) > 0) & inside & dilate(sure.any(axis=1, keepdims=True), height // 3)
    ever &= touching(closed(ever, 1, height), sure)
    # The samples miss some of the digits that a clock goes through.
    changing = ever & (np.ptp(greys, axis=0) > settings.digit_change)
    changing = cv2.morphologyEx(changing.view(np.uint8), cv2.MORPH_OPEN, np.ones((2, 2), np.uint8)).view(bool)
    for box in components(closed(changing, height, height))[1][1:]:
        ever[box.grown(2, ever.shape).slices] = True
    return ever


def _emblems(picture: np.ndarray, inside: np.ndarray, settings: LogoSettings) -> np.ndarray:
    """Shapes with steeper edges than any around the area, which do not run on out of it."""
    if inside.all():
        return ~inside
    steepness = np.max([length(slopes(plane)) for plane in cv2.split(picture)], axis=0)
    least = max(settings.emblem_steepness, np.percentile(steepness[~inside], 99))
    edges = closed(steepness > least, 3, 3)
    edges &= touching(edges, steepness > 1.5 * least) & ~touching(edges, ~inside)
    shapes = edges | enclosed(edges)
    return touching(shapes, ~dilate(~shapes, _SOLID))
