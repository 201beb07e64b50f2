"""The weighted mean of all sites' sources. It errs less than any one of them, but blurs where they differ."""

from typing import NamedTuple

import cv2
import numpy as np

from inpaint.core.threads import parallel_map
from inpaint.methods.texture.align.scene import Scene
from inpaint.methods.texture.align.settings import ALIGN
from inpaint.methods.texture.align.sites import Fits
from inpaint.methods.texture.align.squares import square_around, square_offsets
from inpaint.methods.texture.align.warps import Places
from inpaint.methods.texture.field import FEATURES
from inpaint.methods.texture.pyramid import GRAIN
from inpaint.methods.texture.rim import bridge, rim_of

_UNSEEN_SAY = 0.01  # of a source where it shows only the fill so far
_BATCH = 6  # sites whose sources are read at once, and still fit the processor's cache


class Mix(NamedTuple):
    """The scene's box with its hole mixed, and the variance of the sources' colours at each pixel."""

    features: np.ndarray
    variance: np.ndarray


def mix_sources(scene: Scene, fits: Fits, radius: int) -> Mix:
    """Each site has a say within ``radius`` of its centre. What none covers stays as it is."""
    sums = np.zeros((FEATURES + 2, *scene.box.shape), np.float32)
    batches = np.array_split(np.arange(len(fits.centres)), len(fits.centres) // _BATCH + 1)
    votes = np.concatenate(parallel_map(lambda batch: _votes(scene, fits.part(batch), radius), batches))
    for centre, vote in zip(fits.centres - (scene.box.left, scene.box.top), votes, strict=True):
        box, part = square_around(centre, radius, scene.box.shape)
        sums[:, *box.slices] += vote[:, *part.slices]
    covered = sums[-1] > 0
    means = sums[:-1] / np.where(covered, sums[-1], 1)
    variance = cv2.GaussianBlur(np.maximum(means[-1] - np.square(means[:GRAIN]).sum(axis=0), 0), (0, 0), 3)
    current, hole, tainted = (each[scene.box.slices] for each in (scene.features, scene.hole, scene.tainted))
    mix = np.ascontiguousarray(np.moveaxis(means[:FEATURES], 0, 2))
    mix += bridge(current - mix, rim_of(hole, tainted) & covered)
    return Mix(np.where((hole & covered)[..., None], mix, current), variance)


def _votes(scene: Scene, fits: Fits, radius: int) -> np.ndarray:
    """Over each site's square, the weighted sums of its sources' features, squared colour, and 1."""
    offsets = square_offsets(radius)
    bell = np.square(np.cos(offsets * np.float32(np.pi / 2 / (radius + 1)))).prod(axis=0)
    used = (
        np.arange(len(fits.shares))[:, None],
        np.argsort(-fits.shares, kind="stable")[:, : scene.effort.mixed],
    )
    places = Places(
        fits.warps[used], np.tile(offsets.reshape(2, -1), (len(fits.shares), 1, 1)), scene.hole.shape
    )
    shown = places.read(scene.features)
    shown -= np.moveaxis(fits.lights[used], 2, 0)[..., None]
    says = places.read_nearest(scene.usable) + np.float32(_UNSEEN_SAY)
    worths = (ALIGN.noise / fits.errors[:, None]) ** (ALIGN.site_selectivity * scene.effort.boldness)
    says *= (fits.shares[used] * worths)[..., None]
    squares = np.einsum("fskn,fskn->skn", shown[:GRAIN], shown[:GRAIN])
    votes = [
        *np.einsum("fskn,skn->fsn", shown, says),
        np.einsum("skn,skn->sn", squares, says),
        says.sum(axis=1),
    ]
    return np.stack(votes, axis=1).reshape(len(says), -1, *bell.shape) * bell
