"""Filling arrays of any order.

``auto`` hides some known entries, predicts them with the Tucker model and with a local method, and
blends the two as those entries advise. An array that is exactly of low rank gets the model alone.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from inpaint.completion.algebra import degrees_of_freedom
from inpaint.completion.api import complete
from inpaint.completion.blas import one_blas_thread
from inpaint.completion.checks import known_entries
from inpaint.core.choices import Method
from inpaint.core.errors import InputError
from inpaint.core.options import Options
from inpaint.core.progress import Callback, Progress
from inpaint.core.result import Result, joined_methods
from inpaint.methods.blocks import TUNING, fill_blocks
from inpaint.methods.picture import fill_picture

_EXACT = 1e-5  # relative error on held-out entries; float32 data reach about 1e-7
_HIDDEN_SHARE = 0.03  # of the known entries
_HIDDEN_RANGE = (30, 20_000)  # entries: enough to tell two fills apart, and more than enough
_HOLES_BELOW = 0.2  # share missing; below it, a shifted copy of the damage leaves enough to fill from
_FEW_KNOWN = 20_000  # entries; with so few, hiding any may cost the exact answer, and a run costs nothing
_LEAST_SHARE = 0.1  # of a fill in a blend; less gains nothing worth having


@one_blas_thread()
def fill_array(
    tensor: np.ndarray,
    missing: np.ndarray,
    options: Options,
    callback: Callback,
    picture: Callable[..., Result] = fill_picture,
) -> Result:
    """Estimate the ``missing`` entries in float. Every method but ``auto`` fills each ``picture`` apart."""
    indices, known = known_entries(tensor, missing)
    if known.min() == known.max():
        return Result(data=np.full(tensor.shape, known[0]), method="constant")
    scale = float(np.abs(known).max())  # keeps squares, and float32, in range
    values, missing = np.zeros(tensor.shape), np.ones(tensor.shape, bool)
    values.put(indices, known / scale)
    missing.put(indices, False)
    if options.method is Method.AUTO:
        result = _auto(np.atleast_2d(values), np.atleast_2d(missing), options, callback)
    else:
        result = _as_pictures(np.atleast_2d(values), np.atleast_2d(missing), options, callback, picture)
    return replace(result, data=result.data.reshape(tensor.shape) * scale)


def _auto(values: np.ndarray, missing: np.ndarray, options: Options, callback: Callback) -> Result:
    def low_rank(unknown: np.ndarray) -> Result:
        return complete(values, unknown, seed=options.seed, callback=callback)

    def alone(model: Result) -> Result:
        return _with_unseen_slices(model, missing, options, callback)

    if np.count_nonzero(~missing) < _FEW_KNOWN and _is_exact(model := low_rank(missing), missing):
        return alone(model)
    hidden = _hidden_like(missing, np.random.default_rng(options.seed))
    model = low_rank(missing | hidden)
    if _is_exact(model, missing | hidden):
        return alone(low_rank(missing))
    local, predicted = _local(values, missing, hidden, options, callback)
    weight = _weight_of(model.data[hidden], predicted, values[hidden])
    if weight == 1:
        return alone(low_rank(missing))
    if weight == 0:
        return local
    usable = ~missing | ~_unseen_slices(missing | hidden)
    data = np.where(missing & usable, local.data + weight * (model.data - local.data), local.data)
    details = {**local.details, "tucker_weight": round(weight, 3)}
    return Result(data=data, method=f"tucker+{local.method}", rank=model.rank, details=details)


def _is_exact(model: Result, missing: np.ndarray) -> bool:
    if "held_out_error" in model.details:
        return model.details["held_out_error"] < _EXACT
    # With too few entries to hold any out, a perfect fit counts only if it was not bound to happen.
    spare = int(np.count_nonzero(~missing)) - degrees_of_freedom(model.rank or (), missing.shape)
    return spare > 0 and model.details.get("residual", 0) < _EXACT


def _hidden_like(missing: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Known entries to judge by, lost like the missing ones: singly, as whole fibres, or as holes."""
    pattern = missing
    for axis in range(missing.ndim):
        if (pattern == (first := pattern.take([0], axis))).all():
            pattern = first
    known = np.flatnonzero(~pattern)
    if pattern.mean() < _HOLES_BELOW:
        shifts = [rng.integers(length // 4, length - length // 4 + 1) for length in pattern.shape]
        hidden = np.roll(pattern, shifts, range(pattern.ndim)) & ~pattern
        if hidden.sum() * (missing.size // pattern.size) >= _HIDDEN_RANGE[0]:
            return np.broadcast_to(hidden, missing.shape)
    count = min(int(np.clip(_HIDDEN_SHARE * len(known), *_HIDDEN_RANGE)), len(known) // 5)
    hidden = np.zeros(pattern.shape, bool)
    hidden.put(rng.choice(known, count, replace=False), True)
    return np.broadcast_to(hidden, missing.shape)


def _weight_of(first: np.ndarray, second: np.ndarray, truth: np.ndarray) -> float:
    """The share of ``first`` in the blend nearest to ``truth``: 0 or 1, unless a blend is clearly better."""
    difference = first - second
    energy = float(difference @ difference)
    if energy == 0:
        return 0.0
    weight = float(difference @ (truth - second)) / energy
    standard_error = float(np.linalg.norm(difference * (truth - second - weight * difference))) / energy
    if min(weight, 1 - weight) < max(_LEAST_SHARE, 2 * standard_error):
        return float(weight > 0.5)
    return weight


def _local(
    values: np.ndarray,
    missing: np.ndarray,
    hidden: np.ndarray,
    options: Options,
    callback: Callback,
) -> tuple[Result, np.ndarray]:
    """The best fill from neighbouring entries, and its prediction for ``hidden``."""

    def tick(share: float) -> None:
        callback(Progress("blocks", share, 1))

    data, predicted = fill_blocks(values, missing, hidden, options.level, options.seed, tick)
    if values.ndim == _picture_axes(values.shape) and min(values.shape[:2]) >= TUNING.block:
        rival = _as_pictures(values, missing | hidden, options, callback, fill_picture).data[hidden]
        if _weight_of(rival, predicted, values[hidden]) > 0.5:
            return _as_pictures(values, missing, options, callback, fill_picture), rival
    return Result(data=data, method="blocks"), predicted


def _unseen_slices(missing: np.ndarray) -> np.ndarray:
    """The entries of the rows, columns and frames that have no known entry."""
    unseen = np.zeros(missing.shape, bool)
    for axis in range(missing.ndim):
        unseen |= missing.all(tuple(other for other in range(missing.ndim) if other != axis), keepdims=True)
    return unseen


def _with_unseen_slices(model: Result, missing: np.ndarray, options: Options, callback: Callback) -> Result:
    """Fill from their neighbours the slices of which a low-rank model knows nothing."""
    unseen = _unseen_slices(missing)
    if not unseen.any():
        return model
    hidden = _hidden_like(unseen, np.random.default_rng(options.seed))
    local, _ = _local(model.data, unseen, hidden, options, callback)
    warning = "Some slices have no known entry, so they were filled from their neighbours, not exactly."
    return replace(model, data=local.data, method=f"tucker+{local.method}", warnings=(warning,))


def _picture_axes(shape: tuple[int, ...]) -> int:
    """How many of the last axes make one picture: a short last axis holds its channels."""
    return 3 if len(shape) > 2 and shape[-1] <= TUNING.always_channels else 2


def _as_pictures(
    values: np.ndarray,
    missing: np.ndarray,
    options: Options,
    callback: Callback,
    picture: Callable[..., Result],
) -> Result:
    """Fill each picture of the stack on its own."""
    data, results = values.copy(), []
    for index in np.ndindex(values.shape[: -_picture_axes(values.shape)]):
        if missing[index].all():
            raise InputError(
                f"The picture at {index} has no known entry for {options.method} to fill from. Use auto."
            )
        if missing[index].any():
            result = picture(values[index], missing[index], options, callback)
            data[index] = result.data
            results.append(replace(result, data=data[index]))
    warnings = dict.fromkeys(warning for each in results for warning in each.warnings)
    return Result(data=data, method=joined_methods(each.method for each in results), warnings=tuple(warnings))
