"""Between the times that people write and the frames that they mean."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable
from fractions import Fraction
from itertools import count

from inpaint.core.errors import InputError
from inpaint.core.spellings import TimeRange, parse_moment
from inpaint.media.clip import Clip

_ROUNDING = Fraction(1, 1000)  # seconds; containers and reports round a frame's time by up to this
_MOST_DECIMALS = 9


def frames_of(span: TimeRange, clip: Clip, name: str) -> range:
    """The frames that begin within ``span``. ``name`` stands for it in the error if there is none."""
    start, stop = (
        otherwise
        if end is None
        else bisect_left(range(len(clip)), end.at_rate(clip.timeline.rate), key=_clock(clip))
        for end, otherwise in ((span.start, 0), (span.end, len(clip)))
    )
    if start >= stop:
        raise InputError(f"{name} holds no frame of {clip.path}, {_length_of(clip)}.")
    return range(start, stop)


def frame_at(text: str | None, clip: Clip, name: str) -> int:
    """The frame that a player shows at that time, or the first if there is none."""
    moment, rate = None if text is None else parse_moment(text), clip.timeline.rate
    if moment is None:
        return 0
    time = moment.at_rate(rate) + (_ROUNDING if moment.frames is None else 1 / rate)
    if time - _ROUNDING > clip.timeline.duration:
        raise InputError(f"{name} is after the end of {clip.path}, {_length_of(clip)}.")
    return bisect_right(range(len(clip)), time, key=_clock(clip)) - 1


def seconds_at(index: int, clip: Clip) -> float:
    """When a frame begins, rounded down, so that as either end of a range it means that same frame."""
    time, before = _clock(clip)(index), _clock(clip)(index - 1) if index else -1
    for decimals in count(3):
        rounded = Fraction(math.floor(time * 10**decimals), 10**decimals)
        if rounded > before or decimals == _MOST_DECIMALS:
            break
    return float(rounded)


def times_of(frames: range, clip: Clip) -> list[float]:
    return [seconds_at(frames.start, clip), seconds_at(min(frames.stop, len(clip)), clip)]


def _clock(clip: Clip) -> Callable[[int], Fraction]:
    """Times count from the first frame."""
    return lambda index: clip.timeline.time(index) - clip.timeline.time(0)


def _length_of(clip: Clip) -> str:
    return f"which lasts {float(clip.timeline.duration):.2f} seconds"
