"""Damage that could pass for handwriting or branches.

Each function takes a scene, and returns it as it should be, the same under the damage, and the
(2, SIDE, SIDE) coverage by light and by dark marks.
"""

import cv2
import numpy as np

from training.chance import SIDE, Chance
from training.dust.damage import cracks, damage, hairs
from training.dust.drawing import Stencil, blur, heading, overlay, wander


def tangled(scene: np.ndarray, chance: Chance) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Thin fibres that kink, double back and cross, among fine dust."""
    stencil, knot, width = Stencil(), chance.point() / 2 + SIDE / 4, chance.scale(0.6, 1.6)
    for _ in range(chance.randint(1, 3)):
        steps = round(chance.scale(35, 150))
        turns = (chance.arrays.random(steps) < 0.06) * chance.arrays.normal(0, 2, steps)
        bends = np.convolve(turns, np.ones(4) / 4, "same") + chance.arrays.normal(0, 0.14, steps)
        path = np.cumsum(heading(chance.angle() + np.cumsum(bends)), axis=0)
        stencil.line(path - path[chance.randrange(steps)] + knot, width * chance.uniform(0.8, 1.2))
    beads = np.minimum(chance.clouds(chance.randint(30, 90)) + chance.uniform(0.4, 0.9), 1)
    fibres = np.maximum(stencil.coverage() * beads, damage(chance, True) * chance.uniform(0.1, 0.6))
    tone = int(chance.happens(scene.mean()))  # mostly the one that shows
    coverage = np.zeros((2, SIDE, SIDE), np.float32)
    coverage[tone] = blur(fibres, chance.uniform(0, 0.5))
    return scene, overlay(scene, chance.colour(1 - tone, 0.04), coverage[tone]), coverage


def creased(scene: np.ndarray, chance: Chance) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A toned print that was folded: wide creases with flaking edges, in a web of cracks."""
    toning = np.array([1, 0.92, 0.8], np.float32) ** chance.uniform(0, 3.5)
    grey = cv2.cvtColor(scene, cv2.COLOR_RGB2GRAY) * chance.uniform(0.5, 0.8) + chance.uniform(0.05, 0.2)
    photo = grey[..., None] * toning
    stencil = Stencil()
    for _ in range(chance.randint(1, 4)):
        path, width = wander(chance, chance.point(), 200, 0.008, chance.uniform(0.1, 0.6)), chance.scale(1, 5)
        for start in range(0, len(path) - 1, 5):
            stencil.line(path[start : start + 6], width * chance.scale(0.4, 1.4), chance.uniform(0.6, 1))
        for place in chance.choices(path, k=chance.randint(0, 30)):
            stencil.disc(place + chance.arrays.normal(0, width * 0.6, 2), width * chance.uniform(0.15, 0.6))
    folds = stencil.coverage() * np.minimum(chance.clouds(60) + chance.uniform(0.3, 0.9), 1)
    coverage = np.zeros((2, SIDE, SIDE), np.float32)
    coverage[0] = blur(np.maximum(folds, cracks(chance) * chance.uniform(0.3, 1)), chance.uniform(0.4, 0.9))
    paper = np.array([1, 0.94, 0.8], np.float32) ** chance.uniform(0, 2) * chance.uniform(0.8, 1)
    shadow = np.roll(coverage[0], (chance.randint(-2, 2), chance.randint(-2, 2)), (0, 1))
    shaded = overlay(photo, paper * 0, shadow * chance.uniform(0, 0.3))
    return photo, overlay(shaded, np.maximum(shaded, paper), coverage[0]), coverage


def in_the_open(sky: np.ndarray, chance: Chance) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Hairs and specks in a sky. Little there says how sharp the scene is, so they may be soft."""
    stencil = Stencil()
    hairs(stencil, chance)
    shapes = tangled(sky, chance)[2].max(axis=0) if chance.happens(0.4) else stencil.coverage()
    shapes *= np.minimum(chance.clouds(chance.randint(20, 70)) + chance.uniform(0.35, 1), 1)
    tone = int(chance.happens(1.5 * sky.mean() - 0.2))
    coverage = np.zeros((2, SIDE, SIDE), np.float32)
    coverage[tone] = blur(shapes, chance.uniform(0.2, 0.75)) * chance.happens(0.75)
    if chance.happens(0.5):
        coverage[tone] = np.maximum(coverage[tone], blur(damage(chance, False), chance.uniform(0, 0.55)))
    return sky, overlay(sky, chance.colour(1 - tone, 0.08), coverage[tone]), coverage
