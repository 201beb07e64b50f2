"""Filling one hole with aligned sources: found at a scale where it is small, and shown at full size."""

from functools import partial

import cv2
import numpy as np

from inpaint.core.boxes import Box, overlap, whole_box
from inpaint.core.threads import Tick, report_between
from inpaint.methods.kernels.smooth import local_mean, spread
from inpaint.methods.regions import depth_of
from inpaint.methods.texture.align.finish import correction_of
from inpaint.methods.texture.align.lattice import Lattice, find_lattice
from inpaint.methods.texture.align.mosaic import NO_SOURCE, choose_mosaic, paint
from inpaint.methods.texture.align.rounds import align
from inpaint.methods.texture.align.scene import Scene
from inpaint.methods.texture.align.settings import ALIGN, LATTICE
from inpaint.methods.texture.pyramid import Level, build_pyramid, colour_mixing, colours_of, enlarge
from inpaint.methods.texture.rim import bridge, rim_of
from inpaint.methods.texture.settings import Effort
from inpaint.methods.texture.structure import find_structure
from inpaint.methods.texture.synthesis import synthesise_parts

_COVER_ZOOM = 4  # tainted pixels are covered up from a picture that is this much smaller
_MARKS = (0.15, 0.85, 0.95)  # the shares of the work done after the structure, the alignment and the mosaic


def fill_aligned(
    values: np.ndarray, hole: np.ndarray, tainted: np.ndarray, effort: Effort, seed: int, tick: Tick
) -> None:
    """Fill the (H, W) ``hole`` of (H, W, C) ``values`` in place, from its pixels that are not ``tainted``.

    A pattern that repeats all around it is continued, or else sources are aligned with it. Small patches
    fill whatever is left.
    """
    _cover_up(values, tainted)
    work = _Hole(values, hole, tainted)
    if work.is_deep and work.continue_lattice():
        work = _Hole(values, work.left, work.tainted)
    if work.is_deep:
        work.show_sources(effort, seed, tick)
    rest = partial(report_between, tick, _MARKS[2] * work.is_deep, 1)
    synthesise_parts(values, work.left, work.tainted, effort, seed, rest)
    tick(1)


class _Hole:
    """A hole in ``values``, of which the pixels ``left`` are still to be filled."""

    def __init__(self, values: np.ndarray, hole: np.ndarray, tainted: np.ndarray) -> None:
        self.values, self.left, self.tainted = values, hole.copy(), tainted.copy()
        self.depth = float(depth_of(hole).max())
        self.is_deep = self.depth >= ALIGN.thinnest
        self.levels = build_pyramid(values, hole, tainted) if self.is_deep else []

    def continue_lattice(self) -> bool:
        """Continue the pattern around the hole, and say whether there was one."""
        level, zoom = self._scale(LATTICE.depth)
        lattice = find_lattice(level)
        if lattice is None:
            return False
        box = self._at_full_size(lattice.box, zoom)
        lighting = _lighting(self.values[box.slices], lattice)
        no_light = np.zeros((level.features.shape[2], lighting.shape[2]), np.float32)
        pattern = paint(self.values[box.slices] - lighting, zoom, lattice.mosaic, no_light)
        self._paste(box, pattern[whole_box(box.shape).slices] + lighting, lattice.mosaic.labels, zoom)
        return True

    def show_sources(self, effort: Effort, seed: int, tick: Tick) -> None:
        """Align sources with the hole, and fill what they cover."""
        assert effort.search is not None
        level, zoom = self._scale(ALIGN.depths[1])
        coarse = find_structure(
            self.levels[0], effort.structure, seed, partial(report_between, tick, 0, _MARKS[0])
        )
        structure = enlarge(coarse, 2 ** (len(self.levels) - 1) // zoom, whole_box(level.hole.shape))
        self.levels = []  # the finest takes much memory
        scene = Scene(level, structure, effort.search)
        fits, mix = align(scene, seed, partial(report_between, tick, *_MARKS[:2]))
        chosen, _ = choose_mosaic(scene, fits)
        labels = chosen.labels

        mixing = colour_mixing(self.values, self.tainted)
        unmixing = np.linalg.pinv(mixing[:, :-1]).T
        mosaic = paint(self.values, zoom, chosen, unmixing)
        shown = colours_of(_resized(mosaic, labels.shape, cv2.INTER_AREA), mixing)
        correction = correction_of(scene, mix, structure[scene.box.slices], shown, labels != NO_SOURCE)
        mosaic += np.einsum("hwf,fc->hwc", enlarge(correction, zoom, whole_box(mosaic.shape)), unmixing)
        self._paste(self._at_full_size(scene.box, zoom), mosaic, labels, zoom)
        tick(_MARKS[2])

    def _scale(self, deepest: float) -> tuple[Level, int]:
        """The finest scale at which the hole is at most so deep, and the zoom from it to full size."""
        halvings = int(np.clip(np.ceil(np.log2(self.depth / deepest)), 0, len(self.levels) - 1))
        return self.levels[-1 - halvings], 2**halvings

    def _at_full_size(self, box: Box, zoom: int) -> Box:
        return overlap(Box(*(zoom * edge for edge in box)), whole_box(self.left.shape))

    def _paste(self, box: Box, mosaic: np.ndarray, labels: np.ndarray, zoom: int) -> None:
        """Fill the pixels of ``box`` that have a source from the ``mosaic``, with no seam at the rim."""
        inside, left, current = whole_box(box.shape).slices, self.left[box.slices], self.values[box.slices]
        mosaic, covered = mosaic[inside], (labels != NO_SOURCE).repeat(zoom, 0).repeat(zoom, 1)[inside]
        mosaic += bridge(current - mosaic, rim_of(left, self.tainted[box.slices]) & covered)
        filled = left & covered
        np.copyto(current, mosaic, where=filled[..., None])
        left &= ~filled
        self.tainted[box.slices] &= ~filled


def _resized(picture: np.ndarray, shape: tuple[int, ...], interpolation: int) -> np.ndarray:
    planes = [
        cv2.resize(plane, shape[1::-1], interpolation=interpolation) for plane in np.moveaxis(picture, 2, 0)
    ]
    return np.dstack(planes)


def _cover_up(values: np.ndarray, tainted: np.ndarray) -> None:
    """Give ``tainted`` pixels the colours around them: a source's edge may graze a few."""
    values[tainted] = 0
    small = tuple(-(-side // _COVER_ZOOM) for side in tainted.shape)
    known = _resized((~tainted).astype(np.float32)[..., None], small, cv2.INTER_AREA)
    colours = spread(_resized(values, small, cv2.INTER_AREA) / np.maximum(known, 1e-3), known[..., 0] > 1e-3)
    rows, columns = np.nonzero(tainted)
    values[rows, columns] = colours[rows // _COVER_ZOOM, columns // _COVER_ZOOM]


def _lighting(values: np.ndarray, lattice: Lattice) -> np.ndarray:
    """The mean colour of the pattern around each pixel of its box, carried smoothly across the hole."""
    means = local_mean(
        _resized(values, lattice.box.shape, cv2.INTER_AREA), lattice.regular, lattice.period / 2
    )
    return _resized(spread(means, lattice.regular), values.shape, cv2.INTER_LINEAR)
