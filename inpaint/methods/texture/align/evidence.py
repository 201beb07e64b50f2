"""What a place in a hole goes by: a sample of the pixels around it.

They are drawn the more densely the nearer and the more trusted they are. A site at the rim so goes by what
is beside it, and one in the middle by both sides of the hole at once. A line that heads for the site counts
for more, since the site must continue it.
"""

import numpy as np

from inpaint.methods.texture.align.scene import Views
from inpaint.methods.texture.align.settings import ALIGN
from inpaint.methods.texture.align.squares import square_offsets
from inpaint.methods.texture.align.warps import step_solvers

_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))  # between the points of a spiral that leaves no gaps
_POOL = 3072  # pixels of that spiral, from which the evidence is drawn
_OWN_POINTS = 16  # of a site's own pixels: enough to tell whether a source knows them


class Evidence:
    """That of S sites at (S, 2) ``centres``. A site's own pixels are those of the hole within ``radius``.

    Attributes
    ----------
    points, own : (S, 2, N) arrays
        The offsets of the pixels drawn, nearest first, and of a few of the site's own.
    features, weave : (4, S, N) arrays
        What lies at ``points``.
    own_weave, own_likely : (4, S, N) arrays
    lights, solvers : lists
        For each blur, the (S, N) brightness at ``points``, and its ``step_solvers``.
    """

    def __init__(self, views: Views, centres: np.ndarray, radius: int, random: np.random.Generator) -> None:
        scene = views.scene
        self._centres, self._shape = centres, scene.hole.shape
        offsets, chances = _spiral(ALIGN.reach * scene.depth, views.core, random.random())
        pixels, inside = self._pixels(offsets)
        chances = chances * scene.trust.take(pixels) * inside
        chances *= 1 + ALIGN.line * _heading(scene.lines.reshape(3, -1).take(pixels, axis=1), offsets)
        self.points, pixels = self._draw(pixels, chances, random.random(scene.effort.points))
        self.features, self.weave = _read(views.features, pixels), _read(scene.weave, pixels)
        self.lights = [light.take(pixels) for light in views.lights]
        self.solvers = [
            step_solvers(self.points, _slopes(light, pixels), ALIGN.stiffness, ALIGN.damping)
            for light in views.lights
        ]
        pixels, inside = self._pixels(square_offsets(radius).reshape(2, -1).astype(np.intp))
        self.own, pixels = self._draw(pixels, scene.hole.take(pixels) & inside, random.random(_OWN_POINTS))
        self.own_weave, self.own_likely = _read(scene.weave, pixels), _read(scene.likely, pixels)

    def _pixels(self, offsets: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The (S, M) flat pixels at (2, M) ``offsets`` from the centres, and which are in the picture."""
        (columns, rows), (height, width) = self._centres.T[..., None] + offsets[:, None], self._shape
        inside = (columns >= 0) & (columns < width) & (rows >= 0) & (rows < height)
        return np.where(
            inside, rows * width + columns, self._centres[:, 1:] * width + self._centres[:, :1]
        ), inside

    def _draw(
        self, pixels: np.ndarray, chances: np.ndarray, jitters: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The offsets and flat indices of N ``pixels`` a site, spread evenly over its ``chances``."""
        marks = (np.arange(len(jitters)) + jitters) / len(jitters)
        passed = np.cumsum(chances, axis=1, dtype=np.float64)
        drawn = np.array(
            [own[each.searchsorted(marks * each[-1])] for own, each in zip(pixels, passed, strict=True)]
        )
        rows, columns = np.divmod(drawn, self._shape[1])
        return (np.stack([columns, rows], axis=1) - self._centres[..., None]).astype(np.float32), drawn


def _spiral(reach: float, core: float, turn: float) -> tuple[np.ndarray, np.ndarray]:
    """(2, M) offsets from the centre out to ``reach``, and the chance of the pixels that each stands for."""
    steps = np.arange(_POOL, dtype=np.float32) + np.float32(turn)
    radii, angles = reach * steps / _POOL, np.float32(_GOLDEN_ANGLE) * steps
    chances = radii * (1 + np.square(radii / core)) ** -ALIGN.decay * (1 - np.square(radii / reach))
    return np.rint(radii * [np.cos(angles), np.sin(angles)]).astype(np.intp), np.maximum(chances, 0)


def _heading(lines: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """From 0 to 1, how strong the (3, S, M) ``lines`` at ``offsets`` are, and how well they aim at 0."""
    (strength, cosine, sine), (x, y) = lines, offsets.astype(np.float32)
    squared_miss = (x * x + y * y) / 2 + cosine * ((x * x - y * y) / 2) + sine * (x * y)
    return strength / np.square(1 + squared_miss / (2 * ALIGN.line_width**2))


def _read(picture: np.ndarray, pixels: np.ndarray) -> np.ndarray:
    return np.ascontiguousarray(np.moveaxis(picture.reshape(-1, picture.shape[2]).take(pixels, axis=0), 2, 0))


def _slopes(light: np.ndarray, pixels: np.ndarray) -> np.ndarray:
    """The (2, S, N) slopes of ``light`` at flat ``pixels``, across and down."""
    rows, columns = np.divmod(pixels, light.shape[1])
    across = (
        light[rows, np.minimum(columns + 1, light.shape[1] - 1)] - light[rows, np.maximum(columns - 1, 0)]
    )
    down = light[np.minimum(rows + 1, len(light) - 1), columns] - light[np.maximum(rows - 1, 0), columns]
    return np.array([across, down]) / 2
