"""An imitation of a scanner: a soft scene, grain, sharp dust, and then sharpening and JPEG over them all."""

from dataclasses import dataclass
from functools import cache

import cv2
import numpy as np

from training.chance import SIDE, Chance
from training.dust.damage import cracks, damage
from training.dust.drawing import blur, overlay
from training.dust.heavy import creased, in_the_open, tangled
from training.dust.scenes import highlights, scene, sky
from training.sources import Sources

_LEVEL = np.float32(1 / 255)
_DYES = np.array([[1, 0.9, 0.6], [1, 0.8, 0.75], [0.7, 0.95, 1]], np.float32)


@dataclass(frozen=True)
class Diet:
    """What damage is drawn. In each row, the numbers say how often against the others."""

    kinds: tuple[float, float, float]  # everyday dust, a creased print, a tangle
    tones: tuple[float, float, float]  # light, dark, both
    skies: float = 0  # the share of the scenes that are nearly empty
    softest: float = 0.7  # the dust's blur, as a share of the scene's


@dataclass(frozen=True)
class Example:
    scan: np.ndarray  # (SIDE, SIDE, 3) uint8
    marked: np.ndarray  # (2, SIDE, SIDE): 1 where light damage shows, and where dark damage does
    weights: np.ndarray  # (2, SIDE, SIDE): what a mistake there would cost


def example(sources: Sources, scene_seed: int, damage_seed: int, diet: Diet) -> Example:
    """The two seeds are apart so that a scene that fooled the network can come back under new damage."""
    chance = Chance(scene_seed)
    softness = chance.uniform(0, 0.4) if chance.happens(0.33) else chance.scale(0.4, 1.3)
    is_open = Chance(scene_seed + 1).happens(diet.skies)
    soft = sky(sources, chance) if is_open else scene(sources, chance)
    if softness > 0.6 and chance.happens(0.2):
        soft = highlights(soft, chance)
    soft = blur(soft, softness)
    if chance.happens(0.15):  # burnt-out highlights have hard edges, however soft the lens
        soft = np.minimum(soft * chance.uniform(1.1, 1.7), 1)
    grain_level = chance.scale(0.3, 4) if softness < 0.4 else chance.scale(1, 9)
    sharpening = chance.choice([0, chance.uniform(0, 1.3)]), chance.uniform(0.5, 1.2)

    chance = Chance(damage_seed)
    grain = sheet_of_grain(chance, grain_level)
    clean = soft + grain
    if heavy := in_the_open if is_open else chance.choices([None, creased, tangled], diet.kinds)[0]:
        clean, dusty, coverage = heavy(soft, chance)
        clean, dusty = clean + grain, dusty + grain
    elif chance.happens(0.5):  # the noise is the scanner's, and lies over the dust too
        dusty, coverage = _damaged(soft, softness, diet, chance)
        dusty = dusty + grain
    else:
        dusty, coverage = _damaged(clean, softness, diet, chance)
    return scanned(clean, dusty, coverage, grain_level, sharpening, chance)


def scanned(
    clean: np.ndarray,
    dusty: np.ndarray,
    coverage: np.ndarray,
    grain_level: float,
    sharpening: tuple[float, float],
    chance: Chance,
) -> Example:
    """``dusty`` as the scanner's software would write it, with its labels."""
    clean, dusty = _digitised(clean, *sharpening), _digitised(dusty, *sharpening)
    marked, weights = _labels(clean, dusty, coverage, grain_level)
    return Example(_compressed(dusty, chance) if chance.happens(0.45) else dusty, marked, weights)


@cache
def _grains() -> list[np.ndarray]:
    """Sheets of grain of unit deviation, from fine to clumped and from grey to coloured."""
    generator = np.random.default_rng(0)
    sheets = []
    for size in (0, 0, 0.45, 0.6, 0.8, 1.1):
        for colour in (0, 0.4, 1.5):
            noise = generator.standard_normal((4 * SIDE, 4 * SIDE, 4), np.float32)
            sheet = blur(noise[..., :1] + colour * noise[..., 1:], size)
            sheets.append(sheet / sheet.std())
    return sheets


def sheet_of_grain(chance: Chance, level: float) -> np.ndarray:
    top, left = chance.randrange(3 * SIDE), chance.randrange(3 * SIDE)
    return chance.choice(_grains())[top : top + SIDE, left : left + SIDE] * (level * _LEVEL)


def _damaged(
    picture: np.ndarray, softness: float, diet: Diet, chance: Chance
) -> tuple[np.ndarray, np.ndarray]:
    """The picture under damage, and the (2, SIDE, SIDE) coverage by light and by dark marks."""
    coverage = np.zeros((2, SIDE, SIDE), np.float32)
    if chance.happens(0.3 if softness < 0.4 else 0.08):
        return picture, coverage
    cast = np.array(cv2.mean(picture)[:3], np.float32) + 0.05
    cast /= cast.max()
    monochrome = np.ptp(picture[::24, ::24].argmin(axis=2)) == 0 and cast[0] >= cast[1] >= cast[2]
    if chance.happens(0.15 if monochrome else 0.02):
        coverage[0] = blur(cracks(chance), chance.uniform(0.2, 0.75))
        paper = cast ** chance.uniform(0, 0.9) * chance.uniform(0.7, 1)
        shadow = np.roll(coverage[0], (chance.randint(-2, 2), chance.randint(-2, 2)), (0, 1))
        picture = overlay(picture, paper * 0, shadow * chance.choice([0, chance.uniform(0, 0.4)]))
        return overlay(picture, np.maximum(picture, paper), coverage[0]), coverage
    # Dust lies in the scanner's focus, so it is mostly sharper than anything that the camera saw.
    focus = chance.uniform(0, max(diet.softest * softness, 0.4))
    faint = focus < 0.5 and chance.happens(0.3)
    for tone in chance.choices([[0], [1], [0, 1]], diet.tones)[0]:
        coverage[tone] = blur(damage(chance, faint), focus)
        level = chance.choice([1, chance.uniform(0.8, 1)])
        colour = chance.colour(1 - level if tone else level, chance.choice([0, 0.02, 0.06]))
        if not tone and chance.happens(0.15):  # a scratch that took only some of the dye layers
            colour *= chance.choice(_DYES) ** chance.uniform(0.3, 1)
        elif chance.happens(0.2):  # the picture was toned after it was scanned
            colour *= cast ** chance.uniform(0, 0.7)
        picture = overlay(picture, colour, coverage[tone] * (chance.uniform(0.3, 0.8) if faint else 1))
    return picture, coverage


def _digitised(picture: np.ndarray, amount: float, radius: float) -> np.ndarray:
    """Sharpened by an unsharp mask, in eight bits."""
    if amount:
        picture = cv2.addWeighted(picture, 1 + amount, blur(picture, radius), -amount, 0)
    return cv2.convertScaleAbs(np.maximum(picture, 0), alpha=255)


def _compressed(picture: np.ndarray, chance: Chance) -> np.ndarray:
    quality = [cv2.IMWRITE_JPEG_QUALITY, round(101 - chance.scale(2, 35))]
    chroma = chance.choice([cv2.IMWRITE_JPEG_SAMPLING_FACTOR_420, cv2.IMWRITE_JPEG_SAMPLING_FACTOR_444])
    options = [*quality, cv2.IMWRITE_JPEG_SAMPLING_FACTOR, chroma]
    data = cv2.imencode(".jpg", cv2.cvtColor(picture, cv2.COLOR_RGB2BGR), options)[1]
    return cv2.imdecode(data, cv2.IMREAD_COLOR_RGB)


def _labels(
    clean: np.ndarray, dusty: np.ndarray, coverage: np.ndarray, grain_level: float
) -> tuple[np.ndarray, np.ndarray]:
    """A miss costs more the more the mark shows, and a false alarm the more detail it would wipe out."""
    error = cv2.cvtColor(cv2.absdiff(clean, dusty), cv2.COLOR_RGB2GRAY).astype(np.float32)
    luma = cv2.cvtColor(clean, cv2.COLOR_RGB2GRAY)
    detail = cv2.absdiff(luma, cv2.medianBlur(luma, 5)).astype(np.float32)
    visible = 5 + grain_level  # levels
    covered = coverage > 0.04
    marked = (covered & (error > visible)) | ((coverage > 0.5) & (error > visible / 2))
    unsure = covered | ((error > visible) & ~covered.any(axis=0))  # too faint, or the halo of sharpening
    weights = np.where(marked, np.minimum(0.5 + error / 30, 4), np.minimum(1 + detail / 10, 6) * ~unsure)
    return marked.astype(np.float32), weights
