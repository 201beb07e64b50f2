"""The options that ``run`` and ``mask`` share, and the parsing of values that Typer has no type for."""

from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any

import typer

from inpaint.core.choices import MAX_PIXELS, SampleUnit
from inpaint.core.errors import InputError
from inpaint.masks.options import COLOR_TOLERANCE, MaskOptions

FILES, HOLE, EXPERIMENT = "Files", "What to fill (sources add up)", "Experiments"


def option(group: str, names: str, metavar: str | None, text: str) -> Any:
    """The text gives any default in words. Paths are checked by us, with better messages."""
    return typer.Option(
        *names.split(), metavar=metavar, help=text, rich_help_panel=group, show_default=False, readable=False
    )


Overwrite = Annotated[bool, option(FILES, "--overwrite", None, "Replace outputs that exist.")]
MaxPixels = Annotated[
    int, option(FILES, "--max-pixels", "N", f"Refuse a larger picture or frame. Default: {MAX_PIXELS}.")
]
Quiet = Annotated[bool, typer.Option("-q", "--quiet", help="Print errors only.")]
Mask = Annotated[
    Path | None,
    option(
        HOLE,
        "--mask",
        "PATH",
        "White is filled. A picture, array or clip, or a folder: "
        "matched by name in a batch, by order for frames.",
    ),
]
Boxes = Annotated[
    list[str] | None,
    option(HOLE, "--box", "X,Y,W,H", "A rectangle, in pixels from the top left as displayed. Repeatable."),
]
MaskColor = Annotated[
    str | None,
    option(HOLE, "--mask-color", "COLOR", "What was painted in this colour: red, #ff00ff or 255,0,255."),
]
MaskTolerance = Annotated[
    float | None,
    option(
        HOLE,
        "--mask-tolerance",
        "LEVELS",
        f"How far from that colour, out of 255. Default: {COLOR_TOLERANCE}.",
    ),
]
MaskAlpha = Annotated[
    bool, option(HOLE, "--mask-alpha", None, "What was erased to transparency. It becomes opaque.")
]
InvertMask = Annotated[bool, option(HOLE, "--invert-mask", None, "Fill what is not marked instead.")]
Dilate = Annotated[int, option(HOLE, "--dilate", "N", "Grow the hole by N pixels, to take in soft edges.")]
ResizeMask = Annotated[bool, option(HOLE, "--resize-mask", None, "Stretch a mask of another size to fit.")]
SampleRatio = Annotated[
    float | None,
    option(EXPERIMENT, "--sample-ratio", "R", "Keep a random share R, from 0 to 1, and recover the rest."),
]
Unit = Annotated[
    SampleUnit | None,
    option(EXPERIMENT, "--sample-unit", "pixel|entry", "Sample whole pixels (the default) or single values."),
]
Seed = Annotated[int, option(EXPERIMENT, "--seed", "N", "Seeds the sample and every method. Default: 0.")]


def mask_options(given: dict[str, Any]) -> MaskOptions:
    """Check a command's mask options, which it passes under their parameters' names."""
    color, tolerance, ratio = given["mask_color"], given["mask_tolerance"], given["sample_ratio"]
    for name, least in (("dilate", 0), ("seed", 0), ("max_pixels", 1)):
        check_at_least(name, given[name], least)
    if ratio is not None and not 0 < ratio <= 1:
        raise InputError(f"--sample-ratio is {ratio:g}. Give the share to keep, above 0 and up to 1.")
    if tolerance is not None and not 0 <= tolerance <= 255:
        raise InputError(f"--mask-tolerance is {tolerance:g}. Give a number of levels from 0 to 255.")
    options = MaskOptions(
        path=given["mask"],
        boxes=tuple(map(_box, given["box"] or ())),
        color=None if color is None else _color(color),
        color_tolerance=tolerance,
        from_alpha=given["mask_alpha"],
        invert=given["invert_mask"],
        dilate=given["dilate"],
        resize=given["resize_mask"],
        sample_ratio=ratio,
        sample_unit=str(given["sample_unit"] or SampleUnit.PIXEL),
        seed=given["seed"],
    )
    _check_needs("--mask-tolerance", tolerance is not None, "--mask-color", color is not None)
    _check_needs("--sample-unit", given["sample_unit"] is not None, "--sample-ratio", ratio is not None)
    _check_needs("--resize-mask", options.resize, "--mask", options.path is not None)
    _check_needs(
        "--invert-mask", options.invert, "--mask, --box, --mask-color or --mask-alpha", options.has_marks
    )
    return options


def check_at_least(name: str, value: int, least: int) -> None:
    if value < least:
        raise InputError(f"--{name.replace('_', '-')} is {value}. Give a whole number from {least}.")


def parse_rank(flag: str, text: str | None) -> tuple[int, ...] | None:
    if text is None:
        return None
    rank = _numbers(text)
    if len(rank) < 2 or min(rank) < 1:
        raise InputError(f"{flag} is '{text}'. Give one whole number from 1 for each axis, such as 30,30,3.")
    return rank


def _check_needs(flag: str, is_given: bool, needed: str, is_met: bool) -> None:
    if is_given and not is_met:
        raise InputError(f"{flag} has no effect without {needed}. Give that too, or leave it out.")


def _numbers(text: str) -> tuple[int, ...]:
    try:
        return tuple(int(part) for part in text.split(","))
    except ValueError:
        return ()


def _box(text: str) -> tuple[int, int, int, int]:
    box = _numbers(text)
    if len(box) != 4 or min(box[2:]) < 1:
        raise InputError(f"--box is '{text}'. Give X,Y,W,H in whole pixels, with a width and height from 1.")
    return box[0], box[1], box[2], box[3]


def _color(text: str) -> tuple[int, int, int]:
    from PIL import ImageColor

    color = _numbers(text)
    for spelling in (text, f"#{text}") if len(color) != 3 else ():  # a shell takes a bare # for a comment
        with suppress(ValueError):
            color = ImageColor.getrgb(spelling)
    if len(color) != 3 or not all(0 <= level <= 255 for level in color):
        raise InputError(f"--mask-color is '{text}'. Give a name such as red, or #ff00ff, or 255,0,255.")
    return color[0], color[1], color[2]
