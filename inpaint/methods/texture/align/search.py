"""Looking through the whole neighbourhood, at a small size, for places that resemble a site's evidence."""

import cv2
import numpy as np

from inpaint.core.jit import vector_kernel
from inpaint.methods.kernels.simd import LANES, load, splat, splat_at, store
from inpaint.methods.texture.align.settings import ALIGN
from inpaint.methods.texture.align.squares import square_around, squared_distances
from inpaint.methods.texture.align.warps import as_warps, shifts
from inpaint.methods.texture.align.weave import MIRRORED
from inpaint.methods.texture.field import FEATURES

_RUN = 2 * LANES  # places compared at once


class SourceSearch:
    """The (H, W, 4) ``features`` at a fraction of their size. Matches are centred on ``allowed`` pixels."""

    def __init__(
        self, features: np.ndarray, weave: np.ndarray, allowed: np.ndarray, depth: float, cells: float
    ) -> None:
        self.step = step = max(2, round(depth / cells))
        self.margin, self.radius = int(ALIGN.reach * depth / step) + 1, int(ALIGN.radius * depth / step)
        self.features, self.weave = cv2.GaussianBlur(features, (2 * step + 1,) * 2, step / 2), weave
        planes = np.moveaxis(self._values(np.s_[::step, ::step]), 2, 0)
        margins = ((0, 0), (self.margin, self.margin), (self.margin, self.margin + _RUN))
        self.planes = np.ascontiguousarray(np.pad(planes, margins, mode="edge"))
        self.barred = np.where(allowed[::step, ::step], np.float32(0), np.float32(np.inf))
        distances = np.sqrt(squared_distances(self.radius))
        self.fees = 1 + np.float32(ALIGN.search_remoteness * step / depth) * distances
        # Brightness is compared at every point, and one of the other planes besides, by turns.
        every = np.arange(ALIGN.search_points)
        self.entry_points = np.concatenate([every, every])
        self.entry_planes = np.concatenate([0 * every, 1 + every % (len(self.planes) - 1)])
        self.mirrored_planes = np.append(np.arange(FEATURES), FEATURES + MIRRORED)[self.entry_planes]

    def matches(self, centres: np.ndarray, points: np.ndarray, poses: np.ndarray) -> np.ndarray:
        """(S, K, 3, 3) warps that show the like of what lies at (S, 2, N) ``points`` from (S, 2) ``centres``.

        There are a few for each of a site's (P, 2, 2) ``poses``, which are their linear parts.
        """
        count, (_, height, width) = ALIGN.search_points, self.planes.shape
        points = points[..., self.entry_points * points.shape[2] // count]
        columns, rows = (points.astype(np.intp) + centres[..., None]).swapaxes(0, 1)
        wanted = self._values((rows, columns))[:, np.arange(2 * count), self.entry_planes].copy()
        moves = np.rint(np.einsum("spij,sjn->ispn", poses, points) / self.step).astype(np.intp)
        across, down = moves.clip(-self.margin, self.margin) + self.margin
        mirrored = poses[..., :1, 0] * poses[..., 1:, 1] < 0
        offsets = (
            np.where(mirrored, self.mirrored_planes, self.entry_planes) * height + down
        ) * width + across
        forgiven = ALIGN.forgiven * (2 - ALIGN.forgiven) / count
        places = []
        for centre, values, own in zip(centres // self.step, wanted, offsets, strict=True):
            box, part = square_around(centre, self.radius, self.barred.shape)
            costs = np.empty((box.shape[0], -(-box.shape[1] // _RUN) * _RUN), np.float32)
            for entries in np.ascontiguousarray(own + box.top * width + box.left):
                _compare(self.planes, entries, values, count, forgiven, costs)
                charged = costs[:, : box.shape[1]] * self.fees[part.slices] + self.barred[box.slices]
                places += [(box.left + column, box.top + row) for column, row in _lowest(charged)]
        warps = shifts(self.step * np.reshape(places, (len(centres), -1, 2)))
        warps[..., :2, :2] = poses.repeat(ALIGN.peaks, axis=1)
        return as_warps(warps)

    def _values(self, pixels: tuple[slice | np.ndarray, ...]) -> np.ndarray:
        return np.concatenate([self.features[pixels], ALIGN.search_weave * self.weave[pixels]], axis=-1)


def random_poses(shape: tuple[int, int], random: np.random.Generator) -> np.ndarray:
    """(*shape, 2, 2) ways in which a source may be zoomed, turned, sheared and mirrored."""
    zoom, turn, shear = ALIGN.pose_spread
    wild = random.random(shape) < ALIGN.wild
    similarity = np.exp(random.normal(0, np.where(wild, zoom, zoom / 3)) + 1j * random.normal(0, turn * wild))
    poses = np.stack([similarity.real, -similarity.imag, similarity.imag, similarity.real], axis=2)
    poses = (poses + shear * wild[..., None] * random.normal(size=poses.shape)).reshape(*shape, 2, 2)
    return poses * np.where(random.random((*shape, 1, 2)) < ALIGN.mirrored, -1, 1)


def _lowest(costs: np.ndarray) -> list[tuple[int, int]]:
    """The columns and rows of the least ``costs`` that lie apart."""
    places, gap = [], ALIGN.peak_gap
    for _ in range(ALIGN.peaks):
        row, column = divmod(int(costs.argmin()), costs.shape[1])
        places.append((column, row))
        costs[max(row - gap, 0) : row + gap + 1, max(column - gap, 0) : column + gap + 1] = np.inf
    return places


@vector_kernel
def _compare(
    planes: np.ndarray,
    offsets: np.ndarray,
    wanted: np.ndarray,
    lights: int,
    forgiven: float,
    costs: np.ndarray,
) -> None:
    """Set ``costs`` to the squared differences from ``wanted`` at flat ``offsets``, moved to each place.

    The first ``lights`` entries are of brightness: ``forgiven`` times the square of their sum is taken off.
    """
    for row in range(len(costs)):
        for column in range(0, costs.shape[1], _RUN):
            start = row * planes.shape[2] + column
            left = right = left_sum = right_sum = splat(0)
            for entry in range(lights):
                at, value = start + offsets[entry], splat_at(wanted, entry)
                first, second = load(planes, at) - value, load(planes, at + LANES) - value
                left, right = left + first * first, right + second * second
                left_sum, right_sum = left_sum + first, right_sum + second
            left = left - left_sum * left_sum * splat(forgiven)
            right = right - right_sum * right_sum * splat(forgiven)
            for entry in range(lights, len(offsets)):
                at, value = start + offsets[entry], splat_at(wanted, entry)
                first, second = load(planes, at) - value, load(planes, at + LANES) - value
                left, right = left + first * first, right + second * second
            store(costs, row * costs.shape[1] + column, left)
            store(costs, row * costs.shape[1] + column + LANES, right)
