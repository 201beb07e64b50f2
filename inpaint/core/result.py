"""The one result that every method and solver returns."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np


@dataclass(frozen=True, kw_only=True)
class Result:
    """A filled array and how it came about.

    Attributes
    ----------
    data : ndarray
        The filled array, in the input's shape.
    method : str
        The method that ran; where ``auto`` used several, their names joined by ``+``.
    iterations, rank, stop_reason : optional
        Set by the whole-tensor solvers. ``stop_reason`` is ``converged``, ``max_iter``,
        ``diverged`` or ``full_rank``.
    warnings : tuple of str
        Reasons to doubt the result, in words for a person.
    details : dict
        What was chosen along the way, as JSON values. Its keys are for reading, and may change.
    """

    data: np.ndarray
    method: str
    iterations: int | None = None
    rank: tuple[int, ...] | None = None
    stop_reason: str | None = None
    warnings: tuple[str, ...] = ()
    details: dict[str, Any] = field(default_factory=dict)


def joined_methods(names: Iterable[str]) -> str:
    """The ``method`` of a result that several fills made together."""
    return (
        "+".join(dict.fromkeys(part for name in names for part in name.split("+") if part != "none"))
        or "none"
    )
