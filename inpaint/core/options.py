"""What to fill and how: one object for the command and for Python, which checks itself."""

import os
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, fields
from functools import partial
from numbers import Number, Real
from pathlib import Path
from typing import Any

from inpaint.core.choices import (
    MAX_PIXELS,
    Finding,
    Holes,
    Method,
    Quality,
    SampleUnit,
    Sensitivity,
    SolverOptions,
    Svd,
    choose,
)
from inpaint.core.errors import InputError
from inpaint.core.spellings import (
    Margins,
    Rectangle,
    TimedBox,
    TimeRange,
    check_at_least,
    check_moment,
    parse_bitrate,
    parse_box,
    parse_color,
    parse_margins,
    parse_place,
    parse_rank,
    parse_time,
    parse_timed_box,
)

COLOR_TOLERANCE = 24  # levels of 255 in each channel: allows for a JPEG's noise on flat paint
ENCODER_OPTIONS = ("codec", "crf", "bitrate", "encoder_option")
_TAKE_RANK = (Method.AUTO, Method.TUCKER, Method.IHTR, Method.NWAY)


@dataclass(frozen=True, kw_only=True, eq=False)
class Options:
    """The fields are the command's options, and the report's ``settings``. None means "not asked for".

    Each takes the command's text or a Python value, and is stored as its annotation says. A repeatable one
    takes one value or several. A bad value, or an option that would have no effect, raises `InputError`.
    """

    frames: bool = False
    pages: bool = False
    mask: tuple[Any, ...] = ()  # paths, arrays or Pillow images
    box: tuple[TimedBox, ...] = ()
    mask_color: tuple[tuple[int, int, int], ...] = ()
    mask_tolerance: float | None = None
    mask_alpha: bool = False
    mask_nodata: bool = False
    find: tuple[Finding, ...] = ()
    text: str | None = None  # a regular expression
    within: tuple[Rectangle, ...] = ()
    sensitivity: Sensitivity | None = None
    track: tuple[TimedBox, ...] = ()
    track_at: tuple[str, ...] = ()
    select: tuple[TimedBox, ...] = ()
    plan: Path | None = None
    keep: tuple[TimedBox, ...] = ()
    keep_object: tuple[TimedBox, ...] = ()
    holes: Holes | None = None
    invert_mask: bool = False
    dilate: int = 0
    resize_mask: bool = False
    extend: Margins | None = None
    time: tuple[TimeRange, ...] = ()
    sample_ratio: float | None = None
    sample_unit: SampleUnit | None = None
    tucker_rank: tuple[int, ...] | None = None
    method: Method = Method.AUTO
    quality: Quality | None = None
    copy_from: tuple[Rectangle, ...] = ()
    rank: tuple[int, ...] | None = None
    tau: float | None = None
    xi: float | None = None
    tol: float | None = None
    max_iter: int | None = None
    svd: Svd | None = None
    seed: int = 0
    reference: Path | None = None
    estimate: bool = False
    lossless: bool = False
    codec: str | None = None
    crf: float | None = None
    bitrate: int | str | None = None  # bits a second, or "source"
    encoder_option: tuple[str, ...] = ()  # each KEY=VALUE
    copy_unchanged: bool = False
    excerpt: TimeRange | None = None
    max_pixels: int = MAX_PIXELS

    @classmethod
    def of(cls, **given: Any) -> "Options":
        """The constructor, for a caller whose values are not yet of the annotated types."""
        return cls(**given)

    def __post_init__(self) -> None:
        for field in fields(self):
            value, parse = getattr(self, field.name), _PARSERS.get(field.name)
            object.__setattr__(
                self, field.name, field.default if value is None else parse(value) if parse else value
            )
        self._check_values()
        self._check_combinations()
        self._check_method()

    @property
    def has_marks(self) -> bool:
        """Whether the user has marked the hole, as against leaving it to a finder or to chance."""
        return bool(self.mask or self.box or self.mask_color or self.mask_alpha)

    @property
    def has_source(self) -> bool:
        return self.has_marks or bool(self.find or self.track or self.select) or self.plan is not None

    @property
    def searches(self) -> bool:
        """Whether a finder has to look through the input."""
        return bool(self.find or self.track or self.select or self.keep_object)

    @property
    def is_experiment(self) -> bool:
        """Whether the input itself is the original, against which the result is measured."""
        return self.sample_ratio is not None or self.tucker_rank is not None

    def flags_among(self, *names: str) -> list[str]:
        """The flags of those of the fields ``names`` that were given."""
        given = (
            name for name in names if (value := getattr(self, name)) is not False and value not in (None, ())
        )
        return [f"--{name.replace('_', '-')}" for name in given]

    @property
    def paths(self) -> list[Path]:
        """The files and folders that the options name."""
        return [path for path in (*self.mask, self.reference, self.plan) if isinstance(path, Path)]

    @property
    def level(self) -> Quality:
        return self.quality or Quality.BALANCED

    @property
    def solver(self) -> SolverOptions:
        """``tucker_rank`` stands in for ``rank``, with the methods that take one."""
        rank = self.rank or (self.tucker_rank if self.method in _TAKE_RANK else None)
        return SolverOptions(
            rank=rank, tau=self.tau, xi=self.xi, tol=self.tol, max_iter=self.max_iter, svd=self.svd
        )

    @property
    def chosen_method(self) -> Method:
        """A rank turns ``auto`` into ``tucker``. Otherwise ``auto`` stays, to be settled by the damage."""
        return Method.TUCKER if self.method is Method.AUTO and self.solver.rank else self.method

    @property
    def needs_whole_tensor(self) -> bool:
        return self.chosen_method.solves_whole_tensor or self.tucker_rank is not None

    def _check_values(self) -> None:
        check_at_least("dilate", self.dilate, 0)
        check_at_least("seed", self.seed, 0)
        check_at_least("max_pixels", self.max_pixels, 1)
        ratio, tolerance = self.sample_ratio, self.mask_tolerance
        if ratio is not None and not (isinstance(ratio, Real) and 0 < ratio <= 1):
            raise InputError(f"--sample-ratio is {ratio}. Give the share to keep, above 0 and up to 1.")
        if tolerance is not None and not (isinstance(tolerance, Real) and 0 <= tolerance <= 255):
            raise InputError(f"--mask-tolerance is {tolerance}. Give a number of levels from 0 to 255.")
        if self.crf is not None and not (isinstance(self.crf, Real) and 0 <= self.crf < 256):
            raise InputError(f"--crf is {self.crf}. Give a number such as 23; a lower one keeps more detail.")

    def _check_combinations(self) -> None:
        _check_needs("--mask-tolerance", self.mask_tolerance is not None, "--mask-color", self.mask_color)
        _check_needs("--sample-unit", self.sample_unit, "--sample-ratio", self.sample_ratio)
        _check_needs("--resize-mask", self.resize_mask, "--mask", self.mask)
        _check_needs(
            "--invert-mask", self.invert_mask, "--mask, --box, --mask-color or --mask-alpha", self.has_marks
        )
        _check_needs("--text", self.text, "--find text", Finding.TEXT in self.find)
        _check_needs("--within", self.within, "--find", self.find)
        _check_needs("--sensitivity", self.sensitivity, "--find", self.find)
        _check_needs("--track-at", self.track_at, "--track", self.track)
        check_apart("--pages", self.pages, "--track", self.track)
        check_apart("--reference", self.reference, "--tucker-rank", self.tucker_rank)
        check_apart("--extend", self.extend, "--sample-ratio", self.sample_ratio)
        check_apart("--extend", self.extend, "--tucker-rank", self.tucker_rank)
        # A low-rank model knows nothing of a row or a column that has no known entry.
        check_apart("--extend", self.extend, f"the method {self.chosen_method}", self.needs_whole_tensor)
        check_apart("--pages", self.pages, "--frames", self.frames)
        check_apart("--crf", self.crf is not None, "--bitrate", self.bitrate)
        check_apart("--lossless", self.lossless, "--crf", self.crf is not None)
        check_apart("--lossless", self.lossless, "--bitrate", self.bitrate)
        for flag in self.flags_among("excerpt", "copy_unchanged"):
            check_apart(flag, True, "a whole-tensor method", self.needs_whole_tensor)
        check_apart("--pages", self.pages, "--time", self.time)

    def _check_method(self) -> None:
        method = self.chosen_method
        if method.solves_whole_tensor and self.quality is not None:
            raise InputError(f"--quality has no effect on the method {method}. Leave it out.")
        if self.copy_from and method not in (Method.AUTO, Method.TEXTURE):
            raise InputError(f"--copy-from has no effect on the method {method}. Leave it out.")
        if not method.solves_whole_tensor and (given := self.solver.given()):
            raise InputError(
                f"--{next(iter(given)).replace('_', '-')} has no effect on the method {method}. "
                "Leave it out, or choose a whole-tensor method such as --method iht."
            )


def check_apart(first: str, first_value: object, second: str, second_value: object) -> None:
    if first_value and second_value:
        raise InputError(f"{first} and {second} exclude each other. Leave one out.")


def _check_needs(flag: str, value: object, needed: str, needed_value: object) -> None:
    if value and not needed_value:
        raise InputError(f"{flag} has no effect without {needed}. Give that too, or leave it out.")


def as_path(flag: str, given: Any) -> Path:
    if not isinstance(given, str | os.PathLike):
        raise InputError(f"{flag} is of type {type(given).__name__}. Give a path.")
    if not os.fspath(given):
        raise InputError(f"{flag} is empty. Give it a value, or leave it out.")
    return Path(given)


def _masks(given: Any) -> tuple[Any, ...]:
    several = given if isinstance(given, list | tuple) else [given]
    return tuple(
        each if {"dtype", "getbands"} & set(dir(each)) else as_path("--mask", each) for each in several
    )


def _each(parse: Callable[[Any], Any], given: Any, *, may_repeat: bool = False) -> tuple[Any, ...]:
    """Text, and a row of numbers such as one box, are one value. Anything else holds several."""
    several = (
        list(given) if isinstance(given, Iterable) and not isinstance(given, str | TimeRange) else [given]
    )
    is_row = any(
        isinstance(part, Number) or (str(part).endswith("%") and str(part)[:-1].replace(".", "").isdigit())
        for part in several
    )
    values = tuple(map(parse, [several] if is_row else several))
    return values if may_repeat else tuple(dict.fromkeys(values))


def _moments(given: Any) -> tuple[str, ...]:
    return tuple(
        check_moment("--track-at", each) for each in (given if isinstance(given, list | tuple) else [given])
    )


def _pattern(given: Any) -> str:
    if not isinstance(given, str) or not given:
        raise InputError(f"--text is {given!r}. Give a regular expression as text, or leave it out.")
    try:
        re.compile(given)
    except (re.error, OverflowError) as error:
        raise InputError(f"--text '{given}' is no regular expression: {error}.") from None
    return given


def _encoder_options(given: Any) -> tuple[str, ...]:
    if isinstance(given, Mapping):
        given = [f"{key}={value}" for key, value in given.items()]
    pairs = tuple(map(str, given if isinstance(given, list | tuple) else [given]))
    for pair in pairs:
        if not all(pair.partition("=")):
            raise InputError(f"--encoder-option is '{pair}'. Give KEY=VALUE, as in preset=slow.")
    return pairs


_PARSERS: dict[str, Callable[[Any], Any]] = {
    "mask": _masks,
    "box": partial(_each, partial(parse_timed_box, "--box")),
    "mask_color": partial(_each, parse_color),
    "find": partial(_each, partial(choose, Finding)),
    "text": _pattern,
    "within": partial(_each, partial(parse_box, "--within")),
    "sensitivity": partial(choose, Sensitivity),
    "track": partial(_each, partial(parse_timed_box, "--track", is_moment=True), may_repeat=True),
    "track_at": _moments,
    "select": partial(_each, partial(parse_timed_box, "--select", is_moment=True, parse=parse_place)),
    "plan": partial(as_path, "--plan"),
    "keep": partial(_each, partial(parse_timed_box, "--keep")),
    "keep_object": partial(
        _each, partial(parse_timed_box, "--keep-object", is_moment=True, parse=parse_place)
    ),
    "holes": partial(choose, Holes),
    "extend": parse_margins,
    "time": partial(_each, parse_time),
    "sample_unit": partial(choose, SampleUnit),
    "tucker_rank": partial(parse_rank, "--tucker-rank"),
    "method": partial(choose, Method),
    "quality": partial(choose, Quality),
    "copy_from": partial(_each, partial(parse_box, "--copy-from")),
    "rank": partial(parse_rank, "--rank"),
    "svd": partial(choose, Svd),
    "reference": partial(as_path, "--reference"),
    "codec": lambda given: str(given).lower(),
    "bitrate": parse_bitrate,
    "encoder_option": _encoder_options,
    "excerpt": partial(parse_time, flag="--excerpt"),
}
