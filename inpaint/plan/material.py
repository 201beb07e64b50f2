"""Telling whether a plan was made for this input, which may since have been renamed or retagged."""

import base64
from contextlib import suppress
from pathlib import Path

import cv2
import numpy as np

from inpaint.media.subject import Subject
from inpaint.methods.scale import Scale
from inpaint.plan.entries import Entry

_SIDE = 16  # cells of a thumbnail each way: a logo or a caption shows in it
_SAMPLED_SIDE = 1024  # pixels, at most, that are read each way
_TOLERANCE = 4  # levels of 255, for another decoder or a good copy


def material_of(subject: Subject) -> Entry:
    height, width = subject.picture(0).shape[:2]
    thumbnails = base64.b64encode(_thumbnails(subject).tobytes()).decode()
    return {
        "name": Path(subject.name).name,
        "size": [width, height],
        "pictures": subject.count,
        "thumbnails": thumbnails,
    }


def difference_from(stored: Entry, subject: Subject) -> str | None:
    """How ``subject`` differs from the ``stored`` material, as the end of a sentence."""
    height, width = subject.picture(0).shape[:2]
    if (size := stored.get("size", [width, height])) != [width, height]:
        theirs = "×".join(map(str, size)) if isinstance(size, list) else size
        return f"that is {theirs}, and {subject.name} is {width}×{height}"
    if (count := stored.get("pictures", subject.count)) != subject.count:
        hint = "" if subject.unit else " (a folder is one clip only with --frames)"
        return f"that has {count} {subject.unit or 'pictures'}, and {subject.name} has {subject.count}{hint}"
    if "thumbnails" not in stored:
        return None
    ours = _thumbnails(subject).astype(int).ravel()
    with suppress(ValueError, TypeError):
        if np.abs(np.frombuffer(base64.b64decode(stored["thumbnails"]), np.uint8) - ours).max() <= _TOLERANCE:
            return None
    return f"{subject.name} shows something else"


def _thumbnails(subject: Subject) -> np.ndarray:
    indices = sorted({subject.count * sixths // 6 for sixths in (1, 3, 5)})
    return np.stack([_thumbnail(subject.picture(index).still.color) for index in indices])


def _thumbnail(pixels: np.ndarray) -> np.ndarray:
    down, across = (-(-side // _SAMPLED_SIDE) for side in pixels.shape[:2])
    sample = np.nan_to_num(np.atleast_3d(pixels)[::down, ::across], posinf=0, neginf=0)
    nothing = np.zeros((*sample.shape[:2], 1), bool)
    grey = Scale.of(sample, nothing).to_work(np.ascontiguousarray(sample), nothing).mean(axis=2)
    return cv2.convertScaleAbs(cv2.resize(grey.clip(0, 255), (_SIDE, _SIDE), interpolation=cv2.INTER_AREA))
