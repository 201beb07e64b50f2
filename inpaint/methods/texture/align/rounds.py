"""Fitting sites all over a hole and mixing their sources, again and again.

No choice is final. Each round's mix is weak evidence in the next, and a good warp spreads from site to site.
"""

from functools import partial

import cv2
import numpy as np

from inpaint.core.threads import Tick, parallel_map
from inpaint.methods.texture.align.mix import Mix, mix_sources
from inpaint.methods.texture.align.mosaic import choose_mosaic
from inpaint.methods.texture.align.scene import Scene, Views
from inpaint.methods.texture.align.settings import ALIGN
from inpaint.methods.texture.align.sites import Fits, Sites
from inpaint.methods.texture.align.warps import as_warps, chained, shifts, undone
from inpaint.methods.texture.field import FEATURES

_TURNS = ((0, 0), (1, 1), (0, 1), (1, 0))  # neighbours take turns, and each sees what the others just found
_NEIGHBOURS = np.argwhere(np.ones((3, 3))) - 1  # in cells, with the site itself
_STRANGERS_REACH = 4  # cells
_BATCH = 10  # sites in one piece of work: fewer waste time in Python, and more leave threads idle


def align(scene: Scene, seed: int, tick: Tick) -> tuple[Fits, Mix]:
    """Find the sources of sites all over the hole of ``scene``, whose fill follows their mix."""
    grid, effort = _SiteGrid(scene, seed), scene.effort
    for index in range(effort.rounds):
        if index >= effort.rounds - effort.sharp_rounds:
            _, scene.features[scene.box.slices] = choose_mosaic(scene, grid.fits)
        views = Views(scene, index / (effort.rounds - 1))
        for done, turn in enumerate(_TURNS, start=1):
            grid.refit(views, index, turn)
            tick((index + done / len(_TURNS)) / effort.rounds)
        mix = mix_sources(scene, grid.fits, grid.spacing + grid.spacing // 4)
        scene.follow(mix.features, mix.variance, index / (effort.rounds - 1))
    return grid.fits, mix


class _SiteGrid:
    """The sites of a hole, ``spacing`` pixels apart, and their latest fits."""

    def __init__(self, scene: Scene, seed: int) -> None:
        self.seed, effort = seed, scene.effort
        self.spacing = spacing = round(scene.depth / effort.sites)
        top, left, bottom, right = scene.box
        rows, columns = (
            np.arange(start + (end - start - 1) % spacing // 2, end, spacing)
            for start, end in ((top, bottom), (left, right))
        )
        near = cv2.dilate(scene.hole.view(np.uint8), np.ones((spacing | 1,) * 2, np.uint8))
        self.cells = np.argwhere(near[rows[:, None], columns])
        count = len(self.cells)
        self.numbers = np.full(np.add((len(rows), len(columns)), 2 * _STRANGERS_REACH), -1)
        self.numbers[*(self.cells + _STRANGERS_REACH).T] = np.arange(count)
        centres = np.column_stack([columns[self.cells[:, 1]], rows[self.cells[:, 0]]])
        self.fits = Fits(
            centres,
            as_warps(
                shifts(centres[:, None].repeat(effort.kept, axis=1))
            ),  # each shows the hole, so is unfit
            np.zeros((count, effort.kept, FEATURES), np.float32),
            np.zeros((count, effort.kept), np.float32),
            np.ones(count, np.float32),
        )

    def refit(self, views: Views, index: int, turn: tuple[int, int]) -> None:
        """Fit the sites whose ``turn`` it is in round ``index``."""
        sites = np.flatnonzero((self.cells % 2 == turn).all(axis=1))
        if not len(sites):
            return
        batches = np.array_split(sites, min(2 * -(-len(sites) // (2 * _BATCH)), len(sites)))
        for batch, fits in zip(batches, parallel_map(partial(self._fit, views, index), batches), strict=True):
            for field, values in zip(self.fits, fits, strict=True):
                field[batch] = values

    def _fit(self, views: Views, index: int, batch: np.ndarray) -> Fits:
        random = np.random.default_rng([self.seed, index, batch[0]])
        sites = Sites(views, self.fits.centres[batch], self.spacing * 3 // 4, random)
        return sites.fit(self._offers(batch, random))

    def _offers(self, batch: np.ndarray, random: np.random.Generator) -> np.ndarray:
        """For each site: its warps and its neighbours', the best of a few strangers, and kin of the best.

        Where a structure repeats, a step from one repeat to another may also be taken backwards, and two
        such steps in a row lead to a third repeat.
        """
        leaps = random.integers(-_STRANGERS_REACH, _STRANGERS_REACH + 1, (ALIGN.strangers, 2))
        near, far = self._maps(batch, _NEIGHBOURS, ALIGN.passed), self._maps(batch, leaps, 2)
        first, second = near[:, random.integers(0, 2 * len(_NEIGHBOURS), (2, ALIGN.kin))].swapaxes(0, 1)
        back = undone(second)
        maps = np.hstack([near, far, back, chained(first, second), chained(first, back)])
        return as_warps(chained(maps, shifts(self.fits.centres[batch, None])))

    def _maps(self, batch: np.ndarray, steps: np.ndarray, count: int) -> np.ndarray:
        """The best ``count`` warps of the sites ``steps`` away, best first, as maps of the picture."""
        others = self.numbers[*np.moveaxis(self.cells[batch, None] + steps + _STRANGERS_REACH, 2, 0)]
        others = np.where(others < 0, batch[:, None], others)
        maps = chained(self.fits.warps[others, :count], shifts(-self.fits.centres[others, None]))
        return maps.swapaxes(1, 2).reshape(len(batch), -1, 3, 3)
