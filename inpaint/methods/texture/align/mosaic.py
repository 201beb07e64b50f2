"""Showing one source at each pixel of a hole. A mix of sources is blurred wherever they differ."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import cv2
import numpy as np

from inpaint.core.boxes import Box
from inpaint.core.threads import parallel_map
from inpaint.methods.texture.align.scene import Scene
from inpaint.methods.texture.align.settings import ALIGN
from inpaint.methods.texture.align.sites import Fits
from inpaint.methods.texture.align.squares import square_around, squared_distances
from inpaint.methods.texture.align.warps import draw
from inpaint.methods.texture.pyramid import GRAIN
from inpaint.vision.warp import scaling

NO_SOURCE = -1  # a label
_UNSEEN_FEE = 3  # added to a log distance beside what a source does not know, so that seams keep away from it
_CHANNELS_AT_ONCE = 4  # the most that OpenCV warps


class WarpedSource(NamedTuple):
    """One warp of one site. Its ``centre`` is counted from the corner of the scene's box."""

    centre: np.ndarray
    warp: np.ndarray
    light: np.ndarray

    def offsets(self, box: Box) -> Box:
        """The part ``box`` of the scene's box, counted from the centre."""
        return box.moved(-int(self.centre[1]), -int(self.centre[0]))


class Mosaic(NamedTuple):
    """Over the scene's box, the index of each pixel's source."""

    sources: list[WarpedSource]
    labels: np.ndarray

    def parts(self) -> Iterator[tuple[WarpedSource, np.ndarray]]:
        """Each source that is shown, and where."""
        for label in np.flatnonzero(np.bincount(self.labels[self.labels != NO_SOURCE])):
            yield self.sources[label], self.labels == label


class _Shown(NamedTuple):
    """What a source shows at the pixels of ``box``, and what each of them costs."""

    box: Box
    features: np.ndarray
    fees: np.ndarray


def choose_mosaic(scene: Scene, fits: Fits) -> tuple[Mosaic, np.ndarray]:
    """Give each pixel of the scene's box the source that is most like the mix around it.

    Later passes compare with the mosaic so far as well, so that neighbours come to agree. Also returns
    the mix, moved towards the mosaic.
    """
    sources = _offered_sources(scene, fits)
    mix, hole = scene.features[scene.box.slices].copy(), scene.hole[scene.box.slices]
    mix[hole, GRAIN] *= ALIGN.grain_lift
    radius = int(ALIGN.span * scene.depth)
    straying = ALIGN.straying * np.square(squared_distances(radius) / radius**2)

    def cut(source: WarpedSource) -> _Shown:
        box, part = square_around(source.centre, radius, hole.shape)
        shown = draw(scene.features, source.warp, source.offsets(box), cv2.INTER_LINEAR)
        unseen = 1 - draw(scene.usable, source.warp, source.offsets(box), cv2.INTER_NEAREST)[..., 0]
        fees = straying[part.slices] + _UNSEEN_FEE * cv2.blur(unseen, (5, 5))
        fees[unseen > 0] = np.inf
        return _Shown(box, cv2.subtract(shown, (*source.light[:GRAIN].tolist(), 0)), fees)

    pieces, guide = parallel_map(cut, sources), mix
    for _ in range(ALIGN.passes):
        labels, least = np.full(hole.shape, NO_SOURCE), np.full(hole.shape, np.inf, np.float32)
        shown = mix.copy()
        for label, costs in enumerate(parallel_map(partial(_costs, guide), pieces)):
            part = pieces[label].box.slices
            is_best = costs < least[part]
            np.copyto(labels[part], label, where=is_best)
            np.minimum(least[part], costs, out=least[part])
            cv2.copyTo(pieces[label].features, is_best.view(np.uint8), shown[part])
        guide = mix + np.float32(ALIGN.coherence) * (shown - mix) * hole[..., None]
    return Mosaic(sources, labels), guide


def _offered_sources(scene: Scene, fits: Fits) -> list[WarpedSource]:
    """The sources that have the largest shares in their sites' mixes."""
    corner = scene.box.left, scene.box.top
    return [
        WarpedSource(fits.centres[site] - corner, fits.warps[site, index], fits.lights[site, index])
        for site, shares in enumerate(fits.shares)
        for index in np.argsort(-shares, kind="stable")[: ALIGN.shown]
        if shares[index] > 0
    ]


def _costs(guide: np.ndarray, piece: _Shown) -> np.ndarray:
    gaps = piece.features - guide[piece.box.slices]
    first, second, third, grain = cv2.split(gaps * gaps)
    distances = np.sqrt(first + second + third + ALIGN.grain**2 * grain + ALIGN.noise**2)
    tile = ALIGN.tile, ALIGN.tile
    return np.log(cv2.blur(cv2.blur(distances, tile), tile)) + piece.fees


def paint(values: np.ndarray, zoom: int, mosaic: Mosaic, unmixing: np.ndarray) -> np.ndarray:
    """The ``mosaic``, from (H, W, C) ``values`` that are ``zoom`` times as fine as its labels.

    The (4, C) ``unmixing`` turns a difference of features into one of values.
    """
    starts = range(0, values.shape[2], _CHANNELS_AT_ONCE)
    groups = [np.ascontiguousarray(values[..., start : start + _CHANNELS_AT_ONCE]) for start in starts]
    finer, coarser = scaling(zoom), scaling(1 / zoom)
    sums = np.zeros((*(zoom * side for side in mosaic.labels.shape), values.shape[2]), np.float32)
    totals = np.zeros((*sums.shape[:2], 1), np.float32)
    for source, own in mosaic.parts():
        box = Box.around(own).grown(int(3 * ALIGN.feather), own.shape)
        fine, offsets = (Box(*(zoom * edge for edge in each)) for each in (box, source.offsets(box)))
        warp = np.einsum("ij,jk,kl->il", finer, source.warp, coarser)
        shown = np.dstack([draw(group, warp, offsets, cv2.INTER_CUBIC) for group in groups])
        weights = cv2.GaussianBlur(own[box.slices].astype(np.float32), (0, 0), ALIGN.feather)
        weights = cv2.resize(weights, fine.shape[::-1])[..., None]
        sums[fine.slices] += weights * (shown - np.einsum("f,fc->c", source.light, unmixing))
        totals[fine.slices] += weights
    return sums / np.maximum(totals, 1e-12)
