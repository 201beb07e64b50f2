"""Repairing values that are all in memory: a picture's colours, an array, or a whole clip."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from inpaint.core.choices import StopReason
from inpaint.core.options import Options
from inpaint.core.progress import Callback, Stage, ignore
from inpaint.core.result import Result
from inpaint.core.values import cast_like, paste

Filler = Callable[[np.ndarray, np.ndarray, Callback], Result]  # of values, missing and a callback


@dataclass(frozen=True)
class Filled:
    given: np.ndarray  # what the method was given: the input, or its Tucker approximation
    missing: np.ndarray
    result: Result  # a solver's data is in float, and also differs from the known values
    values: np.ndarray  # to be written: in the input's type, with the known values as given
    fill: Filler

    def refill(self, missing: np.ndarray) -> np.ndarray:
        """The same values, filled in the same way under another mask."""
        return paste(self.given, self.fill(self.given, missing, ignore).data, missing)

    def with_warning(self, warning: str) -> "Filled":
        return replace(self, result=replace(self.result, warnings=(*self.result.warnings, warning)))


def repair_values(
    values: np.ndarray, missing: np.ndarray, fill: Filler, options: Options, callback: Callback
) -> Filled:
    """Fill ``values``, or their Tucker approximation. A picture's ``missing`` may leave out the channels."""
    given = values
    if options.tucker_rank is not None:
        from inpaint.completion.approximation import tucker_approximation

        callback(Stage.APPROXIMATING.at())
        given = tucker_approximation(values, options.tucker_rank)
    result = fill(given, missing, callback) if missing.any() else Result(data=given, method="none")
    data = np.nan_to_num(result.data) if result.stop_reason == StopReason.DIVERGED else result.data
    # Whole numbers come from a method that changes only the hole, so a large photo is not copied again.
    if given is not values or data.dtype != values.dtype or data.dtype.kind == "f":
        data = paste(values if given is values else cast_like(given, values.dtype), data, missing)
    return Filled(given, missing, result, data, fill)
