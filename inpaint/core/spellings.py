"""Boxes, colours, times and ranks, from the ways in which people and other programs write them."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable
from contextlib import suppress
from fractions import Fraction
from numbers import Integral
from typing import Any, NamedTuple

from inpaint.core.errors import InputError

_LENGTH = r"[-+]?(?:\d{1,9}(?:\.\d{0,20})?|\.\d{1,20})(?:%|px)?"
_GEOMETRY = re.compile(rf"({_LENGTH}) ?[x×] ?({_LENGTH})(?=[-+])({_LENGTH})(?=[-+])({_LENGTH})", re.ASCII)
_TWO_PAIRS = re.compile(
    rf"[(\[]*{_LENGTH}, ?{_LENGTH}(?:[)\]] ?[-,]? ?[(\[]| ?- ?){_LENGTH}, ?{_LENGTH}[)\]]*"
)
_SIDES = {
    alias: side
    for side, aliases in {
        "x": "x left x1 xmin",
        "y": "y top y1 ymin",
        "w": "w width",
        "h": "h height",
        "right": "right x2 xmax",
        "bottom": "bottom y2 ymax",
    }.items()
    for alias in aliases.split()
}
_NUMBER = r"(?:\d{1,12}(?:\.\d{0,12})?|\.\d{1,12})"
_CLOCK = re.compile(rf"(?:(?:(\d{{1,9}}):)?(\d{{1,9}}):)?({_NUMBER})", re.ASCII)
_UNITS = re.compile(
    rf"(?:({_NUMBER})h)?(?:({_NUMBER})m(?:in)?)?(?:({_NUMBER})s(?:ec)?)?(?:({_NUMBER})ms)?", re.ASCII
)
_TIMECODE = re.compile(r"(\d\d):([0-5]\d):([0-5]\d)([:;])(\d{2,3})", re.ASCII)


class Rectangle(NamedTuple):
    """A box as it is asked for. Each part is whole pixels, or a share of the picture such as ``"12.5%"``."""

    x: int | str
    y: int | str
    width: int | str
    height: int | str

    def __str__(self) -> str:
        return ",".join(map(str, self[:2] if self.is_point else self))

    @property
    def is_point(self) -> bool:
        return self.width == self.height == 0

    def slices(self, shape: tuple[int, ...], name: object, flag: str = "--box") -> tuple[slice, slice]:
        """Its rows and columns in the picture ``name``, of ``shape``. It may lie partly outside."""
        x, width = _pixels(self.x, shape[1]), _pixels(self.width, shape[1])
        y, height = _pixels(self.y, shape[0]), _pixels(self.height, shape[0])
        left, top = round(x), round(y)
        right, bottom = max(round(x + width), left + 1), max(round(y + height), top + 1)
        if left >= shape[1] or top >= shape[0] or right <= 0 or bottom <= 0:
            raise InputError(
                f"{flag} {self} lies outside {name}, which is {shape[1]}×{shape[0]}. "
                f"Give {'X,Y' if self.is_point else 'X,Y,W,H'} in pixels from the top left."
            )
        return slice(max(top, 0), min(bottom, shape[0])), slice(max(left, 0), min(right, shape[1]))


def _pixels(length: int | str, side: int) -> float:
    return float(length[:-1]) * side / 100 if isinstance(length, str) else length


class Margins(NamedTuple):
    """What to add on each side: whole pixels, or a share of the picture's width or height."""

    left: int | str
    top: int | str
    right: int | str
    bottom: int | str

    def in_pixels(self, shape: tuple[int, ...]) -> list[int]:
        lengths = (_pixels(length, side) for length, side in zip(self, 2 * shape[1::-1], strict=True))
        return [max(round(length), int(length > 0)) for length in lengths]


def parse_margins(given: Any) -> Margins:
    text = _as_text(given)
    parts = re.split(r"\s*[,;:\s]\s*", unicodedata.normalize("NFKC", text).lower().strip("()[] "))
    found = [re.fullmatch(rf"(\d{{1,9}})(?:\.0*)?(?:px)?|{_NUMBER}%", part, re.ASCII) for part in parts]
    sides = [int(each[1]) if each[1] else each[0] for each in found if each]
    if len(parts) not in (1, 4) or not all(found) or not any(_pixels(side, 1) for side in sides):
        raise InputError(
            f"--extend is '{text}'. Give LEFT,TOP,RIGHT,BOTTOM or one number for all four, "
            "in whole pixels or percent, with none below 0 and some above."
        )
    return Margins(*sides * (4 // len(sides)))


def parse_box(flag: str, given: Any) -> Rectangle:
    """From four numbers, or from text such as ``30,20,16,12``, ``x=30:y=20:w=16:h=12`` or ``16x12+30+20``."""
    text = _as_text(given)
    plain = unicodedata.normalize("NFKC", text).lower().replace("、", ",").strip()
    if _TWO_PAIRS.fullmatch(plain):
        raise InputError(
            f"{flag} is '{text}', whose second pair could be a corner or a size. "
            "Give X,Y,W,H, or name the corners: x1=…,y1=…,x2=…,y2=…"
        )
    parts = [part.removesuffix("px") for part in _box_parts(plain) if re.fullmatch(_LENGTH, part, re.ASCII)]
    numbers = [float(part.rstrip("%")) for part in parts]
    if len(parts) != 4 or len(_box_parts(plain)) != 4 or min(numbers[2:]) <= 0:
        raise InputError(
            f"{flag} is '{text}'. Give X,Y,W,H in pixels or percent, with a width and height above 0."
        )
    if "%" not in plain and max(numbers) <= 1 and any(number % 1 for number in numbers):
        shares = ",".join(f"{100 * number:g}%" for number in numbers)
        raise InputError(
            f"{flag} is '{text}', which could be pixels or shares of the picture. For shares, give {shares}."
        )
    # A detector's box has fractions of pixels. Every pixel that it touches is taken.
    corner = [math.floor(start) for start in numbers[:2]]
    size = [math.ceil(round(numbers[axis] + numbers[axis + 2], 6)) - corner[axis] for axis in (0, 1)]
    return Rectangle(
        *(part if "%" in part else whole for part, whole in zip(parts, corner + size, strict=True))
    )


def parse_place(flag: str, given: Any) -> Rectangle:
    """A box, or the point ``X,Y`` as a box of no size."""
    plain = unicodedata.normalize("NFKC", _as_text(given)).lower().strip()
    parts = _box_parts(plain)
    if len(parts) > 3:
        return parse_box(flag, given)
    if len(parts) != 2 or not all(re.fullmatch(_LENGTH, part, re.ASCII) for part in parts):
        raise InputError(f"{flag} is '{plain}'. Give a point X,Y or a box X,Y,W,H, in pixels or percent.")
    x, y = (part if "%" in part else math.floor(float(part.removesuffix("px"))) for part in parts)
    return Rectangle(x, y, 0, 0)


def _box_parts(text: str) -> list[str]:
    """X, Y, W and H as they were written, or some other number of parts."""
    if match := _GEOMETRY.fullmatch(text):
        return [match[3], match[4], match[1], match[2]]
    named = re.findall(rf"([a-z][a-z12]*)['\"]? ?[=:] ?({_LENGTH})", text)
    sides = {_SIDES.get(name): length for name, length in named}
    if len(named) == 4 and set(sides) == {"x", "y", "w", "h"}:
        return [sides[side] for side in "xywh"]
    if len(named) == 4 and set(sides) == {"x", "y", "right", "bottom"} and "%" not in text:
        x, y, right, bottom = (float(sides[side].rstrip("px")) for side in ("x", "y", "right", "bottom"))
        return [f"{number:f}" for number in (x, y, right - x, bottom - y)]
    parts = re.split(r"\s*[,;:\s]\s*", text.removeprefix("crop=").strip("()[]{} "))
    return parts[2:] + parts[:2] if text.startswith("crop=") else parts  # FFmpeg's crop has the size first


def parse_color(given: Any) -> tuple[int, int, int]:
    from PIL import ImageColor

    text = _as_text(given)
    color = _whole_numbers(text)
    for spelling in (text, f"#{text}") if len(color) != 3 else ():  # a shell takes a bare # for a comment
        with suppress(ValueError):
            color = ImageColor.getrgb(spelling)
    if len(color) != 3 or not all(0 <= level <= 255 for level in color):
        raise InputError(f"--mask-color is '{text}'. Give a name such as red, or #ff00ff, or 255,0,255.")
    return color[0], color[1], color[2]


def parse_rank(flag: str, given: Any) -> tuple[int, ...] | None:
    if given is None:
        return None
    rank = _whole_numbers(text := _as_text(given))
    if len(rank) < 2 or min(rank) < 1:
        raise InputError(f"{flag} is '{text}'. Give one whole number from 1 for each axis, such as 30,30,3.")
    return rank


def check_at_least(name: str, value: Any, least: int) -> None:
    if not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"--{name.replace('_', '-')} is {value!r}. Give a whole number from {least}.")


def _as_text(given: Any) -> str:
    return (
        ",".join(map(str, given))
        if isinstance(given, Iterable) and not isinstance(given, str)
        else str(given)
    )


def _whole_numbers(text: str) -> tuple[int, ...]:
    try:
        return tuple(int(part) for part in text.split(","))
    except ValueError:
        return ()


class Moment(NamedTuple):
    """A time from a clip's first frame. A timecode counts ``frames`` too, and so depends on the rate."""

    seconds: Fraction
    frames: int | None = None
    drops_frames: bool = False  # NTSC's timecode, written with a semicolon

    def at_rate(self, rate: Fraction) -> Fraction:
        """In seconds, for a clip of ``rate`` frames a second."""
        if self.frames is None:
            return self.seconds
        counted, minutes = max(1, round(rate)), self.seconds // 60
        if self.frames >= counted:
            raise InputError(
                f"A timecode ends in :{self.frames}, but the clip has only {counted} frames a second. "
                "For a fraction of a second, use a point."
            )
        dropped = counted // 15 * (minutes - minutes // 10) if self.drops_frames else 0
        # Half a frame early, since the clip's timestamps may have been rounded either way.
        return (self.seconds * counted + self.frames - dropped - Fraction(1, 2)) / rate


def parse_moment(text: str) -> Moment | None:
    """From ``90.5``, ``1:30,5``, ``1m30s`` or the timecode ``00:01:30:12``. None for anything else."""
    text = "".join(unicodedata.normalize("NFKC", text).lower().replace(",", ".").split())
    if code := _TIMECODE.fullmatch(text):
        return Moment(
            Fraction(3600 * int(code[1]) + 60 * int(code[2]) + int(code[3])), int(code[5]), code[4] == ";"
        )
    match = _CLOCK.fullmatch(text) or _UNITS.fullmatch(text)
    if not text or not match:
        return None
    parts = zip(
        match.groups("0"), (Fraction(3600), Fraction(60), Fraction(1), Fraction(1, 1000)), strict=False
    )
    return Moment(sum((Fraction(number) * unit for number, unit in parts), Fraction(0)))


class TimeRange(NamedTuple):
    """The frames that begin at ``start`` or later and before ``end``. Either may be open."""

    text: str  # as it was given
    start: Moment | None
    end: Moment | None

    def holds(self, time: Fraction, rate: Fraction) -> bool:
        has_begun = self.start is None or self.start.at_rate(rate) <= time
        return has_begun and (self.end is None or time < self.end.at_rate(rate))


def parse_time(given: Any, flag: str = "--time") -> TimeRange:
    if isinstance(given, TimeRange):
        return given
    ends = [end.strip() for end in re.split(r"-->|\.\.|to|[-‐‑‒–—−－~]", str(given))]
    moments = [parse_moment(end) for end in ends]
    if len(ends) != 2 or not any(ends) or any(end and not at for end, at in zip(ends, moments, strict=True)):
        raise InputError(f"{flag} {given} is not START-END. Give seconds or [H:]M:S, as in 2.5-10 or 1:30-.")
    start, end = moments[0] or Moment(Fraction(0)), moments[1]
    if end is not None and (end.seconds, end.frames or 0) <= (start.seconds, start.frames or 0):
        raise InputError(f"{flag} {given} ends before it starts. Give START-END.")
    return TimeRange(str(given), *moments)


def parse_bitrate(given: Any) -> int | str:
    """Bits a second, or the word ``source``."""
    text = str(given).strip().lower()
    if text == "source":
        return text
    match = re.fullmatch(r"(\d{1,12}(?:\.\d+)?) ?([kmg]?)(?:bps|b/s|bit/s)?", text)
    rate = round(float(match[1]) * 1000 ** " kmg".index(match[2] or " ")) if match else 0
    if not 1000 <= rate < 2**31:
        raise InputError(f"--bitrate is '{given}'. Give bits a second from 1k to 2G, as in 4M, or source.")
    return rate


class TimedBox(NamedTuple):
    """A box, with what followed its ``@``."""

    box: Rectangle
    when: str | None = None

    def __str__(self) -> str:
        return str(self.box) if self.when is None else f"{self.box}@{self.when}"


def parse_timed_box(
    flag: str, given: Any, *, is_moment: bool = False, parse: Callable[[str, Any], Rectangle] = parse_box
) -> TimedBox:
    """``BOX@START-END``, or ``BOX@TIME`` if the time ``is_moment``. The time may be left out."""
    if isinstance(given, TimedBox):
        return given
    box, at, when = unicodedata.normalize("NFKC", _as_text(given)).partition("@")
    if not at:
        return TimedBox(parse(flag, given))
    if is_moment:
        check_moment(f"The time in {flag}", when)
    else:
        parse_time(when, f"In {flag} {box}@{when}, the time")
    return TimedBox(parse(flag, box), when.strip())


def check_moment(name: str, given: Any) -> str:
    text = f"{given:f}" if isinstance(given, float) else str(given)
    if parse_moment(text) is None:
        raise InputError(f"{name} is '{given}'. Give seconds or [H:]M:S, as in 2.5 or 1:30.")
    return text
