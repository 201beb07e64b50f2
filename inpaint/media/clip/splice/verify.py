"""Decoding a written file across its joins, before it takes its name."""

from contextlib import closing
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from inpaint.core.errors import InpaintError
from inpaint.core.progress import Callback, Stage
from inpaint.media.clip.seeking import MiscountError, Reader, open_reader
from inpaint.media.clip.splice.codecs import SpliceError
from inpaint.media.clip.video.planes import planes_of
from inpaint.media.clip.video.read import open_video

_COMPARED = 20  # copied frames after a join: more than a decoder holds to predict from
_SAME_TIME = 0.001  # seconds; Matroska counts no finer


def check_joins(path: Path, source: Reader, spans: list[range], max_pixels: int, callback: Callback) -> None:
    """The new frames in ``spans`` must decode, and the copied ones after them be those of the ``source``."""
    try:
        written = open_video(path, max_pixels)
        try:
            is_sound = _agree(open_reader(written, callback), source, spans, callback)
        except MiscountError:  # as where key frames only begin a gradual refresh
            is_sound = _agree(open_reader(written, callback, counted=True), source, spans, callback)
    except InpaintError:
        is_sound = False
    if not is_sound:
        raise SpliceError("its frames did not decode as before across a join")


def _agree(written: Reader, source: Reader, spans: list[range], callback: Callback) -> bool:
    old, new = (np.diff(each.timeline.ticks[:-1]) * float(each.timeline.tick) for each in (source, written))
    if len(old) != len(new) or not np.allclose(old.cumsum(), new.cumsum(), rtol=0, atol=_SAME_TIME):
        return False
    count = len(source.timeline)
    for done, (span, following) in enumerate(pairwise([*spans, range(count, count)])):
        after = range(span.stop, min(span.stop + _COMPARED, following.start))
        part = range(max(span.start - 1, 0), after.stop)
        with closing(written.frames(part)) as frames, closing(source.frames(after)) as originals:
            for index, frame in enumerate(frames, part.start):
                callback(Stage.WRITING.at(done, len(spans)))
                if not _is_sound(frame, next(originals) if index in after else None):
                    return False
    return True


def _is_sound(frame: Any, original: Any) -> bool:
    if original is None:
        return not frame.picture.is_corrupt
    return all(map(np.array_equal, planes_of(frame.picture), planes_of(original.picture)))
