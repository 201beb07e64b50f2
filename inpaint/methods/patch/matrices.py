"""Patches as the rows of small matrices, and the algebra on those matrices."""

import math
from typing import NamedTuple

import numpy as np

from inpaint.core.jit import kernel_part
from inpaint.methods.kernels.simd import HAS_WIDE_REGISTERS, LANES, load, splat, splat_at, store

BLOCK = 8 if HAS_WIDE_REGISTERS else 4  # the rows of a product that are summed at once, all in registers


class Footprint(NamedTuple):
    """How a patch becomes a row of a matrix: one vector for each of its lines.

    A line is at most 16 pixels. Its vector is read at ``sources`` from the patch's corner, multiplied
    by ``weights`` (zero past the line's end) and written at ``targets`` in the row.
    """

    sources: np.ndarray
    targets: np.ndarray
    weights: np.ndarray
    length: int  # entries in a row


def window(size: int, taper: float) -> np.ndarray:
    """A (size, size) bell that falls to exp(-taper) at the middle of each side."""
    line = np.exp(-taper * np.square((2 * np.arange(size) + 1 - size) / size))
    return np.outer(line, line).astype(np.float32)


def footprint(weights: np.ndarray, width: int, plane_size: int) -> Footprint:
    """The footprint of (planes, size, size) ``weights``, in planes with lines of ``width`` pixels."""
    planes, size, _ = weights.shape
    plane, line = np.divmod(np.arange(planes * size), size)
    vectors = np.zeros((planes * size, LANES), np.float32)
    vectors[:, :size] = weights.reshape(-1, size)
    return Footprint(
        plane * plane_size + line * width, np.arange(planes * size) * size, vectors, weights.size
    )


def workspace(count: int, shape: Footprint) -> np.ndarray:
    """An empty matrix for ``count`` patches, with room for the overhang of the last vector of a row."""
    return aligned_zeros(count, LANES * (-(-shape.length // LANES) + 1))


def aligned_zeros(*shape: int) -> np.ndarray:
    """Zeros that start on a cache line, so that no vector of a row straddles two."""
    count = math.prod(shape)
    room = np.zeros(count + LANES, np.float32)
    skip = -room.ctypes.data // 4 % LANES
    return room[skip : skip + count].reshape(shape)


@kernel_part
def gather(planes: np.ndarray, corners: np.ndarray, count: int, shape: Footprint, rows: np.ndarray) -> None:
    """Copy the patches at the first ``count`` ``corners`` into ``rows``."""
    sources, targets, weights, _ = shape
    for member in range(count):
        corner, row = corners[member], member * rows.shape[1]
        for line in range(len(sources)):
            store(
                rows, row + targets[line], load(planes, corner + sources[line]) * load(weights, line * LANES)
            )


@kernel_part
def scatter(rows: np.ndarray, corners: np.ndarray, count: int, shape: Footprint, planes: np.ndarray) -> None:
    """The adjoint of ``gather``: add the first ``count`` ``rows`` to ``planes``."""
    sources, targets, weights, _ = shape
    for member in range(count):
        corner, row = corners[member], member * rows.shape[1]
        for line in range(len(sources)):
            at = corner + sources[line]
            store(
                planes, at, load(planes, at) + load(rows, row + targets[line]) * load(weights, line * LANES)
            )


@kernel_part
def multiply(
    left: np.ndarray, right: np.ndarray, rows: int, inner: int, columns: int, out: np.ndarray
) -> None:
    """``out[:rows, :columns] = left[:inner, :rows].T @ right[:inner, :columns]``.

    ``rows`` is rounded up to a multiple of `BLOCK` and ``columns`` to one of 16.
    """
    step = out.shape[1]
    for row in range(0, rows, BLOCK):
        for column in range(0, columns, LANES):
            s0 = s1 = s2 = s3 = s4 = s5 = s6 = s7 = splat(0)
            for index in range(inner):
                vector = load(right, index * right.shape[1] + column)
                at = index * left.shape[1] + row
                s0, s1 = s0 + splat_at(left, at) * vector, s1 + splat_at(left, at + 1) * vector
                s2, s3 = s2 + splat_at(left, at + 2) * vector, s3 + splat_at(left, at + 3) * vector
                if BLOCK == 8:
                    s4, s5 = s4 + splat_at(left, at + 4) * vector, s5 + splat_at(left, at + 5) * vector
                    s6, s7 = s6 + splat_at(left, at + 6) * vector, s7 + splat_at(left, at + 7) * vector
            at = row * step + column
            store(out, at, s0)
            store(out, at + step, s1)
            store(out, at + 2 * step, s2)
            store(out, at + 3 * step, s3)
            if BLOCK == 8:
                store(out, at + 4 * step, s4)
                store(out, at + 5 * step, s5)
                store(out, at + 6 * step, s6)
                store(out, at + 7 * step, s7)


@kernel_part
def centre(rows: np.ndarray, shares: np.ndarray, length: int, mean: np.ndarray) -> None:
    """Subtract from ``rows`` their ``mean``, weighted by ``shares`` that sum to 1."""
    step = rows.shape[1]
    for column in range(0, length, LANES):
        sums = splat(0)
        for row in range(len(rows)):
            sums = sums + splat_at(shares, row) * load(rows, row * step + column)
        store(mean, column, sums)
        for row in range(len(rows)):
            store(rows, row * step + column, load(rows, row * step + column) - sums)


@kernel_part
def invert(matrix: np.ndarray, scratch: np.ndarray) -> None:
    """Invert a positive definite (K, K) ``matrix`` in place, by Gauss-Jordan sweeps.

    K is a multiple of 16, and ``scratch`` holds K numbers. Sweeping keeps the matrix symmetric, so
    a pivot's row serves as its column too; it leaves the inverse with its sign changed.
    """
    size = len(matrix)
    for pivot in range(size):
        reciprocal = np.float32(1) / matrix[pivot, pivot]
        for column in range(0, size, LANES):
            store(scratch, column, load(matrix, pivot * size + column))
        for column in range(0, size, LANES):
            scaled = load(scratch, column) * splat(reciprocal)
            for row in range(size):
                at = row * size + column
                store(matrix, at, load(matrix, at) - splat_at(scratch, row) * scaled)
            store(matrix, pivot * size + column, scaled)
        for row in range(size):
            matrix[row, pivot] = scratch[row] * reciprocal
        matrix[pivot, pivot] = -reciprocal
    for at in range(0, matrix.size, LANES):
        store(matrix, at, splat(0) - load(matrix, at))
