"""Finding and reading lines of lettering with RapidOCR, whose models come in its wheel."""

import os
import threading
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from importlib.util import find_spec
from typing import Any

import cv2
import numpy as np

from inpaint.core.boxes import Box
from inpaint.core.threads import thread_count

_STRIDE = 32  # pixels; the detector stretches a picture whose sides are no multiples of this
_MOST_LETTERS = 60  # line heights; the reader's memory grows with the square of a line's length
_IN_USE = threading.Lock()  # the engine keeps the options of its latest call


@dataclass(frozen=True, eq=False)
class Outline:
    """A rectangle around one line, at any angle. It leaves about a fifth of its height on each side."""

    corners: np.ndarray  # (4, 2) x and y, clockwise, with a long side first
    score: float  # the detector's, from 0.5 to 1

    @property
    def length(self) -> float:
        return float(np.hypot(*(self.corners[1] - self.corners[0])))

    @property
    def height(self) -> float:
        return float(np.hypot(*(self.corners[3] - self.corners[0])))

    def box(self, shape: tuple[int, ...], margin: float = 0) -> Box:
        """The ``margin`` is in line heights."""
        left, top, width, height = cv2.boundingRect(self.corners.astype(np.float32))
        return Box(top, left, top + height, left + width).grown(round(margin * self.height), shape)

    def moved(self, down: int, across: int) -> "Outline":
        return Outline(self.corners + np.array([across, down]), self.score)

    def joined(self, other: "Outline", gap: float) -> "Outline | None":
        """The two as one, if they are of a size and in line, and no more than ``gap`` heights apart."""
        main, rest = sorted((self, other), key=lambda each: -each.length)
        axes = (main.corners[[1, 3]] - main.corners[0]) / [[main.length], [main.height]]
        places = (rest.corners - main.corners[0]) @ axes.T
        (start, top), (end, bottom) = places.min(axis=0), places.max(axis=0)
        is_in_line = max(abs(top), abs(bottom - main.height)) < 0.25 * main.height
        if not is_in_line or max(start - main.length, -end) > gap * main.height:
            return None
        start, top, end, bottom = min(start, 0), min(top, 0), max(end, main.length), max(bottom, main.height)
        corners = np.array([[start, top], [end, top], [end, bottom], [start, bottom]])
        return Outline(main.corners[0] + corners @ axes, main.score)


def is_installed() -> bool:
    return all(find_spec(name) for name in ("rapidocr", "onnxruntime"))


def outlines_in(picture: np.ndarray, zoom: float = 1) -> list[Outline]:
    """The lines in grey or RGB bytes, which are looked at ``zoom`` times their size."""
    size = [max(round(side * zoom), 1) for side in picture.shape[1::-1]]
    zoomed = cv2.resize(picture, size, interpolation=cv2.INTER_AREA if zoom < 1 else cv2.INTER_CUBIC)
    padded = cv2.copyMakeBorder(zoomed, 0, -size[1] % _STRIDE, 0, -size[0] % _STRIDE, cv2.BORDER_REPLICATE)
    found, outlines = _run(padded, use_det=True, use_rec=False), []
    for corners, score in zip(found.boxes, found.scores, strict=True) if found.boxes is not None else ():
        outline = Outline(corners * np.divide(picture.shape[1::-1], size), float(score))
        if outline.height > 1.5 * outline.length:  # it runs down the picture
            outline = Outline(np.roll(outline.corners, -1, axis=0), outline.score)
        if min(outline.box(picture.shape).shape) > 2:
            outlines.append(outline)
    return outlines


def read(line: np.ndarray) -> tuple[str, float]:
    """What the grey or RGB bytes of one level line say, and how surely, from 0 to 1."""
    found = _run(line[:, : _MOST_LETTERS * len(line)], use_det=False, use_rec=True)
    text = found.txts[0].strip() if found.txts else ""
    return text, float(found.scores[0]) if text else 0.0


def _run(picture: np.ndarray, **steps: bool) -> Any:
    colors = cv2.cvtColor(picture, cv2.COLOR_GRAY2BGR if picture.ndim == 2 else cv2.COLOR_RGB2BGR)
    with _IN_USE:
        return _engine(os.getpid())(colors, use_cls=False, **steps)


@cache
def _engine(process: int) -> Any:
    """A forked ``process`` has lost the threads of its parent's engine."""
    # ONNX Runtime reports its use to its makers unless it is told otherwise before it loads.
    os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")
    from rapidocr import RapidOCR

    models = files("rapidocr") / "models"
    return RapidOCR(
        params={
            "Global.log_level": "critical",
            "Global.use_preprocess_img": False,
            "Global.use_vertical_padding": False,
            "EngineConfig.onnxruntime.intra_op_num_threads": thread_count(),
            # Without these paths it would download a model that it found damaged.
            "Det.model_path": str(models / "PP-OCRv6_det_small.onnx"),
            "Rec.model_path": str(models / "PP-OCRv6_rec_small.onnx"),
            "Det.limit_type": "min",
            "Det.limit_side_len": _STRIDE,
            "Rec.rec_img_shape": [3, 48, 96],  # a shorter line is padded to this
        }
    )
