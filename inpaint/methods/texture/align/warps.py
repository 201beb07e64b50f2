"""Homographies: applying them, and fitting them to the evidence of sites.

A warp is a (3, 3) array. It takes an offset from its site's centre, as (across, down, 1), to a position in
the picture. S sites are handled at once, each with K warps and N points.
"""

import cv2
import numpy as np

from inpaint.core.boxes import Box
from inpaint.core.jit import kernel

_PARAMETERS = 8  # of a homography
_NEAREST_HORIZON = np.float32(0.2)  # the least divisor: past its horizon a homography turns the picture over
_LARGEST = np.float32(1e5)  # entry of a warp: one that runs away must stay finite, since it is used to index
_LOCKED = 1e9 * np.diag([1, 1, 0, 1, 1, 0, 1, 1])  # a stiffness that leaves only the shift free
_ZERO, _ONE = np.float32(0), np.float32(1)


class Places:
    """Where (S, K, 3, 3) ``warps`` take (S, 2, N) ``points``, in pictures of ``shape``."""

    def __init__(self, warps: np.ndarray, points: np.ndarray, shape: tuple[int, ...]) -> None:
        self._shape = (*warps.shape[:2], points.shape[2])
        places = np.empty((2, *self._shape), np.float32)
        _locate(np.ascontiguousarray(warps), np.ascontiguousarray(points), *shape[:2], *places)
        self._maps = places.reshape(2, -1, points.shape[2])

    def read(self, picture: np.ndarray) -> np.ndarray:
        """The (C, S, K, N) values of an (H, W, C) ``picture`` there. C is at most 4."""
        values = cv2.remap(picture, *self._maps, cv2.INTER_LINEAR)
        if values.ndim == 2:
            return values.reshape(1, *self._shape)
        planes = np.empty((values.shape[2], *values.shape[:2]), np.float32)
        cv2.split(values, list(planes))
        return planes.reshape(-1, *self._shape)

    def read_nearest(self, plane: np.ndarray) -> np.ndarray:
        """The (S, K, N) nearest pixels of an (H, W) ``plane``."""
        return cv2.remap(plane, *self._maps, cv2.INTER_NEAREST).reshape(self._shape)


@kernel
def _locate(
    warps: np.ndarray, points: np.ndarray, height: int, width: int, across: np.ndarray, down: np.ndarray
) -> None:
    """Set (S, K, N) ``across`` and ``down`` to where ``warps`` take ``points``, within the picture."""
    right, bottom = np.float32(width - 1.01), np.float32(height - 1.01)
    for site in range(warps.shape[0]):
        for index in range(warps.shape[1]):
            warp = warps[site, index]
            a, b, c, d = warp[0, 0], warp[0, 1], warp[0, 2], warp[1, 0]
            e, f, g, h = warp[1, 1], warp[1, 2], warp[2, 0], warp[2, 1]
            for point in range(points.shape[2]):
                u, v = points[site, 0, point], points[site, 1, point]
                zoom = _ONE / max(g * u + h * v + _ONE, _NEAREST_HORIZON)
                across[site, index, point] = min(max((a * u + b * v + c) * zoom, _ZERO), right)
                down[site, index, point] = min(max((d * u + e * v + f) * zoom, _ZERO), bottom)


def descend(
    light: np.ndarray,
    warps: np.ndarray,
    points: np.ndarray,
    wanted: np.ndarray,
    solvers: np.ndarray,
    clip: float,
) -> None:
    """Improve ``warps`` in place, so that (H, W) ``light`` shows what is ``wanted`` at the ``points``.

    This is an inverse compositional Gauss-Newton step: a site's (8, N) solver turns the differences into a
    small homography of its points. A difference counts for at most ``clip`` times the mean one.
    """
    _step(warps, wanted[:, None] - Places(warps, points, light.shape).read(light)[0], solvers, clip)


@kernel
def _step(warps: np.ndarray, gaps: np.ndarray, solvers: np.ndarray, clip: float) -> None:
    """The step of ``descend`` for (S, K, N) ``gaps``, which it overwrites."""
    count = np.float32(gaps.shape[2])
    for site in range(gaps.shape[0]):
        for index in range(gaps.shape[1]):
            warp, own = warps[site, index], gaps[site, index]
            mean = size = _ZERO
            for point in range(len(own)):
                mean += own[point] / count
            for point in range(len(own)):
                size += abs(own[point] - mean)
            limit = np.float32(clip) * size / count
            for point in range(len(own)):
                own[point] = min(max(own[point] - mean, -limit), limit)
            before = (
                warp[0, 0],
                warp[1, 0],
                warp[2, 0],
                warp[0, 1],
                warp[1, 1],
                warp[2, 1],
                warp[0, 2],
                warp[1, 2],
                _ONE,
            )
            for parameter in range(_PARAMETERS):
                change = _ZERO
                for point in range(len(own)):
                    change += solvers[site, parameter, point] * own[point]
                for row in range(3):
                    warp[row, parameter % 3] += before[parameter // 3 * 3 + row] * change
            divisor = max(warp[2, 2], _NEAREST_HORIZON)
            for row in range(3):
                for column in range(3):
                    warp[row, column] = min(max(warp[row, column] / divisor, -_LARGEST), _LARGEST)
            warp[2, 2] = _ONE


def step_solvers(points: np.ndarray, slopes: np.ndarray, stiffness: float, damping: float) -> np.ndarray:
    """The ``solvers`` of ``descend``, from a picture's (2, S, N) ``slopes`` at (S, 2, N) ``points``.

    The result is (2, S, 8, N): first those that change the whole homography, then those that only shift it.
    ``stiffness`` holds back motion along an edge, of which the points say nothing, and ``damping`` all
    motion where the slopes are as faint as noise.
    """
    (u, v), (across, down) = points.swapaxes(0, 1), slopes
    inward = -(across * u + down * v)
    jacobian = np.stack([across * u, across * v, across, down * u, down * v, down, inward * u, inward * v], 1)
    jacobian -= jacobian.mean(axis=2, keepdims=True)
    normal = np.einsum("sin,sjn->sij", jacobian, jacobian).astype(np.float64)
    spread = np.square(points).mean(axis=(1, 2))[:, None] + 1
    units = spread ** [1, 1, 0, 1, 1, 0, 2, 2] * [1, 1, 1, 1, 1, 1, 8, 8]
    held = stiffness * (normal[:, 2, 2] + normal[:, 5, 5]) + damping * points.shape[2]
    normal += np.eye(_PARAMETERS) * (units * held[:, None])[:, None]
    inverses = np.linalg.inv([normal, normal * (1 + _LOCKED)]).astype(np.float32)
    return np.einsum("rsij,sjn->rsin", inverses, jacobian, order="C")


def draw(picture: np.ndarray, warp: np.ndarray, box: Box, interpolation: int) -> np.ndarray:
    """What ``warp`` shows of an (H, W, C) ``picture`` at the offsets in ``box``. C is at most 4."""
    corner = np.array([[1, 0, box.left], [0, 1, box.top], [0, 0, 1]], np.float64)
    return cv2.warpPerspective(
        picture,
        np.einsum("ij,jk->ik", warp, corner),
        box.shape[::-1],
        flags=interpolation | cv2.WARP_INVERSE_MAP,
        borderMode=cv2.BORDER_REPLICATE,
    ).reshape(*box.shape, -1)


def shifts(moves: np.ndarray) -> np.ndarray:
    """The (..., 3, 3) homographies that move by (..., 2) ``moves``, across and down."""
    matrices = np.tile(np.eye(3), (*moves.shape[:-1], 1, 1))
    matrices[..., :2, 2] = moves
    return matrices


def chained(second: np.ndarray, first: np.ndarray) -> np.ndarray:
    """The (..., 3, 3) homographies that do ``first`` and then ``second``."""
    return np.einsum("...ij,...jk->...ik", second, first)


def undone(matrices: np.ndarray) -> np.ndarray:
    """The inverses of (..., 3, 3) homographies, but for their scale. One that has none raises no error."""
    rows = np.cross(matrices[..., [1, 2, 0], :], matrices[..., [2, 0, 1], :])
    return rows.swapaxes(-1, -2)


def as_warps(matrices: np.ndarray) -> np.ndarray:
    """(..., 3, 3) homographies of any scale, with a last entry of 1 and the others bounded."""
    last = matrices[..., 2:, 2:]
    warps = (matrices / np.where(last == 0, 1, last)).clip(-_LARGEST, _LARGEST).astype(np.float32, order="C")
    warps[..., 2, 2] = 1
    return warps


def straightened(warps: np.ndarray) -> np.ndarray:
    """The plain or mirrored shifts that agree with (..., 3, 3) ``warps`` at their centres."""
    plain = warps.copy()
    plain[..., :2] = np.copysign(np.eye(3, 2, dtype=np.float32), linear_parts(warps)[..., [0, 1, 0], :])
    return plain


def linear_parts(warps: np.ndarray) -> np.ndarray:
    """The (..., 2, 2) derivatives of (..., 3, 3) ``warps`` at their centres."""
    return warps[..., :2, :2] - warps[..., :2, 2:] * warps[..., 2:, :2]


def distortions(warps: np.ndarray, reach: float, zoom_share: float) -> np.ndarray:
    """How far each of (..., 3, 3) ``warps`` is from a plain or mirrored shift, out to ``reach`` pixels."""
    linear = np.abs(linear_parts(warps), dtype=float)
    zoom = np.trace(linear, axis1=-2, axis2=-1) / 2 + 1e-6
    strain = np.square(linear / zoom[..., None, None] - np.eye(2)).sum(axis=(-2, -1))
    tilt = np.square(reach * warps[..., 2, :2]).sum(axis=-1)
    return np.sqrt(2 * np.square(zoom_share * np.log(zoom)) + strain + tilt)
