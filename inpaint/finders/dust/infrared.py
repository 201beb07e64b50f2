"""Dust from a scanner's infrared pass, to which the dyes of colour film are clear and dust is not."""

from enum import Enum

import cv2
import numpy as np

from inpaint.core.morphology import dilate
from inpaint.finders.dust.passes import InfraredPass
from inpaint.finders.dust.settings import INFRARED, DustSettings
from inpaint.vision.components import touching
from inpaint.vision.warp import shift, warp

_MAD = 1.4826  # the deviation of a normal distribution, in median absolute deviations


class Distrust(Enum):
    SHOWS_PICTURE = "shows the picture, as it does with silver film"
    UNRELATED = "does not match the picture's dust"


def shadows(infrared: InfraredPass, red: np.ndarray, settings: DustSettings) -> np.ndarray | Distrust:
    """The (H, W) pixels that dust shades, or why ``infrared`` cannot be trusted.

    ``red`` is the picture's red or grey channel. Cyan dye holds back a little infrared too, and that
    ghost of the picture is taken out.
    """
    density, is_film = _density(infrared.plane)
    scene, _ = _density(red)
    sample = (slice(None, None, max(round((density.size / INFRARED.samples) ** 0.5), 1)),) * 2
    if is_film[sample].mean() < INFRARED.least_film:
        return Distrust.SHOWS_PICTURE
    leak = _leak(density[sample][is_film[sample]], scene[sample][is_film[sample]])
    if abs(leak) > INFRARED.most_leak:
        return Distrust.SHOWS_PICTURE
    density = cv2.blur(cv2.scaleAdd(scene, -leak, density), (3, 3))
    noise = _MAD * float(np.median(np.abs(density[sample][is_film[sample]])))
    density -= np.abs(scene) * np.float32(abs(leak) / 2)  # the ghost never comes out exactly
    bar = max(settings.infrared_density, settings.infrared_deviations * noise)
    missing = _aligned(touching((density > bar / 2) & is_film, density > bar), scene)
    share = missing.mean()
    if share == 0 or (infrared.is_likely and share < INFRARED.few):
        return dilate(missing, 1)
    if share > INFRARED.most_shaded or not _is_seen(scene[missing], scene[sample]):
        return Distrust.UNRELATED
    return dilate(missing, 1)


def _is_seen(under: np.ndarray, everywhere: np.ndarray) -> bool:
    """Whether the picture has marks ``under`` the shadows."""
    usual, shifted = np.abs(everywhere).mean(), abs(under.mean() - everywhere.mean())
    return bool(np.abs(under).mean() > INFRARED.seen * usual or shifted > INFRARED.shifted * usual)


def _density(plane: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """How much darker each pixel is than its surroundings, as a logarithm, and where those are bright."""
    values = np.nan_to_num(plane.astype(np.float32), copy=False, posinf=0, neginf=0)
    factor = max(max(plane.shape) / INFRARED.background_side, 4)
    size = [max(round(side / factor), 1) for side in plane.shape[::-1]]
    small = cv2.resize(values, size, interpolation=cv2.INTER_AREA)
    brightest = max(float(small.max()), 1e-12)
    levels = cv2.medianBlur(
        cv2.convertScaleAbs(np.maximum(small, 0), alpha=255 / brightest), INFRARED.background_window
    )
    lit = levels > INFRARED.holder * np.percentile(levels, 90)
    lit = cv2.erode(lit.view(np.uint8), np.ones((3, 3), np.uint8))
    background = cv2.resize(levels * np.float32(brightest / 255), plane.shape[::-1])
    floor = np.float32(INFRARED.darkest * brightest)
    np.maximum(background, floor, out=background)
    background /= np.maximum(values, floor, out=values)
    is_lit = cv2.resize(lit, plane.shape[::-1], interpolation=cv2.INTER_NEAREST).view(bool)
    return np.log(background, out=background), is_lit


def _leak(density: np.ndarray, scene: np.ndarray) -> float:
    """The share of the scene's contrast that the infrared shows. A median, since dust is in both."""
    if not scene.size:
        return 0.0
    contrasty = np.abs(scene) > max(np.percentile(np.abs(scene), INFRARED.contrasty), 1e-3)
    if contrasty.mean() < INFRARED.blank:  # a blank frame, whose only contrast is the dust
        return 0.0
    return float(np.median(density[contrasty] / scene[contrasty]))


def _aligned(missing: np.ndarray, scene: np.ndarray) -> np.ndarray:
    """``missing``, moved to where the picture itself shows the marks most."""
    inner = missing[INFRARED.most_shift : -INFRARED.most_shift, INFRARED.most_shift : -INFRARED.most_shift]
    rows, columns = (
        places[:: len(places) // 20_000 + 1] + INFRARED.most_shift for places in np.nonzero(inner)
    )
    if not rows.size:
        return missing
    steps = range(-INFRARED.most_shift, INFRARED.most_shift + 1)
    shown = {(x, y): abs(float(scene[rows + y, columns + x].mean())) for x in steps for y in steps}
    x, y = max(shown, key=shown.__getitem__)
    if shown[x, y] < INFRARED.better[0] * shown[0, 0] + INFRARED.better[1]:
        return missing
    return warp(missing.view(np.uint8), shift((x, y)), missing.shape, flags=cv2.INTER_NEAREST).view(bool)
