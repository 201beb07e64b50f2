"""Finding, for each reference patch that touches the damage, the patches most like it."""

from bisect import bisect
from typing import NamedTuple

import cv2
import numpy as np

from inpaint.core.jit import kernel_part, vector_kernel
from inpaint.methods.kernels.canvas import RIM, Canvas
from inpaint.methods.kernels.simd import LANES, count_below, load, splat, splat_at, store
from inpaint.methods.patch.matrices import window
from inpaint.methods.patch.settings import TUNING, Grouping

Motion = tuple[np.ndarray, np.ndarray]  # (T, H, W, 2) flows, as x and y, to the next and previous frames

_GOLDEN = np.array([0.7548777, 0.5698403])  # steps of a sequence that covers a square evenly
# The entries of all the patches at which the work is cut into 2, 4 and 8 pieces. Each has sums of its own.
_SPLITS = 200_000, 1_600_000, 4_000_000


class References(NamedTuple):
    """Reference patches, and for each the (windows,) corners of the windows to search, its own first."""

    corners: np.ndarray
    windows: np.ndarray


class _Comparison(NamedTuple):
    """The pixels that two patches are compared on."""

    offsets: np.ndarray  # in the guide planes, from a patch's corner
    places: np.ndarray  # the same pixels in a single plane
    weights: np.ndarray
    width: int


class GroupSearch:
    """Groups of similar patches on one canvas.

    Parameters
    ----------
    absence : plane
        How much of each pixel is missing, from 0 to 1.
    wanted : plane
        Positive at the pixels that the groups must cover.
    guides : int
        How many planes are compared. Those after the first are colour, read at every other pixel.
    """

    def __init__(
        self,
        canvas: Canvas,
        grouping: Grouping,
        absence: np.ndarray,
        wanted: np.ndarray,
        guides: int,
        motion: Motion | None,
    ) -> None:
        self.canvas, self.grouping, self.motion = canvas, grouping, motion
        self.trust = 1 - np.float32(1 - TUNING.trust) * absence
        self.handicap = np.float32(grouping.handicap) * self.patch_means(absence)
        self.wanted = self.patch_means(wanted) > 0.5 / grouping.size**2
        self.comparison = _comparison(canvas, grouping, guides)
        self.last = np.array([canvas.height, canvas.width]) - 2 * RIM - grouping.size

    def patch_means(self, plane: np.ndarray) -> np.ndarray:
        """A plane that holds, at each patch's corner, the mean of ``plane`` over that patch."""
        means = np.zeros(self.canvas.size, np.float32)
        box = (self.grouping.size,) * 2
        self.canvas.sheet(means)[...] = cv2.boxFilter(
            self.canvas.sheet(plane), cv2.CV_32F, box, anchor=(0, 0)
        )
        return means

    def references(self, turn: int) -> list[References]:
        """The references on a grid that shifts with ``turn``, in pieces that threads can share."""
        grids = [self._grid(frame, turn) for frame in range(self.canvas.frames)]
        frame, row, column = np.concatenate(grids, axis=1)
        corners = self.canvas.position(frame, row, column)
        windows = self._windows(frame, np.stack([row, column], axis=1))
        pieces = 2 ** bisect(_SPLITS, len(corners) * self.grouping.members * self.grouping.size**2)
        return list(map(References, np.array_split(corners, pieces), np.array_split(windows, pieces)))

    def groups(self, guide: np.ndarray, references: References) -> tuple[np.ndarray, np.ndarray]:
        """The (groups, members) corners of each group's patches, reference first, and their distances."""
        members = np.empty((len(references.corners), self.grouping.members), np.intp)
        distances = np.zeros(members.shape, np.float32)
        scores = np.empty((references.windows.shape[1], *self.grouping.window), np.float32)
        scales, targets = np.empty((2, len(self.comparison.weights)), np.float32)
        room = scores, scales, targets
        _match(
            guide.ravel(), self.trust, self.handicap, references, self.comparison, members, distances, room
        )
        return members, distances

    def _grid(self, frame: int, turn: int) -> np.ndarray:
        stride = self.grouping.stride
        shift = ((turn + 3 * frame) * _GOLDEN % 1 * stride).astype(int)
        rows, columns = (
            np.unique(np.clip(np.arange(first - stride, last + stride, stride), 0, last))
            for first, last in zip(shift, self.last, strict=True)
        )
        row, column = np.nonzero(self.wanted[self.canvas.position(np.array(frame), rows[:, None], columns)])
        return np.stack([np.full_like(row, frame), rows[row], columns[column]])

    def _windows(self, frame: np.ndarray, place: np.ndarray) -> np.ndarray:
        """One window in each of the nearest frames, centred where the motion takes the patch."""
        count = min(self.grouping.frames, self.canvas.frames)
        first = np.clip(frame - count // 2, 0, self.canvas.frames - count)
        windows = np.empty((len(frame), count), np.intp)
        windows[:, 0] = self._window_at(frame, place)
        for direction, flow in zip((1, -1), self.motion or (None, None), strict=True):
            moved = place.astype(np.float32)
            for distance in range(1, count):
                other = frame + direction * distance
                live = np.flatnonzero((other >= first) & (other < first + count))
                if flow is not None:
                    middle = np.rint(moved[live]).astype(int) + self.grouping.size // 2
                    row, column = np.clip(middle, 0, np.array(flow.shape[1:3]) - 1).T
                    moved[live] += flow[other[live] - direction, row, column, ::-1]
                slot = (other[live] - frame[live]) % count
                windows[live, slot] = self._window_at(other[live], np.rint(moved[live]).astype(int))
        return windows

    def _window_at(self, frame: np.ndarray, place: np.ndarray) -> np.ndarray:
        extent = np.array(self.grouping.window)
        row, column = np.clip(place - extent // 2, 0, self.last + 1 - extent).T
        return self.canvas.position(frame, row, column)


def _comparison(canvas: Canvas, grouping: Grouping, guides: int) -> _Comparison:
    lines = np.arange(grouping.size)
    places = lines[:, None] * canvas.width + lines
    bell = window(grouping.size, TUNING.taper)
    bell /= np.linalg.norm(bell)
    sparse, colour = places[::2, ::2].ravel(), 2 * TUNING.colour * bell[::2, ::2].ravel()
    return _Comparison(
        np.concatenate([places.ravel(), *(sparse + plane * canvas.size for plane in range(1, guides))]),
        np.concatenate([places.ravel(), *[sparse] * (guides - 1)]),
        np.concatenate([bell.ravel(), *[colour] * (guides - 1)]),
        canvas.width,
    )


@vector_kernel
def _match(
    guide: np.ndarray,
    trust: np.ndarray,
    handicap: np.ndarray,
    references: References,
    comparison: _Comparison,
    members: np.ndarray,
    distances: np.ndarray,
    room: tuple[np.ndarray, np.ndarray, np.ndarray],
) -> None:
    """Fill in the (groups, K) ``members`` and their ``distances``."""
    offsets, places, weights, width = comparison
    corners, windows = references
    scores, scales, targets = room
    for group in range(len(corners)):
        corner = corners[group]
        for index in range(len(offsets)):
            scales[index] = weights[index] * trust[corner + places[index]]
            targets[index] = scales[index] * guide[corner + offsets[index]]
        for slot in range(len(scores)):
            _score_window(
                guide, handicap, windows[group, slot], width, offsets, scales, targets, scores[slot]
            )
        own = corner - windows[group, 0]
        scores[0, own // width, own % width] = np.inf
        for member in range(members.shape[1]):
            members[group, member] = corner
        _keep_nearest(scores, windows[group], width, members[group], distances[group])


@kernel_part
def _score_window(
    guide: np.ndarray,
    handicap: np.ndarray,
    corner: int,
    width: int,
    offsets: np.ndarray,
    scales: np.ndarray,
    targets: np.ndarray,
    scores: np.ndarray,
) -> None:
    """The weighted squared distance to every patch of a window, 4 rows of 16 patches at a time."""
    rows, columns = scores.shape
    for row in range(0, rows, 4):
        for column in range(0, columns, LANES):
            first = corner + row * width + column
            s0, s1 = load(handicap, first), load(handicap, first + width)
            s2, s3 = load(handicap, first + 2 * width), load(handicap, first + 3 * width)
            for index in range(len(offsets)):
                scale, target, at = splat_at(scales, index), splat_at(targets, index), first + offsets[index]
                d0 = load(guide, at) * scale - target
                d1 = load(guide, at + width) * scale - target
                d2 = load(guide, at + 2 * width) * scale - target
                d3 = load(guide, at + 3 * width) * scale - target
                s0, s1, s2, s3 = s0 + d0 * d0, s1 + d1 * d1, s2 + d2 * d2, s3 + d3 * d3
            at = row * columns + column
            store(scores, at, s0)
            store(scores, at + columns, s1)
            store(scores, at + 2 * columns, s2)
            store(scores, at + 3 * columns, s3)


@kernel_part
def _keep_nearest(
    scores: np.ndarray, windows: np.ndarray, width: int, members: np.ndarray, distances: np.ndarray
) -> None:
    """Put the patches with the lowest scores in ``members[1:]``, in no particular order."""
    _, rows, columns = scores.shape
    low, high = _bracket(scores, len(members) - 1)
    kept = 1
    # First all that are surely in, then as many of the near ties as there is room for.
    for floor, ceiling in ((np.float32(-1), low), (low, high)):
        for slot in range(len(scores)):
            for row in range(rows):
                for column in range(0, columns, LANES):
                    vector = load(scores, (slot * rows + row) * columns + column)
                    if count_below(vector, splat(ceiling)) == count_below(vector, splat(floor)):
                        continue
                    for lane in range(column, column + LANES):
                        if kept == len(members):
                            return
                        # Written always and kept sometimes: a branch here could not be predicted.
                        score = scores[slot, row, lane]
                        members[kept], distances[kept] = windows[slot] + row * width + lane, score
                        kept += (score >= floor) & (score < ceiling)


@kernel_part
def _bracket(scores: np.ndarray, wanted: int) -> tuple[np.float32, np.float32]:
    """Two close limits, with at most ``wanted`` scores below the first and at least that below the second."""
    low, high = np.float32(0), np.float32(1e16)
    for _ in range(24):
        middle = np.sqrt(max(low, np.float32(1e-8)) * high)
        below = 0
        for at in range(0, scores.size, LANES):
            below += count_below(load(scores, at), splat(middle))
        if below == wanted:
            return middle, middle
        if below < wanted:
            low = middle
        else:
            high = middle
    return low, high
