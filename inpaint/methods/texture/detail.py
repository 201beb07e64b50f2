"""Copying fine detail onto a thick stroke that ``patch`` has filled: it finds the shapes, but blurs them."""

import cv2
import numpy as np

from inpaint.methods.kernels.smooth import blurred, spread
from inpaint.methods.texture.pyramid import GRAIN, Level, colour_mixing, colours_of, features_of
from inpaint.methods.texture.settings import DETAIL
from inpaint.methods.texture.synthesis import Synthesis


def add_detail(
    values: np.ndarray, hole: np.ndarray, tainted: np.ndarray, barred: np.ndarray, seed: int
) -> None:
    """Sharpen the fill in the (H, W) ``hole`` of (H, W, C) ``values`` in place. No source is ``barred``."""
    features = features_of(values, tainted)
    structure = colours_of(values, colour_mixing(values, tainted))
    structure[..., GRAIN:] = DETAIL.grain_lift * spread(features[..., GRAIN:], ~tainted)
    stage = Synthesis(Level(features, hole, tainted, barred), structure, 1, 1, None, DETAIL.copying)
    if stage.field.scarce:
        return
    random = np.random.default_rng(seed)
    for _ in range(DETAIL.passes):
        stage.run_pass(random)
    # Only the sources' detail is copied: their broad shapes differ, and would leave seams.
    own = values - blurred(values, DETAIL.blur)
    copied = own.copy()
    stage.paint(copied)
    box = stage.box.slices
    values[box] += _share(own[box], copied[box], hole[box])[..., None] * (copied[box] - own[box])


def _share(smooth: np.ndarray, copied: np.ndarray, hole: np.ndarray) -> np.ndarray:
    """How much detail each pixel takes: more where less is known around it, and where more was lost."""
    missing = cv2.GaussianBlur(hole.astype(np.float32), (0, 0), DETAIL.surroundings)
    lost = np.clip(1 - _energy(smooth) / _energy(copied), 0, 1)
    return (hole * np.interp(missing, DETAIL.missing, (0, 1)) * lost**DETAIL.loss_power).astype(np.float32)


def _energy(values: np.ndarray) -> np.ndarray:
    light = values.mean(axis=2)
    return blurred(np.square(light - blurred(light, DETAIL.blur / 2)), DETAIL.blur) + DETAIL.noise**2
