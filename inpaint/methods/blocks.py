"""Thresholding small blocks of an array, of any order.

A real cube or volume is only roughly of low rank, but each small block of it has few large coefficients:
in cosines along an axis where neighbours are alike, and in principal components across channels or bands.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import islice
from math import prod

import numpy as np

from inpaint.completion.algebra import unfold
from inpaint.core.choices import Quality
from inpaint.core.threads import Tick

# Stretches of an axis: the start, the stop, and the basis (in columns) of each block between them.
Pieces = Sequence[tuple[int, int, np.ndarray]]


@dataclass(frozen=True)
class BlocksTuning:
    block: int = 8  # entries along an axis; 6 to 16 score within 0.3 dB
    momentum: float = 0.7  # carries values into the gaps sooner; at 0.85 it overshoots
    always_channels: int = 4  # an axis this short holds colours or parts, never positions
    most_channels: int = 512  # a longer axis would be too slow to decorrelate
    trial_rounds: int = 8  # to tell which axis, if any, holds bands
    relearning: int = 4  # rounds between updates of the principal components
    decades: int = 4  # that the threshold may fall, from the data's standard deviation
    improvement: float = 0.995  # the ratio of held-out errors that counts as better
    coarse_weight: float = 0.1  # of the next coarser scale in the first fill, in known entries


TUNING = BlocksTuning()
_ROUNDS_PER_DECADE = {Quality.FAST: 20, Quality.BALANCED: 50, Quality.BEST: 120}


class BlockFill:
    """One array, with ``channels`` as the axes that are decorrelated whole."""

    def __init__(self, values: np.ndarray, known: np.ndarray, channels: Sequence[int], seed: int) -> None:
        self.channels = channels
        self.spatial = tuple(axis for axis in range(values.ndim) if axis not in channels)
        self.rng = np.random.default_rng(seed)
        counts = known.sum(self.spatial, keepdims=True)
        sums = values.sum(self.spatial, where=known, keepdims=True)
        self.mean = np.where(counts, sums / np.maximum(counts, 1), sums.sum() / counts.sum())
        self.values = (values - self.mean).astype(np.float32)

    def start(self, known: np.ndarray) -> np.ndarray:
        return _pull_push(self.values * known, known.astype(np.float32), self.spatial)

    def rounds(self, estimate: np.ndarray, known: np.ndarray, thresholds: np.ndarray) -> Iterator[np.ndarray]:
        """Alternate putting the known entries back with shrinking the blocks, which shift each time."""
        indices = np.flatnonzero(known)
        targets = self.values.take(indices)
        spread = float(targets.std()) or 1.0
        previous = estimate
        for index, threshold in enumerate(thresholds):
            if index % TUNING.relearning == 0:
                components = {axis: _principal_components(estimate, axis) for axis in self.channels}
            guess = estimate + np.float32(TUNING.momentum) * (estimate - previous)
            guess.put(indices, targets)
            shifts = {axis: int(self.rng.integers(TUNING.block)) for axis in self.spatial}
            previous, estimate = estimate, _shrink(guess, components, shifts, float(threshold) * spread)
            yield estimate

    def error(self, estimate: np.ndarray, indices: np.ndarray) -> float:
        """Absolute, because a few bright entries would decide a squared error."""
        return float(np.abs(estimate.take(indices) - self.values.take(indices)).sum())


def fill_blocks(
    values: np.ndarray, missing: np.ndarray, hidden: np.ndarray, quality: Quality, seed: int, tick: Tick
) -> tuple[np.ndarray, np.ndarray]:
    """Fill finite float64 ``values``. The known entries ``hidden`` choose the bands and the threshold.

    Returns the filled array, and what was predicted for ``hidden`` without seeing it.
    """
    seen, indices = ~(missing | hidden), np.flatnonzero(hidden)
    fill = _best_layout(values, seen, indices, seed, lambda share: tick(0.3 * share))
    pace = _ROUNDS_PER_DECADE[quality]
    thresholds = np.logspace(0, -TUNING.decades, TUNING.decades * pace)
    best, best_round = fill.start(seen), 0
    least = record = fill.error(best, indices)
    record_round = 0
    for index, estimate in enumerate(fill.rounds(best, seen, thresholds)):
        tick(0.3 + 0.6 * index / (index + pace / 2))  # when it will stop is not known
        error = fill.error(estimate, indices)
        if error <= least:
            best, best_round, least = estimate, index, error
        if error < TUNING.improvement * record:
            record, record_round = error, index
        if index >= pace and index - record_round > pace // 4:
            break
    # The last rounds see every known entry. Their mean has none of one shift's block edges.
    count = pace // 5
    last = islice(fill.rounds(best, ~missing, np.full(2 * count, thresholds[best_round])), count, None)
    filled = sum(last, np.zeros(values.shape)) / count + fill.mean
    tick(1.0)
    return np.where(missing, filled, values), (best + fill.mean).take(indices)


def _best_layout(
    values: np.ndarray, seen: np.ndarray, indices: np.ndarray, seed: int, tick: Tick
) -> BlockFill:
    """Try no axis, then each axis in turn, as the one that holds bands."""
    shape, axes = values.shape, range(values.ndim)
    # A slice with no known entry has no correlation with the others: only its neighbours can fill it.
    whole = [axis for axis in axes if seen.any(tuple(other for other in axes if other != axis)).all()]
    short = [axis for axis in whole if shape[axis] <= TUNING.always_channels]
    layouts = [short]
    layouts += [
        [*short, axis] for axis in whole if TUNING.always_channels < shape[axis] <= TUNING.most_channels
    ]

    def trial(number: int) -> tuple[float, BlockFill]:
        tick(number / len(layouts))
        fill = BlockFill(values, seen, layouts[number], seed)
        rounds = fill.rounds(fill.start(seen), seen, np.geomspace(1, 0.2, TUNING.trial_rounds))
        return min(fill.error(estimate, indices) for estimate in rounds), fill

    return min(map(trial, range(len(layouts))), key=lambda pair: pair[0])[1]


def _shrink(
    array: np.ndarray, components: dict[int, np.ndarray], shifts: dict[int, int], threshold: float
) -> np.ndarray:
    """Damp each block's coefficients that are small beside ``threshold``, but never its mean."""
    pieces: dict[int, Pieces] = {axis: [(0, len(basis), basis)] for axis, basis in components.items()}
    pieces |= {axis: _cosine_pieces(array.shape[axis], shift) for axis, shift in shifts.items()}
    for axis, parts in pieces.items():
        array = _transform(array, axis, parts)
    means = np.ix_(
        *(
            np.arange(length) if axis in components else _block_starts(pieces[axis])
            for axis, length in enumerate(array.shape)
        )
    )
    kept = array[means]
    energy = np.square(array)
    array *= energy
    energy += np.float32(threshold**2)
    array /= energy
    array[means] = kept
    for axis, parts in pieces.items():
        array = _transform(array, axis, [(start, stop, basis.T) for start, stop, basis in parts])
    return array


def _cosine_pieces(length: int, shift: int) -> Pieces:
    """Whole blocks from ``shift`` on, and a shorter one at each end."""
    first = min(shift, length)
    last = length - (length - first) % TUNING.block
    spans = ((0, first, first), (first, last, TUNING.block), (last, length, length - last))
    return [(start, stop, _cosines(size)) for start, stop, size in spans if stop > start]


def _block_starts(pieces: Pieces) -> np.ndarray:
    return np.concatenate([np.arange(start, stop, len(basis)) for start, stop, basis in pieces])


@cache
def _cosines(size: int) -> np.ndarray:
    basis = np.cos(np.pi / size * np.outer(np.arange(size) + 0.5, np.arange(size)))
    return (basis / np.linalg.norm(basis, axis=0)).astype(np.float32)


def _principal_components(array: np.ndarray, axis: int) -> np.ndarray:
    rows = unfold(array, axis)
    return np.linalg.eigh(rows @ rows.T)[1]


def _transform(array: np.ndarray, axis: int, pieces: Pieces) -> np.ndarray:
    """The coefficients of every block along ``axis``."""
    before, after = prod(array.shape[:axis]), prod(array.shape[axis + 1 :])
    source = array.reshape(before, -1, after)
    target = np.empty(source.shape, np.float32)
    for start, stop, basis in pieces:
        if after == 1:
            blocks = source[:, start:stop].reshape(-1, len(basis))
            target[:, start:stop, 0] = (blocks @ basis).reshape(before, -1)
        else:
            split = (before, -1, len(basis), after)  # splitting an axis gives a view, never a copy
            np.matmul(basis.T, source[:, start:stop].reshape(split), out=target[:, start:stop].reshape(split))
    return target.reshape(array.shape)


def _pull_push(sums: np.ndarray, counts: np.ndarray, axes: Sequence[int]) -> np.ndarray:
    """A smooth first fill: each scale is the mean of its known entries, and of the next coarser scale."""
    axes = [axis for axis in axes if sums.shape[axis] > 1]
    if not axes:
        return sums / np.maximum(counts, 1)
    coarse = _pull_push(_halved(sums, axes), _halved(counts, axes), axes)
    for axis in axes:
        coarse = _doubled(coarse, axis, sums.shape[axis])
    weight = np.float32(TUNING.coarse_weight)
    return np.ascontiguousarray((sums + weight * coarse) / (counts + weight))


def _halved(array: np.ndarray, axes: Sequence[int]) -> np.ndarray:
    for axis in axes:
        rows = np.moveaxis(array, axis, 0)
        pairs = rows[::2].copy(order="K")
        pairs[: len(rows) // 2] += rows[1::2]
        array = np.moveaxis(pairs, 0, axis)
    return array


def _doubled(array: np.ndarray, axis: int, length: int) -> np.ndarray:
    """Interpolate linearly to ``length`` entries along ``axis``."""
    places = np.arange(length)
    near, far = places // 2, np.clip(places // 2 + 2 * (places % 2) - 1, 0, array.shape[axis] - 1)
    return np.float32(0.75) * array.take(near, axis) + np.float32(0.25) * array.take(far, axis)
