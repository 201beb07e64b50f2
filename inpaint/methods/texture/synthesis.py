"""Filling one hole with copied patches, from the coarsest scale to the finest."""

from functools import partial

import cv2
import numpy as np

from inpaint.core.boxes import Box
from inpaint.core.threads import Tick, report_between
from inpaint.methods.kernels.smooth import smooth_fill
from inpaint.methods.patch.matrices import window
from inpaint.methods.regions import depth_of, separate
from inpaint.methods.texture.field import Field
from inpaint.methods.texture.pyramid import GRAIN, Level, build_pyramid, enlarge
from inpaint.methods.texture.rim import bridge, rim_of
from inpaint.methods.texture.settings import CHOSEN, COPYING, TUNING, Copying, Effort
from inpaint.methods.texture.structure import find_structure

_LARGE_DEPTH = 100  # pixels of a scale: in a deeper hole the layout is settled, and only the detail is sought
_DETAIL_REACH = 8  # pixels that a source may then still move
_LONGEST_REACH = 4096  # pixels: the kernel's random numbers have 16 bits
_STRUCTURE_COST = 50_000  # in hole pixels of synthesis; for the progress alone


def context_of(box: Box, depth: float, shape: tuple[int, ...]) -> Box:
    """Where the sources for a hole of that ``depth`` are sought."""
    return box.grown(int(np.clip(TUNING.context * depth, *TUNING.context_range)), shape)


def synthesise_parts(
    values: np.ndarray, hole: np.ndarray, tainted: np.ndarray, effort: Effort, seed: int, tick: Tick
) -> None:
    """`synthesise` on each part of ``hole`` in its own context, since other fills leave mere slivers."""
    parts = separate(hole, TUNING.context_range[0])
    for index, part in enumerate(parts):
        box = context_of(part.box, part.depth(hole.shape), hole.shape)
        own = values[box.slices].copy()
        report = partial(report_between, tick, index / len(parts), (index + 1) / len(parts))
        synthesise(own, part.within(box), tainted[box.slices].copy(), effort, seed, report)
        np.copyto(values[box.slices], own, where=part.within(box)[..., None])


def synthesise(
    values: np.ndarray,
    hole: np.ndarray,
    tainted: np.ndarray,
    effort: Effort,
    seed: int,
    tick: Tick,
    barred: np.ndarray | None = None,
) -> None:
    """Fill the (H, W) ``hole`` of (H, W, C) ``values`` in place, from its pixels that are not ``tainted``.

    If the user has chosen the sources, all other pixels are ``barred``.
    """
    copying = COPYING if barred is None else CHOSEN
    levels = build_pyramid(values, hole, tainted, barred)
    marks = np.cumsum([_STRUCTURE_COST, *(int(level.hole.sum()) for level in levels)])
    marks = marks / marks[-1]
    structure = find_structure(levels[0], effort.structure, seed, lambda share: tick(share * marks[0]))
    structure[..., GRAIN] *= TUNING.grain_lift
    random = np.random.default_rng(seed)
    stage = None
    for index, level in enumerate(levels):
        stage = Synthesis(level, structure, 2**index, 2 ** (len(levels) - 1 - index), stage, copying)
        passes = effort.large_passes if stage.depth > _LARGE_DEPTH else effort.passes
        for done in range(1, passes + 1):
            stage.run_pass(random)
            tick(float(np.interp(done / passes, (0, 1), marks[index : index + 2])))
    assert stage is not None
    if stage.field.scarce:
        values[...] = smooth_fill(values, tainted)
    stage.paint(values)


class Synthesis:
    """The synthesis at one scale: ``zoom`` times the coarsest, and 1 / ``shrink`` of the full size."""

    def __init__(
        self,
        level: Level,
        structure: np.ndarray,
        zoom: int,
        shrink: int,
        coarser: "Synthesis | None",
        copying: Copying,
    ) -> None:
        self.level, self.zoom, self.shrink, self.copying = level, zoom, shrink, copying
        self.features = level.features
        self.depth = float(depth_of(level.hole).max())
        stride = 1 if self.depth <= 2 * TUNING.coarse_depth and shrink > 1 else TUNING.stride
        self.field = Field(level.hole, level.barred, copying.size, stride, is_strict=copying.is_strict)
        self.box = self.field.grid.box
        self.hole, tainted = level.hole[self.box.slices], level.tainted[self.box.slices]
        self.rim = rim_of(self.hole, tainted)
        self.structure = enlarge(structure, zoom, self.box)
        self.weights = np.zeros(self.features.shape, np.float32)
        self.weights[self.box.slices] = np.where(tainted[..., None], np.float32(copying.filled_weight), 1)

        start = Box(0, 0, *level.hole.shape) if self.field.scarce else self.box
        np.copyto(
            self.features[start.slices],
            enlarge(structure, zoom, start),
            where=level.tainted[start.slices][..., None],
        )
        if coarser is None:
            self.field.start_nearby()
        else:
            self.field.inherit(coarser.field)
            self._vote(self.features, TUNING.vote_taper, 0)
        self.sweeps = TUNING.first_sweeps if coarser is None else 1

    def run_pass(self, random: np.random.Generator) -> None:
        """Find better sources for the current fill, and vote on a new one."""
        self._anchor()
        if self.sweeps == 1:
            self.field.charge_for_reuse(TUNING.reuse)
        detail_only = self.depth > _LARGE_DEPTH or (self.shrink == 1 and self.zoom > 2)
        reach = _DETAIL_REACH if detail_only else min(max(self.level.hole.shape), _LONGEST_REACH)
        remoteness = self.copying.remoteness / self.depth
        self.field.improve(
            self.features, self.weights, remoteness, self.copying.jump, reach, self.sweeps, random
        )
        self.sweeps = 1
        self._vote(self.features, TUNING.vote_taper, TUNING.selectivity)

    def paint(self, values: np.ndarray) -> None:
        """Copy the sources into the hole of ``values``, with as little averaging as hides their seams."""
        self._vote(values, self.copying.last_taper, TUNING.selectivity / 2)

    def _vote(self, values: np.ndarray, taper: float, selectivity: float) -> None:
        """Set the hole in ``values`` to the mean of its sources, with no seam at the rim."""
        costs = self.field.costs
        typical = np.percentile(costs[self.field.grid.live], 75) + 1e-3
        strengths = np.exp(-np.minimum(selectivity * costs / typical, 20), dtype=np.float32)
        voted, covered = self.field.vote(values, window(self.copying.size, taper), strengths)
        current = values[self.box.slices]
        voted += bridge(current - voted, self.rim & covered, self.copying.most_light)
        np.copyto(current, voted, where=self.hole[..., None])

    def _anchor(self) -> None:
        """Pull the fill towards the structure, from which copying would otherwise drift."""
        current = self.features[self.box.slices]
        drift = (self.structure - current) * self.hole[..., None]
        coarse = tuple(max(1, side // self.zoom) for side in self.box.shape[::-1])
        broad = cv2.GaussianBlur(
            cv2.resize(drift, coarse, interpolation=cv2.INTER_AREA), (0, 0), TUNING.anchor_blur
        )
        pull = cv2.resize(broad * np.float32(TUNING.anchor), self.box.shape[::-1])
        pull[..., GRAIN] += TUNING.grain_anchor * drift[..., GRAIN]
        current += pull * self.hole[..., None]
