"""Measuring a result against its original. A still or an array is one frame."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from inpaint.core import metrics


@dataclass(frozen=True)
class View:
    """One picture's colours, all in the input's channels and scale."""

    before: np.ndarray
    missing: np.ndarray
    after: np.ndarray  # as read back from the output
    reference: np.ndarray | None
    unrounded: np.ndarray | None = None  # as the method returned it, where that is still at hand


def peak_for(dtype: np.dtype, references: Iterable[np.ndarray]) -> float:
    """The signal peak of values of ``dtype``. The ``references`` are read only if the type does not tell."""
    if dtype.kind in "ui" and dtype.itemsize <= 2:
        return metrics.peak_of(np.zeros(1, dtype))
    finite = (each[np.isfinite(each)] for each in references)
    return metrics.peak_of(np.array([(each.min(), each.max()) for each in finite if each.size]))


class Scores:
    def __init__(self, peak: float) -> None:
        self.peak = peak
        self.frames: list[dict[str, float | None]] = []
        self._written, self._written_hole, self._unrounded, self._unrounded_hole = (
            _Errors() for _ in range(4)
        )
        self._energy, self._low, self._high = (
            0.0,
            math.inf,
            -math.inf,
        )  # of the reference; its range in the hole

    def add(self, view: View) -> None:
        """PSNR and SSIM are of what was written. The paper's two errors are of the unrounded estimate."""
        assert view.reference is not None
        reference, after, missing = view.reference, view.after, view.missing
        unrounded = after if view.unrounded is None else view.unrounded
        is_picture = after.ndim <= 3
        if reference.dtype.kind == "f" and not (finite := np.isfinite(reference)).all():
            missing = np.broadcast_to(
                missing if missing.ndim == finite.ndim else missing[..., None], finite.shape
            )
            reference, after, missing, unrounded = (
                each[finite] for each in (reference, after, missing, unrounded)
            )
            is_picture = False
        truth = reference[missing]
        self.frames.append(
            {
                "psnr": self._written.add(after, reference).psnr(self.peak),
                "psnr_missing": self._written_hole.add(after[missing], truth).psnr(self.peak),
                "ssim": metrics.ssim(after, reference, self.peak) if is_picture else None,
            }
        )
        self._unrounded.add(unrounded, reference)
        self._unrounded_hole.add(unrounded[missing], truth)
        self._energy += metrics.energy(reference)
        if truth.size:
            self._low, self._high = min(self._low, float(truth.min())), max(self._high, float(truth.max()))

    def totals(self) -> dict[str, Any]:
        similarities = [frame["ssim"] for frame in self.frames if frame["ssim"] is not None]
        hole = self._unrounded_hole
        return {
            "psnr": self._written.psnr(self.peak),
            "psnr_missing": self._written_hole.psnr(self.peak),
            "ssim": float(np.mean(similarities)) if similarities else None,
            "relative_error": math.sqrt(metrics.ratio(self._unrounded.squared, self._energy)),
            "nrmse": metrics.ratio(
                math.sqrt(hole.squared / (hole.count or 1)), max(self._high - self._low, 0)
            ),
        }


@dataclass
class _Errors:
    squared: float = 0.0
    count: int = 0

    def add(self, result: np.ndarray, reference: np.ndarray) -> "_Errors":
        """Return the part that was added."""
        part = _Errors(metrics.squared_error(result, reference), reference.size)
        self.squared, self.count = self.squared + part.squared, self.count + part.count
        return part

    def psnr(self, peak: float) -> float | None:
        return metrics.decibels(self.squared / self.count, peak) if self.count else None
