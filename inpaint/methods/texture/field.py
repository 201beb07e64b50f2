"""The nearest-neighbour field: for each patch that touches a hole, a known patch to copy (PatchMatch)."""

from typing import NamedTuple

import cv2
import numpy as np

from inpaint.core.boxes import Box
from inpaint.core.jit import kernel, kernel_part, vector_kernel
from inpaint.core.threads import parallel_map
from inpaint.methods.kernels.simd import LANES, borrowed, load, splat, total

FEATURES = 4  # numbers compared at each pixel, so a vector holds 4 pixels
_BANDS = 8  # pieces of work for the threads
_LEAST_BAND = 12  # rows of patches in one: good matches spread only within a band during a sweep
_SCARCE = 0.1  # the share of all patches that become sources when too few are wholly known
_MOST_NEAREST = 500  # sources among which a target's nearest one is sought
_REUSE_BLUR = 1.5  # in half patches: how far the charge for copying a source spreads


class Grid(NamedTuple):
    """The target patches: their corners lie on ``rows`` × ``columns``, and those that matter are ``live``."""

    rows: np.ndarray
    columns: np.ndarray
    live: np.ndarray
    size: int  # a patch's side, a multiple of 4

    @property
    def box(self) -> Box:
        """The pixels that the targets cover."""
        return Box(
            *map(
                int, (self.rows[0], self.columns[0], self.rows[-1] + self.size, self.columns[-1] + self.size)
            )
        )


class _Matching(NamedTuple):
    features: np.ndarray  # (H, W, 4)
    weights: np.ndarray  # (H, W, 4): how much each of a target's numbers counts
    fees: np.ndarray  # (H, W) by corner: the share added to a source's distance; infinite if it is barred
    remoteness: float  # the share added to a distance for each pixel between target and source
    jump: float  # the share added to it if the source does not continue that of a neighbour


class Field:
    """Where each target patch of one scale is copied from.

    Attributes
    ----------
    shifts : (rows, columns, 2) array
        From a target's corner to its source's, down and across.
    costs : (rows, columns) array
        The weighted mean squared difference between the two.
    scarce : bool
        Whether sources may hold barred pixels, for want of others. If it ``is_strict``, one source is enough.
    """

    def __init__(
        self, hole: np.ndarray, barred: np.ndarray, size: int, stride: int, *, is_strict: bool = False
    ) -> None:
        self.grid, self.stride = _grid(hole, size, stride), stride
        self.fees, self.scarce = _fees(barred, size, is_strict)
        self.shifts = np.zeros((*self.grid.live.shape, 2), np.int32)
        self.costs = np.zeros(self.grid.live.shape, np.float32)

    def start_nearby(self) -> None:
        """Point each target that has no usable source at the nearest one."""
        corners = np.stack(np.meshgrid(self.grid.rows, self.grid.columns, indexing="ij"), axis=2)
        sources = np.clip(corners + self.shifts, 0, np.array(self.fees.shape) - 1)
        lost = np.isinf(self.fees[sources[..., 0], sources[..., 1]]) & self.grid.live
        if lost.any():
            barred = np.isinf(self.fees)
            border = np.argwhere(~barred & cv2.dilate(barred.view(np.uint8), None).view(bool))
            border = border[:: len(border) // _MOST_NEAREST + 1]
            sources[lost] = _nearest(sources[lost], np.ascontiguousarray(border))
        self.shifts = (sources - corners).astype(np.int32)

    def inherit(self, coarse: "Field") -> None:
        """Start from the field of the scale that is half as fine."""
        centre = (self.grid.size / 2) / 2 - coarse.grid.size / 2
        rows, columns = (
            np.rint(np.interp(fine / 2 + centre, lines, np.arange(len(lines)))).astype(int)
            for fine, lines in zip(self.grid[:2], coarse.grid[:2], strict=True)
        )
        self.shifts = 2 * coarse.shifts[rows[:, None], columns]
        self.start_nearby()

    def charge_for_reuse(self, price: float) -> None:
        """Make the sources dearer that are copied more than once: a repeated stamp catches the eye."""
        rows, columns, live, size = self.grid
        row, column = (rows[:, None] + self.shifts[..., 0])[live], (columns + self.shifts[..., 1])[live]
        top, left = row.min(), column.min()
        cell = size // 2
        shape = ((row.max() - top) // cell + 1, (column.max() - left) // cell + 1)
        counts = np.zeros(shape, np.float32)
        np.add.at(counts, ((row - top) // cell, (column - left) // cell), (self.stride / cell) ** 2)
        copies = cv2.GaussianBlur(counts, (0, 0), _REUSE_BLUR, borderType=cv2.BORDER_CONSTANT)
        charges = cv2.resize(price * np.maximum(copies - 1, 0), None, fx=cell, fy=cell)
        fees = self.fees[top : top + len(charges), left : left + charges.shape[1]]
        fees += charges[: len(fees), : fees.shape[1]]

    def improve(
        self,
        features: np.ndarray,
        weights: np.ndarray,
        remoteness: float,
        jump: float,
        reach: int,
        sweeps: int,
        random: np.random.Generator,
    ) -> None:
        """Try the neighbours' shifts, and random ones up to ``reach`` pixels from the best so far."""
        matching = _Matching(features, weights, self.fees, remoteness, jump)
        count = len(self.grid.rows)
        edges = np.linspace(0, count, min(_BANDS, 2 ** int(np.log2(max(count / _LEAST_BAND, 1)))) + 1).astype(
            int
        )
        before = np.empty_like(self.shifts)

        def sweep(band: tuple[int, int, int]) -> None:
            _sweep(matching, self.grid, before, *band, reach, self.shifts, self.costs)

        for _ in range(sweeps):
            before[...] = self.shifts
            parallel_map(sweep, zip(edges, edges[1:], random.integers(1, 2**31, len(edges)), strict=False))

    def vote(
        self, values: np.ndarray, bell: np.ndarray, strengths: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The weighted mean of the sources laid over the targets' box, and where that is defined."""
        sums = np.zeros((*self.grid.box.shape, values.shape[2]), np.float32)
        weights = np.zeros(sums.shape[:2], np.float32)
        _vote(
            values,
            self.grid,
            self.shifts,
            strengths,
            bell,
            np.repeat(bell, values.shape[2], axis=1),
            sums,
            weights,
        )
        return sums / np.maximum(weights, 1e-30)[..., None], weights > 0


def has_room(allowed: np.ndarray, size: int) -> bool:
    """Whether a square of that ``size`` fits among the (H, W) pixels ``allowed``."""
    return min(allowed.shape) >= size and bool((_patch_counts(allowed, size) == size**2).any())


def _patch_counts(marks: np.ndarray, size: int) -> np.ndarray:
    """How many marked pixels each whole patch holds, by its corner."""
    counts = cv2.boxFilter(marks.view(np.uint8), cv2.CV_16U, (size, size), anchor=(0, 0), normalize=False)
    return counts[: marks.shape[0] - size + 1, : marks.shape[1] - size + 1]


def _grid(hole: np.ndarray, size: int, stride: int) -> Grid:
    touching = _patch_counts(hole, size) > 0
    top, left, bottom, right = Box.around(touching)
    rows = np.union1d(np.arange(top, bottom, stride), [bottom - 1])
    columns = np.union1d(np.arange(left, right, stride), [right - 1])
    return Grid(rows, columns, np.ascontiguousarray(touching[rows[:, None], columns]), size)


def _fees(barred: np.ndarray, size: int, is_strict: bool) -> tuple[np.ndarray, bool]:
    """Sources have no ``barred`` pixel. If those are scarce, say so, and allow the ones with the fewest."""
    counts = _patch_counts(barred, size)
    allowed = counts == 0
    scarce = int(np.count_nonzero(allowed)) < (1 if is_strict else min(size**2, _SCARCE * allowed.size))
    if scarce:
        allowed = counts <= np.quantile(counts, _SCARCE)
    return np.where(allowed, np.float32(0), np.float32(np.inf)), scarce


@kernel
def _nearest(points: np.ndarray, choices: np.ndarray) -> np.ndarray:
    result = np.empty_like(points)
    for point in range(len(points)):
        least = np.inf
        for choice in range(len(choices)):
            gap = (points[point, 0] - choices[choice, 0]) ** 2 + (points[point, 1] - choices[choice, 1]) ** 2
            if gap < least:
                least, result[point, 0], result[point, 1] = gap, choices[choice, 0], choices[choice, 1]
    return result


@kernel_part
def _cost(
    matching: _Matching, size: int, row: int, column: int, down: int, across: int, limit: float
) -> float:
    """The cost of a shift for the target at ``row``, ``column``. Past ``limit`` it is not summed in full."""
    features, weights, fees, remoteness, _ = matching
    if not (0 <= row + down < fees.shape[0] and 0 <= column + across < fees.shape[1]):
        return np.inf
    fee = fees[row + down, column + across]
    if fee == np.inf:
        return np.inf

    line = features.shape[1] * FEATURES
    target, shift = row * line + column * FEATURES, down * line + across * FEATURES
    factor = (1 + fee + remoteness * np.sqrt(np.float32(down * down + across * across))) / (size * size)
    sums, cost = splat(0), 0.0
    for quarter in range(0, size, 4):
        for start in range(target + quarter * line, target + (quarter + 4) * line, line):
            for at in range(start, start + size * FEATURES, LANES):
                gap = load(features, at) - load(features, at + shift)
                sums = sums + gap * gap * load(weights, at)
        cost = total(sums) * factor
        if cost > limit:
            break
    return cost


@vector_kernel
def _sweep(
    matching: _Matching,
    grid: Grid,
    before: np.ndarray,
    first: int,
    end: int,
    seed: int,
    reach: int,
    shifts: np.ndarray,
    costs: np.ndarray,
) -> None:
    """Visit rows ``first`` to ``end`` forwards, then backwards. Other bands are read in ``before``."""
    rows, columns, live, size = grid
    matching = _Matching(
        borrowed(matching[0]), borrowed(matching[1]), borrowed(matching[2]), matching[3], matching[4]
    )
    cells = (end - first) * len(columns)
    state = seed
    for visit in range(2 * cells):
        cell, step = (visit, -1) if visit < cells else (2 * cells - 1 - visit, 1)
        i, j = first + cell // len(columns), cell % len(columns)
        if not live[i, j]:
            continue
        down, across, best = np.intp(shifts[i, j, 0]), np.intp(shifts[i, j, 1]), np.inf
        above, beside = min(max(i + step, 0), len(rows) - 1), min(max(j + step, 0), len(columns) - 1)
        if first <= above < end:
            above_down, above_across = np.intp(shifts[above, j, 0]), np.intp(shifts[above, j, 1])
        else:
            above_down, above_across = np.intp(before[above, j, 0]), np.intp(before[above, j, 1])
        beside_down, beside_across = np.intp(shifts[i, beside, 0]), np.intp(shifts[i, beside, 1])
        trial, radius = 0, reach
        while radius >= 1:
            if trial == 0:
                dy, dx = down, across
            elif trial == 1:
                dy, dx = beside_down, beside_across
            elif trial == 2:
                dy, dx = above_down, above_across
            else:
                state = (state * 1103515245 + 12345) & 0xFFFFFFFFFFFF
                dy = down - radius + ((state >> 32) * (2 * radius + 1) >> 16)
                dx = across - radius + ((state >> 16 & 0xFFFF) * (2 * radius + 1) >> 16)
                radius //= 2
            if trial == 0 or dy != down or dx != across:
                jumps = (dy != beside_down or dx != beside_across) + (dy != above_down or dx != above_across)
                fee = 1 + matching.jump * jumps / 2
                cost = fee * _cost(matching, size, rows[i], columns[j], dy, dx, best / fee)
                if cost < best:
                    down, across, best = dy, dx, cost
            trial += 1
        shifts[i, j, 0], shifts[i, j, 1], costs[i, j] = down, across, best


@kernel
def _vote(
    values: np.ndarray,
    grid: Grid,
    shifts: np.ndarray,
    strengths: np.ndarray,
    bell: np.ndarray,
    wide_bell: np.ndarray,
    sums: np.ndarray,
    weights: np.ndarray,
) -> None:
    """Add the sources to ``sums``. ``wide_bell`` is ``bell`` repeated for each channel."""
    rows, columns, live, size = grid
    channels = values.shape[2]
    source, target = values.reshape(values.size), sums.reshape(sums.size)
    for i in range(len(rows)):
        for j in range(len(columns)):
            if not live[i, j]:
                continue
            strength, top, left = strengths[i, j], rows[i] - rows[0], columns[j] - columns[0]
            for line in range(size):
                read = np.uintp(
                    ((rows[i] + shifts[i, j, 0] + line) * values.shape[1] + columns[j] + shifts[i, j, 1])
                    * channels
                )
                write = np.uintp(((top + line) * sums.shape[1] + left) * channels)
                for entry in range(np.uintp(size * channels)):
                    target[write + entry] += strength * wide_bell[line, entry] * source[read + entry]
                for entry in range(np.uintp(size)):
                    weights[top + line, np.uintp(left) + entry] += strength * bell[line, entry]
