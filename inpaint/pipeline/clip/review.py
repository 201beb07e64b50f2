"""Reading a written clip back, beside its input and its original, to measure it and to show it."""

import math
from collections.abc import Generator, Iterator
from contextlib import ExitStack, closing
from dataclasses import dataclass
from typing import Any

import numpy as np

from inpaint.core.metrics import peak_of, psnr, ssim
from inpaint.masks.clip import ClipMasks
from inpaint.media.clip import Clip
from inpaint.media.clip.frame import Frame, as_rgb
from inpaint.media.picture import rescale


@dataclass(frozen=True)
class View:
    """One frame's (H, W, C) colours before and after, all in the input's channels and scale."""

    frame: Frame
    before: np.ndarray
    missing: np.ndarray
    after: np.ndarray
    reference: np.ndarray | None


def views(
    clip: Clip, masks: ClipMasks, written: Clip, references: Iterator[np.ndarray] | None
) -> Generator[View, None, None]:
    with ExitStack() as stack:
        before = masks.paired(stack.enter_context(closing(clip.frames())))
        after = stack.enter_context(closing(colours_like(written, clip)))
        for (frame, missing), result in zip(before, after, strict=False):
            reference = next(references, None) if references else None
            yield View(frame, _colours(frame, clip, clip), missing, result, reference)


def colours_like(clip: Clip, model: Clip) -> Generator[np.ndarray, None, None]:
    """Each frame of ``clip`` without its alpha, in the channels and type of ``model``."""
    with closing(clip.frames()) as frames:
        for frame in frames:
            yield _colours(frame, clip, model)


def _colours(frame: Frame, clip: Clip, model: Clip) -> np.ndarray:
    colours, wanted = frame.pixels()[..., : clip.shape[2] - clip.has_alpha], model.shape[2] - model.has_alpha
    if not clip.dtype.kind == model.dtype.kind == "f":
        colours = rescale(colours, model.dtype)
    return as_rgb(colours)[..., :wanted]


def peak_of_clip(reference: Clip, model: Clip) -> float:
    """The signal peak. Where it follows from the values and not the type, they are all read."""
    if model.dtype.kind in "ui" and model.dtype.itemsize <= 2:
        return peak_of(np.zeros(1, model.dtype))
    finite = (colours[np.isfinite(colours)] for colours in colours_like(reference, model))
    return peak_of(np.array([(values.min(), values.max()) for values in finite if values.size]))


class Scores:
    """Adds up the metrics of a clip, frame by frame."""

    def __init__(self, peak: float) -> None:
        self._peak = peak
        self._frames: list[dict[str, float | None]] = []
        self._all, self._hole = _Errors(), _Errors()

    def add(self, result: np.ndarray, reference: np.ndarray, missing: np.ndarray) -> None:
        self._all.add(result, reference)
        self._hole.add(result[missing], reference[missing])
        self._frames.append(
            {
                "psnr": psnr(result, reference, self._peak),
                "psnr_missing": psnr(result, reference, self._peak, missing) if missing.any() else None,
                "ssim": ssim(result, reference, self._peak),
            }
        )

    def metrics(self) -> dict[str, Any]:
        similarities = [frame["ssim"] for frame in self._frames if frame["ssim"] is not None]
        every, hole = self._all, self._hole
        return {
            "psnr": every.psnr(self._peak),
            "psnr_missing": hole.psnr(self._peak),
            "ssim": float(np.mean(similarities)) if similarities else None,
            "relative_error": math.sqrt(every.squared / every.energy) if every.energy else None,
            "nrmse": math.sqrt(hole.squared / hole.count) / (hole.high - hole.low)
            if hole.high > hole.low
            else None,
            "frames": self._frames,
        }


@dataclass
class _Errors:
    squared: float = 0.0
    count: int = 0
    energy: float = 0.0  # this and the range are the reference's
    low: float = math.inf
    high: float = -math.inf

    def add(self, result: np.ndarray, reference: np.ndarray) -> None:
        if reference.size:
            true = reference.astype(np.float64)
            self.squared += float(np.square(result - true).sum())
            self.count += true.size
            self.energy += float(np.square(true).sum())
            self.low, self.high = min(self.low, float(true.min())), max(self.high, float(true.max()))

    def psnr(self, peak: float) -> float | None:
        if not self.count:
            return None
        return 10 * math.log10(peak**2 * self.count / self.squared) if self.squared else math.inf
