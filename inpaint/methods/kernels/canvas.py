"""Pictures laid out for the kernels, so that a step of a solver costs only what the damage does."""

from collections.abc import Callable
from typing import NamedTuple

import cv2
import numpy as np

from inpaint.core.jit import vector_kernel
from inpaint.methods.kernels.simd import LANES, load, splat, splat_at, store, total

RIM = 2  # mirrored pixels around each frame: as far as a stencil reaches


class Stencil(NamedTuple):
    """A small filter, as the flat offsets of its taps and their weights."""

    offsets: np.ndarray
    weights: np.ndarray


class Canvas:
    """The layout of T frames as flat float32 planes, and the spans of them that hold missing pixels.

    Each frame gets a mirrored rim, wider at the bottom and right if it is smaller than ``least``.
    A span is a run of 16 entries of a plane. ``inside`` numbers the spans with a missing pixel,
    ``near`` those within a stencil's reach of one, and ``everywhere`` those of all the frames.

    Parameters
    ----------
    missing : (T, H, W, C) or (T, H, W, 1) array of bool
    least : (int, int)
        The smallest height and width between the rims.
    """

    def __init__(self, missing: np.ndarray, least: tuple[int, int] = (1, 1)) -> None:
        self.frames, height, width = self.picture = missing.shape[:3]
        self.height = max(height, least[0]) + 2 * RIM
        self.width = max(width, least[1]) + 2 * RIM
        self.area = self.frames * self.height * self.width
        # Vectors read past the pixels they need, so a plane has spare entries at both ends.
        self.origin = LANES * (RIM * self.width // LANES + 3)
        self.size = 2 * self.origin + LANES * -(-self.area // LANES)
        self._rim, self._mirrored = self._mirror_pairs()

        holes = np.zeros((missing.shape[3], self.size), np.uint8)
        self.interior(holes)[...] = np.moveaxis(missing, 3, 0)
        anywhere = holes.max(axis=0)
        self.inside = _spans_of(anywhere)
        self.unknown = self.take(holes).astype(np.float32)
        self.reach = np.zeros_like(anywhere)
        square = np.ones((2 * RIM + 1, 2 * RIM + 1), np.uint8)
        self.sheet(self.reach)[...] = cv2.dilate(self.sheet(anywhere), square)
        self.near = _spans_of(self.reach)
        self.everywhere = np.arange(self.origin // LANES, (self.size - self.origin) // LANES)

    def zeros(self, count: int) -> np.ndarray:
        """``count`` empty planes."""
        return np.zeros((count, self.size), np.float32)

    def planes_of(self, values: np.ndarray) -> np.ndarray:
        """Lay (T, H, W, C) values out as C planes."""
        planes = self.zeros(values.shape[3])
        self.interior(planes)[...] = np.moveaxis(values, 3, 0)
        self.mirror(planes)
        return planes

    def values_of(self, planes: np.ndarray) -> np.ndarray:
        """A (T, H, W, C) view of C planes."""
        return np.moveaxis(self.interior(planes), 0, 3)

    def sheet(self, plane: np.ndarray) -> np.ndarray:
        """A 2-D view of one plane: its frames, with their rims, one below the other."""
        return plane[self.origin : self.origin + self.area].reshape(-1, self.width)

    def interior(self, planes: np.ndarray) -> np.ndarray:
        """A (C, T, H, W) view of planes, without the rims."""
        whole = planes[:, self.origin : self.origin + self.area]
        frames = whole.reshape(len(planes), self.frames, self.height, self.width)
        return frames[:, :, RIM : RIM + self.picture[1], RIM : RIM + self.picture[2]]

    def position(self, frame: np.ndarray, row: np.ndarray, column: np.ndarray) -> np.ndarray:
        """Where pixels lie in a plane."""
        return self.origin + (frame * self.height + row + RIM) * self.width + column + RIM

    def mirror(self, planes: np.ndarray) -> None:
        """Bring the rims up to date."""
        planes[:, self._rim] = planes[:, self._mirrored]

    def take(self, planes: np.ndarray) -> np.ndarray:
        """The (C, spans, 16) entries of ``planes`` in the spans ``inside``."""
        return planes.reshape(len(planes), -1, LANES).take(self.inside, axis=1)

    def put(self, planes: np.ndarray, entries: np.ndarray) -> None:
        """The reverse of ``take``."""
        _put_spans(entries, self.inside, planes)

    def stencil(self, taps: np.ndarray) -> Stencil:
        """The stencil of a square filter that reaches no further than the rim."""
        rows, columns = np.nonzero(taps)
        centre = len(taps) // 2
        return Stencil(
            (rows - centre) * self.width + columns - centre, taps[rows, columns].astype(np.float32)
        )

    def filter(self, planes: np.ndarray, stencil: Stencil, spans: np.ndarray, out: np.ndarray) -> np.ndarray:
        """Write the filtered ``planes`` to ``out``, in the given spans alone."""
        _filter_spans(planes, stencil.offsets, stencil.weights, spans, out)
        return out

    def descend(
        self,
        planes: np.ndarray,
        gradient: np.ndarray,
        curvature: Callable[[np.ndarray], np.ndarray],
        precondition: Callable[[np.ndarray], np.ndarray],
        steps: int,
    ) -> None:
        """Lower a quadratic energy of ``planes`` by preconditioned conjugate gradients, in place.

        ``curvature`` maps planes to the Hessian's product with them. That, ``gradient`` and what
        ``precondition`` takes and returns are entries as ``take`` gives them. The preconditioner
        is what holds the known pixels still: it is zero on them.
        """
        entries, residual = self.take(planes), -gradient
        direction = precondition(residual)
        agreement = _dot(residual, direction)
        spread = np.zeros_like(planes)
        for _ in range(steps):
            if not agreement > 1e-12:
                break
            self.put(spread, direction)
            bent = curvature(spread)
            stiffness = _dot(direction, bent)
            if not stiffness > 0:
                break
            _add_scaled(entries, direction, agreement / stiffness)
            _add_scaled(residual, bent, -agreement / stiffness)
            following = precondition(residual)
            agreement, previous = _dot(residual, following), agreement
            _add_scaled(following, direction, agreement / previous)
            direction = following
        self.put(planes, entries)
        self.mirror(planes)

    def _mirror_pairs(self) -> tuple[np.ndarray, np.ndarray]:
        """The positions of the rims' pixels, and of the pixels that they mirror."""
        _, height, width = self.picture
        rows = np.pad(np.arange(height), (RIM, self.height - height - RIM), "symmetric")
        columns = np.pad(np.arange(width), (RIM, self.width - width - RIM), "symmetric")
        on_rim = np.ones((self.height, self.width), bool)
        on_rim[RIM : RIM + height, RIM : RIM + width] = False
        row, column = np.divmod(np.flatnonzero(on_rim), self.width)
        frame = np.arange(self.frames)[:, None]
        rim = self.position(frame, row - RIM, column - RIM)
        return rim.ravel(), self.position(frame, rows[row], columns[column]).ravel()


def _spans_of(marks: np.ndarray) -> np.ndarray:
    halves = marks.view(np.uint64)  # eight one-byte marks at a time
    return np.flatnonzero(halves[::2] | halves[1::2])


@vector_kernel
def _filter_spans(
    planes: np.ndarray, offsets: np.ndarray, weights: np.ndarray, spans: np.ndarray, out: np.ndarray
) -> None:
    for plane in range(len(planes)):
        for span in spans:
            at = plane * planes.shape[1] + span * LANES
            sums = splat(0)
            for tap in range(len(offsets)):
                sums = sums + splat_at(weights, tap) * load(planes, at + offsets[tap])
            store(out, at, sums)


@vector_kernel
def _put_spans(entries: np.ndarray, spans: np.ndarray, planes: np.ndarray) -> None:
    for plane in range(len(planes)):
        for index in range(len(spans)):
            vector = load(entries, (plane * len(spans) + index) * LANES)
            store(planes, plane * planes.shape[1] + spans[index] * LANES, vector)


@vector_kernel
def _add_scaled(target: np.ndarray, source: np.ndarray, factor: float) -> None:
    for at in range(0, target.size, LANES):
        store(target, at, load(target, at) + splat(factor) * load(source, at))


@vector_kernel
def _dot(left: np.ndarray, right: np.ndarray) -> float:
    """Unlike that of BLAS, this sum is the same on any number of threads."""
    sums = splat(0)
    for at in range(0, left.size, LANES):
        sums = sums + load(left, at) * load(right, at)
    return total(sums)
