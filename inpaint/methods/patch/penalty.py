"""The rank penalty of the groups, as a quadratic in the pixels.

A group is a matrix Y with a patch in each row. Its smooth rank is log det(Y Yᵀ + tI). Near the
current Y that is bounded by tr(Yᵀ P Y) with P = (Y Yᵀ + tI)⁻¹: P lets through what hard thresholding
at t would keep, and charges for the rest.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from inpaint.core.jit import kernel_part, vector_kernel
from inpaint.core.threads import parallel_map
from inpaint.methods.kernels.canvas import Canvas
from inpaint.methods.kernels.simd import LANES, load, splat, splat_at, store, total
from inpaint.methods.patch.matrices import (
    Footprint,
    aligned_zeros,
    centre,
    footprint,
    gather,
    invert,
    multiply,
    scatter,
    window,
    workspace,
)
from inpaint.methods.patch.search import GroupSearch, References
from inpaint.methods.patch.settings import TUNING


class _Groups(NamedTuple):
    """One piece of the groups. In each, the ``moving`` members, which touch the damage, come first."""

    members: np.ndarray  # (groups, K) corners
    moving: np.ndarray  # (groups,) counts
    penalties: np.ndarray  # (groups, K, K)


class _Room(NamedTuple):
    """The memory of one piece of work."""

    sums: np.ndarray  # a plane
    rows: np.ndarray  # Y
    products: np.ndarray  # P Y
    guide_rows: np.ndarray  # Y with its colour
    guide_columns: np.ndarray  # the transpose of that


class Penalty:
    """The sum of all groups' penalties, on planes that have been through the whitening filter."""

    def __init__(self, canvas: Canvas, search: GroupSearch, guides: int) -> None:
        self.canvas, self.search = canvas, search
        self.touches = search.patch_means(canvas.reach) > 0
        bell = window(search.grouping.size, TUNING.taper)
        gains = np.array([1] + [TUNING.colour] * (guides - 1))[:, None, None]
        self.shape = footprint(bell[None], canvas.width, canvas.size)
        self.guide_shape = footprint(gains * bell, canvas.width, canvas.size)
        self.area = float(np.square(bell).sum())
        self.pieces: list[_Groups] = []
        self.sums = canvas.zeros(0)
        self.rooms: list[_Room] = []

    def fit(self, guide: np.ndarray, whitened: np.ndarray, level: float, turn: int) -> np.ndarray:
        """Group anew on ``guide`` and threshold ``whitened`` at ``level``. Return the Hessian's diagonal."""

        def fit_piece(references: References, room: _Room) -> _Groups:
            members, _ = self.search.groups(guide, references)
            count, size = members.shape
            groups = _Groups(members, np.empty(count, np.intp), aligned_zeros(count, size, size))
            _put_moving_first(self.touches, groups)
            shares, scratch = (
                np.full(size, 1 / size, np.float32),
                np.empty(room.guide_rows.shape[1] + size, np.float32),
            )
            rows, columns, threshold = room.guide_rows, room.guide_columns, self.area * level**2
            _fit(whitened.ravel(), groups, self.guide_shape, threshold, shares, rows, columns, scratch)
            _add_diagonals(groups, self.shape, room.sums)
            return groups

        references = self.search.references(turn)
        self.pieces.clear()
        if len(self.rooms) != len(references):
            self._make_rooms(len(references))
        self.pieces = parallel_map(lambda pair: fit_piece(*pair), zip(references, self.rooms, strict=True))
        diagonal = self.canvas.zeros(1)
        _collect(self.sums, self.canvas.near, diagonal[0])
        return self.canvas.take(diagonal)

    def apply(self, planes: np.ndarray, out: np.ndarray, *, only_moving: bool) -> np.ndarray:
        """The Hessian times ``planes``, near the damage. With ``only_moving`` they are zero elsewhere."""

        def apply_piece(plane: np.ndarray, piece: int) -> None:
            room = self.rooms[piece]
            _apply(plane, self.pieces[piece], self.shape, only_moving, room.rows, room.products, room.sums)

        for plane, target in zip(planes, out, strict=True):
            parallel_map(partial(apply_piece, plane), range(len(self.pieces)))
            _collect(self.sums, self.canvas.near, target)
        return out

    def _make_rooms(self, count: int) -> None:
        size = self.search.grouping.members
        self.sums = self.canvas.zeros(count)
        self.rooms = [
            _Room(
                sums,
                workspace(size, self.shape),
                workspace(size, self.shape),
                workspace(size, self.guide_shape),
                aligned_zeros(self.guide_shape.length, size),
            )
            for sums in self.sums
        ]


@vector_kernel
def _put_moving_first(touches: np.ndarray, groups: _Groups) -> None:
    members, moving, _ = groups
    for group in range(len(members)):
        count = 0
        for member in range(members.shape[1]):
            corner = members[group, member]
            if touches[corner]:
                members[group, member], members[group, count] = members[group, count], corner
                count += 1
        moving[group] = count


@vector_kernel
def _fit(
    planes: np.ndarray,
    groups: _Groups,
    shape: Footprint,
    threshold: float,
    shares: np.ndarray,
    rows: np.ndarray,
    columns: np.ndarray,
    scratch: np.ndarray,
) -> None:
    """Compute each group's penalty. ``rows`` and ``columns`` are room for Y and its transpose."""
    members, _, penalties = groups
    size = members.shape[1]
    for group in range(len(members)):
        gather(planes, members[group], size, shape, rows)
        centre(rows, shares, shape.length, scratch)
        for entry in range(shape.length):
            for member in range(size):
                columns[entry, member] = rows[member, entry]
        penalty = penalties[group]
        multiply(columns, columns, size, shape.length, size, penalty)
        trace = 0.0
        for member in range(size):
            trace += penalty[member, member]
        for member in range(size):
            penalty[member, member] += max(threshold, 2e-5 * trace)  # as far as float32 can invert
        invert(penalty, scratch)
        _free_the_mean(penalty, scratch)


@kernel_part
def _free_the_mean(penalty: np.ndarray, sums: np.ndarray) -> None:
    """Make a patch that all members share cost nothing."""
    size = len(penalty)
    whole = splat(0)
    for column in range(0, size, LANES):
        vector = splat(0)
        for row in range(size):
            vector = vector + load(penalty, row * size + column)
        store(sums, column, vector)
        whole = whole + vector
    for column in range(0, size, LANES):
        scaled = load(sums, column) * splat(1 / total(whole))
        for row in range(size):
            at = row * size + column
            store(penalty, at, load(penalty, at) - splat_at(sums, row) * scaled)


@vector_kernel
def _add_diagonals(groups: _Groups, shape: Footprint, sums: np.ndarray) -> None:
    members, moving, penalties = groups
    for group in range(len(members)):
        for member in range(moving[group]):
            diagonal = splat(penalties[group, member, member])
            for line in range(len(shape.sources)):
                at, weight = members[group, member] + shape.sources[line], load(shape.weights, line * LANES)
                store(sums, at, load(sums, at) + diagonal * weight * weight)


@vector_kernel
def _apply(
    plane: np.ndarray,
    groups: _Groups,
    shape: Footprint,
    only_moving: bool,
    rows: np.ndarray,
    products: np.ndarray,
    sums: np.ndarray,
) -> None:
    members, moving, penalties = groups
    for group in range(len(members)):
        read = moving[group] if only_moving else members.shape[1]
        gather(plane, members[group], read, shape, rows)
        multiply(penalties[group], rows, moving[group], read, shape.length, products)
        scatter(products, members[group], moving[group], shape, sums)


@vector_kernel
def _collect(sums: np.ndarray, spans: np.ndarray, out: np.ndarray) -> None:
    """Add up the pieces' ``sums`` in ``spans``, always in the same order, and clear them there."""
    for span in spans:
        vector = splat(0)
        for piece in range(len(sums)):
            at = piece * sums.shape[1] + span * LANES
            vector = vector + load(sums, at)
            store(sums, at, splat(0))
        store(out, span * LANES, vector)
