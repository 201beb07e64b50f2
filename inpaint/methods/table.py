"""The table of methods. A row says all that differs, for pictures, arrays and clips."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Protocol

import numpy as np

from inpaint.core.choices import Method
from inpaint.core.errors import InputError
from inpaint.core.options import Options
from inpaint.core.progress import Callback
from inpaint.core.result import Result
from inpaint.methods.picture import fill_picture
from inpaint.methods.tensor import solve_array, solve_picture


class PictureFill(Protocol):
    """A method on one picture. `fill_picture` explains the arguments; any method may ignore the keywords."""

    def __call__(
        self,
        image: np.ndarray,
        missing: np.ndarray,
        options: Options,
        callback: Callback,
        unusable: np.ndarray | None = None,
        *,
        only: np.ndarray | None = None,
        aligns: bool = True,
        adds_detail: bool = False,
    ) -> Result: ...


def _solve_picture(
    image: np.ndarray,
    missing: np.ndarray,
    options: Options,
    callback: Callback,
    unusable: np.ndarray | None = None,
    **_: object,
) -> Result:
    return solve_picture(image, missing, options, callback, unusable)


def _fill_array(values: np.ndarray, missing: np.ndarray, options: Options, callback: Callback) -> Result:
    from inpaint.methods.array import fill_array  # it loads the solvers, which a photo does not need

    picture = METHODS[options.chosen_method].picture
    return fill_array(values, missing, options, callback, picture)


def _all_damage(damaged: np.ndarray, solid: np.ndarray) -> np.ndarray:
    return damaged


def _solid_damage(damaged: np.ndarray, solid: np.ndarray) -> np.ndarray:
    return solid


def _lost_frames(damaged: np.ndarray, solid: np.ndarray) -> np.ndarray:
    return damaged & damaged.all(axis=(1, 2), keepdims=True) & solid


@dataclass(frozen=True)
class MethodEntry:
    picture: PictureFill
    array: Callable[[np.ndarray, np.ndarray, Options, Callback], Result] = _fill_array
    # In a clip: from the (T, H, W) damage and its solid part, what is left to `flow`. `patch` gets the rest.
    holes: Callable[[np.ndarray, np.ndarray], np.ndarray] = _all_damage
    invents: bool = False  # whether `picture`, and not that of `auto`, fills what no frame shows
    needs_clip: bool = False


METHODS = {
    Method.AUTO: MethodEntry(fill_picture, holes=_solid_damage),
    Method.PATCH: MethodEntry(partial(fill_picture, method=Method.PATCH), holes=_lost_frames),
    Method.TEXTURE: MethodEntry(partial(fill_picture, method=Method.TEXTURE), invents=True),
    Method.FLOW: MethodEntry(fill_picture, needs_clip=True),
    **{method: MethodEntry(_solve_picture, solve_array) for method in Method if method.solves_whole_tensor},
}


def entry_without_time(options: Options) -> MethodEntry:
    """The row for a picture or an array."""
    entry = METHODS[options.chosen_method]
    if entry.needs_clip:
        raise InputError(
            f"The method {options.method} needs a clip. For a picture use auto, patch or texture."
        )
    return entry
