"""Examples for the network that finds cracks: old prints, folded, flaked and scuffed."""

import cv2
import numpy as np

from training.chance import SIDE, Chance
from training.dust.damage import damage
from training.dust.drawing import Stencil, blur, heading, overlay, wander
from training.dust.examples import Example, scanned, sheet_of_grain
from training.dust.ornaments import adorned
from training.dust.scenes import behind, scene, sky
from training.sources import Sources

_SEPIA = np.array([1, 0.92, 0.8], np.float32)
_YELLOWED = np.array([1, 0.95, 0.78], np.float32)


def worn_print(sources: Sources, scene_seed: int, damage_seed: int) -> Example:
    """The two seeds are apart so that a scene that fooled the network can come back under new damage."""
    chance = Chance(scene_seed)
    picture = sky(sources, chance) if chance.happens(0.12) else scene(sources, chance)
    if chance.happens(0.55):  # a studio's backdrop
        picture = blur(picture, chance.scale(1, 5))
        if chance.happens(0.85):
            picture = behind(picture, chance.choice(sources.portraits), chance) ** chance.uniform(0.5, 1.1)
            picture = np.clip(picture + (picture - blur(picture, 3)) * chance.uniform(0, 1.2), 0, 1)
    if chance.happens(0.12):
        picture = _woven(picture, chance)
    if chance.happens(0.35):
        picture = adorned(picture, chance)
    picture, white = _printed(blur(picture, chance.scale(0.2, 1.1)), chance)
    grain_level, focus = chance.scale(0.5, 6), chance.uniform(0.2, 0.8)
    sharpening = chance.choice([0, 0, chance.uniform(0, 1.3)]), chance.uniform(0.5, 1.2)

    chance = Chance(damage_seed)
    worn = picture if chance.happens(0.15) else _worn(picture, white, chance)
    change = blur(cv2.cvtColor(worn - picture, cv2.COLOR_RGB2GRAY), focus)
    coverage = np.clip(np.stack([change, -change]) * 12, 0, 1)
    grain = sheet_of_grain(chance, grain_level)
    clean, worn = blur(picture, focus) + grain, blur(worn, focus) + grain
    return scanned(clean, worn, coverage, grain_level, sharpening, chance)


def _woven(picture: np.ndarray, chance: Chance) -> np.ndarray:
    """Tweed or knitting over a part of the scene."""
    cloth = Stencil()
    cloth.disc(chance.point(), chance.uniform(30, 90))
    ribs = cv2.resize(
        chance.arrays.random((chance.randint(4, 50), chance.randint(20, 60)), np.float32), (SIDE, SIDE)
    )
    weave = chance.uniform(0.15, 0.5) + (
        chance.clouds(chance.randint(45, 96)) + ribs / 2 - 0.75
    ) * chance.uniform(0.15, 0.55)
    return overlay(picture, cv2.merge([np.maximum(weave, 0)] * 3), cloth.coverage())


def _printed(picture: np.ndarray, chance: Chance) -> tuple[np.ndarray, np.ndarray]:
    """The scene faded, and mostly toned; and the colour of its whitest white."""
    toning = _SEPIA ** chance.uniform(0, chance.choice([2, 2, 5]))
    if chance.happens(0.8):
        picture = cv2.cvtColor(cv2.cvtColor(picture, cv2.COLOR_RGB2GRAY), cv2.COLOR_GRAY2RGB)
    if chance.happens(0.5) and np.ptp(picture) > 0.25:
        picture = np.minimum((picture - picture.min()) / np.ptp(picture) * chance.uniform(1, 1.3), 1)
    black, white = chance.uniform(0.02, 0.28), chance.uniform(0.65, 1)
    darkest, lightest = black * toning**2, white * toning ** chance.uniform(0.3, 1)
    mottle = np.dstack([chance.clouds(chance.randint(3, 16)) - 0.5 for _ in range(3)]) * chance.scale(
        0.005, 0.06
    )
    hues = np.array([chance.scale(0.9, 1.1) for _ in range(3)], np.float32)  # the middle tones have their own
    return darkest + np.abs(picture) ** hues * (lightest - darkest) + mottle, lightest


def _worn(picture: np.ndarray, white: np.ndarray, chance: Chance) -> np.ndarray:
    yellowing = chance.choice([0, chance.uniform(-0.6, 1.4)])
    paper = np.minimum(white * _YELLOWED**yellowing * chance.uniform(0.88, chance.choice([1.02, 1.25])), 1)
    if chance.happens(0.2):  # the toning was only in the emulsion
        paper = paper.max() * (paper / paper.max()) ** chance.random()
    light = heading(chance.angle()) * chance.uniform(0.9, 2)  # the scanner's lamp stands to one side
    if chance.happens(0.6):
        folds = _web(chance, chance.scale(0.7, 2), chance.uniform(0.05, 0.5))
        picture = _embossed(picture, folds, light, chance.scale(0.1, 0.5), chance)
    if chance.happens(0.8):
        widest = chance.scale(0.7, 4) if chance.happens(0.75) else chance.uniform(4, 11)
        bare = _flaked(_web(chance, widest, chance.uniform(0.15, 0.7)), widest, chance)
        if chance.happens(0.4):
            picture = _embossed(picture, bare, light, chance.uniform(0.05, 0.3), chance)
        picture = overlay(picture, np.maximum(_stained(paper, bare, chance), picture * 0.97), bare)
    if chance.happens(0.15):
        picture = overlay(picture, np.maximum(paper, picture), _scuff(chance))
    if chance.happens(0.15):
        picture = overlay(picture, np.maximum(paper, picture), damage(chance, True) * chance.uniform(0.3, 1))
    return picture


def _web(chance: Chance, widest: float, kink: float) -> np.ndarray:
    """Cracks that swell, thin out and branch."""
    stencil = Stencil()
    paths: list[np.ndarray] = []
    for branch in range(round(chance.scale(1, 9))):
        path = wander(
            chance, chance.point(), chance.scale(20 if branch else 50, 220), chance.scale(0.004, 0.05), kink
        )
        if branch and chance.happens(0.65):
            trunk = chance.choice(paths)
            path += trunk[chance.randrange(len(trunk))] - path[0]
        paths.append(path)
        width = chance.scale(0.5, max(widest * 0.7, 0.6)) if branch else widest
        opacity = 1 if width > 2 or chance.happens(0.4) else chance.uniform(0.3, 1)
        starts = range(0, len(path) - 1, 4)
        swell = np.convolve(
            chance.arrays.normal(0, chance.uniform(0.1, 0.35), len(starts) + 3), np.full(4, 0.7), "valid"
        )
        taper = np.linspace(1, chance.choice([1, 0.25]), len(starts))
        for start, share in zip(starts, np.exp(np.minimum(swell, 0.4)) * taper, strict=True):
            stencil.line(path[start : start + 5], width * share, opacity)
        for place in chance.choices(path, k=chance.choice([0, 0, chance.randint(1, 8)])):
            stencil.disc(
                place + chance.arrays.normal(0, width * 0.4, 2), min(width * chance.uniform(0.4, 1.2), 6)
            )
    return stencil.coverage()


def _flaked(cracks: np.ndarray, widest: float, chance: Chance) -> np.ndarray:
    """The same with ragged edges, and with crumbs of the picture left in them."""
    if widest > 2.5:
        noise = chance.clouds(chance.randint(20, 50)) + chance.clouds(chance.randint(8, 20)) - 1
        spread = blur(cracks, widest / 4)
        ragged = np.clip((spread * (1 + noise * chance.uniform(0.5, 1.3)) - 0.45) * 6, 0, 1)
        thin = cracks - cv2.morphologyEx(cracks, cv2.MORPH_OPEN, np.ones((4, 4), np.uint8))
        cracks = np.maximum(ragged, thin * chance.uniform(0.6, 1))
    return cracks * np.minimum(chance.clouds(chance.randint(25, 70)) + chance.uniform(0.25, 1), 1)


def _stained(paper: np.ndarray, bare: np.ndarray, chance: Chance) -> np.ndarray:
    """Bare paper gathers dirt, most of all in the middle of a wide crack."""
    dirt = chance.clouds(chance.randint(8, 50)) * blur(bare, 1.5) ** chance.uniform(0, 3)
    return overlay(
        np.tile(paper, (SIDE, SIDE, 1)),
        paper * _YELLOWED**2 * 0.65,
        np.minimum(dirt * chance.uniform(0, 1.5), 1),
    )


def _embossed(
    picture: np.ndarray, ridges: np.ndarray, light: np.ndarray, depth: float, chance: Chance
) -> np.ndarray:
    """A fold shines on the side of the lamp, and has a shadow on the other."""
    ridges = ridges * np.minimum(chance.clouds(chance.randint(4, 30)) + 0.3, 1)
    shadow = blur(
        cv2.warpAffine(ridges, np.column_stack([np.eye(2), light]), (SIDE, SIDE)), chance.uniform(0, 1)
    )
    picture = overlay(picture, picture * 0, shadow * (1 - ridges) * depth * chance.uniform(0.3, 2))
    return overlay(picture, chance.colour(0.95, 0.02), ridges * depth)


def _scuff(chance: Chance) -> np.ndarray:
    """A patch where the surface was rubbed off in points."""
    patch = Stencil()
    patch.line(wander(chance, chance.point(), chance.scale(5, 40), 0.1, 0.3), chance.scale(4, 16))
    points = chance.clouds(chance.randint(50, 96)) * blur(patch.coverage(), 3)
    return np.clip((points - chance.uniform(0.35, 0.6)) * 3, 0, 1) * chance.uniform(0.4, 1)
