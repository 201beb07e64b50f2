"""Filling arrays of any order.

``auto`` hides some known entries in the shape of the real gaps, lets several fills predict them, and
blends those that do best. An array that is exactly of low rank gets the Tucker model alone.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial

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
from inpaint.methods.axes import fill_by_covariance, interpolate
from inpaint.methods.blocks import TUNING, fill_blocks
from inpaint.methods.picture import fill_picture
from inpaint.methods.trials import SETTINGS, Trial, blend_weights, hidden_gaps, is_same_along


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
        if known.min() >= 0:  # counts and intensities
            np.maximum(result.data, 0, out=result.data)
    else:
        result = _as_pictures(np.atleast_2d(values), np.atleast_2d(missing), options, callback, picture)
    return replace(result, data=result.data.reshape(tensor.shape) * scale)


def _auto(values: np.ndarray, missing: np.ndarray, options: Options, callback: Callback) -> Result:
    """Slices with no known entry are another kind of gap: they are left out at first, and filled last."""
    axes = range(missing.ndim)
    seen = np.ix_(*(~missing.all(tuple(other for other in axes if other != axis)) for axis in axes))
    lost = np.ones(missing.shape, bool)
    lost[seen] = False
    if not lost.any() or np.array_equal(lost, missing):
        return _compete(values, missing, options, callback, has_model=not lost.any())
    first, data = _compete(values[seen], missing[seen], options, callback, has_model=True), values.copy()
    data[seen] = np.where(missing[seen], first.data, values[seen])
    last = _compete(data, lost, options, callback, has_model=False)
    warning = "Some slices have no known entry, so they were filled from their neighbours, not exactly."
    return replace(
        first,
        data=last.data,
        method=joined_methods([first.method, last.method]),
        warnings=(*first.warnings, warning),
        details={**first.details, "slice_weights": last.details["weights"]},
    )


def _compete(
    values: np.ndarray, missing: np.ndarray, options: Options, callback: Callback, *, has_model: bool
) -> Result:
    """Try the fills on hidden entries, and blend them. A low-rank model knows nothing of a lost slice."""
    low_rank = partial(complete, values, seed=options.seed, callback=callback)
    model = cache(partial(low_rank, missing))
    if has_model and np.count_nonzero(~missing) < SETTINGS.few_known and _is_exact(model(), missing):
        return model()
    fills, trials, of_blocks = _fills(values, missing, options, callback), [], []

    def tick(share: float) -> None:
        callback(Progress("blocks", share, 1))

    for gaps in hidden_gaps(missing, options.level, options.seed):
        hidden, predicted = gaps > 0, {}
        if has_model:
            if _is_exact(trial := low_rank(missing | hidden), missing | hidden):
                return model()
            predicted["tucker"] = trial.data[hidden]
        predicted |= {name: fill(missing | hidden)[hidden] for name, fill in fills.items()}
        data, predicted["blocks"] = fill_blocks(values, missing, hidden, options.level, options.seed, tick)
        of_blocks.append(data)
        trials.append(Trial(gaps[hidden], np.stack([*predicted.values()], axis=1) - values[hidden, None]))
    shares = blend_weights(trials, np.array([name.startswith("linear") for name in predicted]))
    weights = {name: float(share) for name, share in zip(predicted, shares, strict=True) if share}
    if list(weights) == ["tucker"]:
        return model()
    fills |= {"tucker": lambda _: model().data, "blocks": lambda _: np.mean(of_blocks, axis=0)}
    return Result(
        data=np.sum([weight * fills[name](missing) for name, weight in weights.items()], axis=0),
        method=joined_methods(name.split()[0] for name in weights),
        rank=model().rank if "tucker" in weights else None,
        details={"weights": {name: round(weight, 3) for name, weight in weights.items()}},
    )


def _fills(
    values: np.ndarray, missing: np.ndarray, options: Options, callback: Callback
) -> dict[str, Callable[[np.ndarray], np.ndarray]]:
    """The fills that suit this array and need no hidden entries, each as a function of what is unknown."""

    def as_picture(channels: int, unknown: np.ndarray) -> np.ndarray:
        image, holes = (np.moveaxis(np.atleast_3d(each), channels, 2) for each in (values, unknown))
        filled = fill_picture(image, holes, options, callback, method=Method.PATCH).data
        return np.moveaxis(filled, 2, channels).reshape(values.shape)

    across = [axis for axis in range(missing.ndim) if not is_same_along(missing, axis)]
    fills = {f"linear along axis {axis}": partial(interpolate, values, axis=axis) for axis in across}
    short = [axis for axis in across if values.shape[axis] <= TUNING.most_channels]
    cost = values.size * sum(values.shape[axis] for axis in short)
    if 0 < cost <= SETTINGS.covariance_cost and missing.mean() <= SETTINGS.covariance_missing:
        fills["covariance"] = partial(fill_by_covariance, values, axes=short)
    if (channels := _channel_axis(np.atleast_3d(missing))) is not None:
        fills["patch"] = partial(as_picture, channels)
    return {**fills}


def _channel_axis(missing: np.ndarray) -> int | None:
    """If the array can be taken for one picture, its shortest axis that is very short or is lost whole."""
    for axis in np.argsort(missing.shape).tolist() if missing.ndim == 3 else ():
        is_channels = missing.shape[axis] <= TUNING.always_channels or is_same_along(missing, axis)
        if is_channels and min(np.delete(missing.shape, axis)) >= TUNING.block:
            return axis if missing.shape[axis] <= TUNING.most_channels else None
    return None


def _is_exact(model: Result, missing: np.ndarray) -> bool:
    if "held_out_error" in model.details:
        return model.details["held_out_error"] < SETTINGS.exact
    # With too few entries to hold any out, a perfect fit counts only if it was not bound to happen.
    spare = int(np.count_nonzero(~missing)) - degrees_of_freedom(model.rank or (), missing.shape)
    return spare > 0 and model.details.get("residual", 0) < SETTINGS.exact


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
