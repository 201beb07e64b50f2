"""A last pass that predicts each patch from the others of its group, leaving it out of the model.

The rank penalty is fitted to the current fill, and so tends to confirm that fill's mistakes. Here a
Gaussian is fitted to a patch's neighbours alone, and conditioned on the patch's known pixels.
"""

from typing import NamedTuple

import numpy as np

from inpaint.core.jit import kernel_part, vector_kernel
from inpaint.core.threads import parallel_map
from inpaint.methods.kernels.canvas import Canvas
from inpaint.methods.kernels.simd import LANES, load, splat, splat_at, store
from inpaint.methods.patch.matrices import (
    Footprint,
    aligned_zeros,
    centre,
    footprint,
    gather,
    multiply,
    scatter,
    window,
    workspace,
)
from inpaint.methods.patch.search import GroupSearch, References
from inpaint.methods.patch.settings import TUNING

_SELECTIVITY = 3.0  # a member at the group's mean distance counts exp(-3) as much as the nearest
_ROUGHNESS = 9.0  # the variance, on 0-255, of the detail that no other patch explains
_ROUGHNESS_SHARE = 0.05  # and that detail as a share of the group's own variance
_CORRELATION = 0.5  # of that detail, between adjacent pixels


class _Room(NamedTuple):
    """The memory of one piece of work. The single patches are matrices of one row."""

    rows: np.ndarray
    shares: np.ndarray  # each row's weight
    covariance: np.ndarray
    patch: np.ndarray
    holes: np.ndarray
    estimate: np.ndarray
    ones: np.ndarray
    known: np.ndarray  # the places of the patch's known entries


def predict(canvas: Canvas, search: GroupSearch, guide: np.ndarray, absence: np.ndarray) -> None:
    """Move the missing pixels of ``guide[0]`` most of the way to their prediction."""
    size = search.grouping.size
    whole = footprint(np.ones((1, size, size)), canvas.width, canvas.size)
    vote = footprint(window(size, TUNING.vote_taper)[None], canvas.width, canvas.size)
    detail = _detail_covariance(size, workspace(1, whole).shape[1])

    def predict_piece(references: References) -> np.ndarray:
        members, distances = search.groups(guide, references)
        sums = canvas.zeros(2)
        room = _Room(
            workspace(members.shape[1], whole),
            np.empty(members.shape[1], np.float32),
            aligned_zeros(*detail.shape),
            workspace(1, whole),
            workspace(1, whole),
            workspace(1, whole),
            workspace(1, whole) + 1,
            np.empty(whole.length, np.intp),
        )
        _predict(guide[0], absence, members, distances, whole, vote, detail, room, sums[0], sums[1])
        return canvas.take(sums)

    votes, weights = np.split(np.sum(parallel_map(predict_piece, search.references(0)), axis=0), 2)
    current = canvas.take(guide[:1])
    change = (votes - weights * current) / np.maximum(weights, 1e-12)
    canvas.put(guide[:1], current + np.float32(TUNING.prediction_share) * canvas.unknown * change)
    canvas.mirror(guide[:1])


def _detail_covariance(size: int, room: int) -> np.ndarray:
    places = np.indices((size, size)).reshape(2, -1).T
    covariance = aligned_zeros(room, room)
    covariance[: size**2, : size**2] = _CORRELATION ** np.linalg.norm(places[:, None] - places, axis=2)
    return covariance


@vector_kernel
def _predict(
    plane: np.ndarray,
    absence: np.ndarray,
    members: np.ndarray,
    distances: np.ndarray,
    whole: Footprint,
    vote: Footprint,
    detail: np.ndarray,
    memory: _Room,
    votes: np.ndarray,
    weights: np.ndarray,
) -> None:
    """Add each reference's prediction to ``votes``, and the weight of its vote to ``weights``."""
    rows, shares, covariance, patch, holes, estimate, ones, known = memory
    count, room = rows.shape
    length = whole.length
    for group in range(len(members)):
        corners = members[group]
        gather(plane, corners, count, whole, rows)
        gather(plane, corners, len(patch), whole, patch)
        gather(absence, corners, len(patch), whole, holes)
        _weigh(distances[group], shares)
        centre(rows, shares, length, estimate[0])
        for member in range(count):
            scale = splat(np.sqrt(shares[member]))
            for at in range(member * room, member * room + length, LANES):
                store(rows, at, load(rows, at) * scale)
        multiply(rows, rows, length, count, length, covariance)
        _add_detail(covariance, detail, length)
        _condition(covariance, patch[0], holes[0], known, estimate[0])
        scatter(estimate, corners, len(patch), vote, votes)
        scatter(ones, corners, len(patch), vote, weights)


@kernel_part
def _weigh(distances: np.ndarray, shares: np.ndarray) -> None:
    """Shares that sum to 1, fall with the distance, and leave out the reference."""
    nearest, mean = distances[1], 0.0
    for member in range(1, len(shares)):
        nearest = min(nearest, distances[member])
        mean += distances[member] / (len(shares) - 1)
    rate = np.float32(_SELECTIVITY / (max(mean - nearest, 0) + 0.01))
    shares[0], whole = 0, 0.0
    for member in range(1, len(shares)):
        shares[member] = np.exp(max(rate * (nearest - distances[member]), np.float32(-20)))
        whole += shares[member]
    for member in range(1, len(shares)):
        shares[member] /= whole


@kernel_part
def _add_detail(covariance: np.ndarray, detail: np.ndarray, length: int) -> None:
    variance = 0.0
    for entry in range(length):
        variance += covariance[entry, entry] / length
    amount = splat(_ROUGHNESS + _ROUGHNESS_SHARE * variance)
    for row in range(length):
        for at in range(row * len(detail), row * len(detail) + length, LANES):
            store(covariance, at, load(covariance, at) + amount * load(detail, at))


@kernel_part
def _condition(
    covariance: np.ndarray, patch: np.ndarray, holes: np.ndarray, known: np.ndarray, mean: np.ndarray
) -> None:
    """Turn a Gaussian's ``mean`` into its mean given the known entries of ``patch``, taken one by one."""
    room, length, count = len(covariance), len(known), 0
    for entry in range(length):
        known[count] = entry
        count += holes[entry] == 0
    for step in range(count):
        entry = known[step]
        precision, surprise = splat(1 / covariance[entry, entry]), splat(patch[entry] - mean[entry])
        for column in range(0, length, LANES):
            gain = load(covariance, entry * room + column) * precision
            store(mean, column, load(mean, column) + gain * surprise)
            for later in range(step + 1, count):
                at = known[later] * room + column
                store(
                    covariance,
                    at,
                    load(covariance, at) - splat_at(covariance, entry * room + known[later]) * gain,
                )
