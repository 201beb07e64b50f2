"""The flag behind each field of `Options`, and what the commands share besides."""

import inspect
from collections.abc import Callable
from dataclasses import fields
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer

from inpaint.cli.help import EXPERIMENT, FILES, HOLE, METHOD, REPORT, SOLVER, VIDEO
from inpaint.core.choices import MAX_PIXELS, Finding, Holes, Method, Quality, SampleUnit, Sensitivity, Svd
from inpaint.core.options import COLOR_TOLERANCE, Options

Command = Callable[..., None]


def option(group: str, names: str, metavar: str | None, text: str) -> Any:
    """The text gives any default in words. Paths are checked by us, with better messages."""
    return typer.Option(
        *names.split(), metavar=metavar, help=text, rich_help_panel=group, show_default=False, readable=False
    )


Overwrite = Annotated[bool, option(FILES, "--overwrite", None, "Replace outputs that exist.")]
SavePlan = Annotated[
    Path | None,
    option(
        REPORT,
        "--save-plan",
        "PATH",
        "Write all that was marked and found, as JSON to edit and give to --plan.",
    ),
]
Quiet = Annotated[bool, typer.Option("-q", "--quiet", help="Print errors only.")]


def _flag(name: str, kind: Any, group: str, metavar: str | None, text: str) -> inspect.Parameter:
    default = next(field.default for field in fields(Options) if field.name == name)
    return inspect.Parameter(
        name,
        inspect.Parameter.KEYWORD_ONLY,
        default=None if default in ((), None) else default,
        annotation=Annotated[
            kind | None if default in ((), None) else kind,
            option(group, f"--{name.replace('_', '-')}", metavar, text),
        ],
    )


_SOLVERS = ", ".join(each for each in Method if each.solves_whole_tensor)

MASK_FLAGS = (
    _flag("frames", bool, FILES, None, "The folder or files are one clip, in natural order."),
    _flag("pages", bool, FILES, None, "The pages of a TIFF are separate pictures, filled one by one."),
    _flag("max_pixels", int, FILES, "N", f"Refuse a larger picture or frame. Default: {MAX_PIXELS}."),
    _flag(
        "mask",
        list[Path],
        HOLE,
        "PATH",
        "White is filled. A picture, array or clip, or a folder: "
        "matched by name in a batch, by order for frames. Repeatable.",
    ),
    _flag(
        "box",
        list[str],
        HOLE,
        "X,Y,W,H",
        "A rectangle from the top left, in pixels or percent. It may have @START-END. Repeatable.",
    ),
    _flag(
        "mask_color",
        list[str],
        HOLE,
        "COLOR",
        "What was painted in this colour: red, #ff00ff or 255,0,255. Repeatable.",
    ),
    _flag(
        "mask_tolerance",
        float,
        HOLE,
        "LEVELS",
        f"How far from that colour, out of 255. Default: {COLOR_TOLERANCE}.",
    ),
    _flag("mask_alpha", bool, HOLE, None, "What was erased to transparency. It becomes opaque."),
    _flag("mask_nodata", bool, HOLE, None, "What holds the file's declared no-data value, as in a GeoTIFF."),
    _flag(
        "find", list[str], HOLE, "|".join(Finding) or "KIND", "Find this kind of damage unaided. Repeatable."
    ),
    _flag("text", str, HOLE, "REGEX", "With --find text: only the lines in which this is read."),
    _flag("within", list[str], HOLE, "X,Y,W,H", "Let --find look only in this rectangle. Repeatable."),
    _flag(
        "sensitivity",
        Sensitivity,
        HOLE,
        "low|normal|high",
        "How readily --find marks something. Default: normal.",
    ),
    _flag(
        "track",
        list[str],
        HOLE,
        "X,Y,W,H",
        "Follow the object in this box through a clip; @TIME says when it is there. Repeatable.",
    ),
    _flag(
        "track_at",
        list[str],
        HOLE,
        "TIME",
        "That moment, for all --track boxes or for each in turn. Default: the start.",
    ),
    _flag(
        "select",
        list[str],
        HOLE,
        "X,Y[,W,H]",
        "The object at this point or in this box; in a clip, at @TIME. Needs the objects extra. Repeatable.",
    ),
    _flag(
        "plan",
        Path,
        HOLE,
        "PATH",
        "All that a saved plan lists, with no new search. In a batch, a folder of plans.",
    ),
    _flag(
        "keep",
        list[str],
        HOLE,
        "X,Y,W,H",
        "Change nothing in this rectangle. It may have @START-END. Repeatable.",
    ),
    _flag(
        "keep_object", list[str], HOLE, "X,Y[,W,H]", "This object stays, and is not copied from. As --select."
    ),
    _flag(
        "holes", Holes, HOLE, "inner|border", "Only the holes that do not, or do, touch the picture's edge."
    ),
    _flag("invert_mask", bool, HOLE, None, "Fill what is not marked instead."),
    _flag("dilate", int, HOLE, "N", "Grow the hole by N pixels, to take in soft edges."),
    _flag("resize_mask", bool, HOLE, None, "Stretch a mask of another size to fit."),
    _flag(
        "extend", str, HOLE, "L,T,R,B", "Grow the canvas by these pixels or percent, and fill the new part."
    ),
    _flag(
        "time",
        list[str],
        HOLE,
        "START-END",
        "Only this part of a clip, in seconds or [H:]M:S. Either end may be left out. Repeatable.",
    ),
    _flag(
        "sample_ratio", float, EXPERIMENT, "R", "Keep a random share R, from 0 to 1, and recover the rest."
    ),
    _flag(
        "sample_unit",
        SampleUnit,
        EXPERIMENT,
        "pixel|entry",
        "Sample whole pixels (the default) or single values.",
    ),
    _flag("seed", int, EXPERIMENT, "N", "Seeds the sample and every method. Default: 0."),
)
FILL_FLAGS = (
    _flag("lossless", bool, FILES, None, "Write WebP, AVIF or video without loss."),
    _flag(
        "method",
        Method,
        METHOD,
        "NAME",
        "auto (the default) picks by the damage: patch for thin or scattered, "
        f"texture for large holes, flow for clips. Whole-tensor solvers: {_SOLVERS}.",
    ),
    _flag("quality", Quality, METHOD, "fast|balanced|best", "Time against quality. Default: balanced."),
    _flag("copy_from", list[str], METHOD, "X,Y,W,H", "Fill wide holes only from this rectangle. Repeatable."),
    _flag("codec", str, VIDEO, "NAME", "h264, hevc, av1, vp9, prores, ffv1... Default: the input's."),
    _flag("crf", float, VIDEO, "N", "The quality; lower is better and larger. Default: 16 for H.264."),
    _flag("bitrate", str, VIDEO, "RATE|source", "Bits a second, as in 4M. source aims at the input's size."),
    _flag("encoder_option", list[str], VIDEO, "KEY=VALUE", "For the encoder, as in preset=slow. Repeatable."),
    _flag("copy_unchanged", bool, VIDEO, None, "Encode only around the frames that change; copy the rest."),
    _flag("excerpt", str, VIDEO, "START-END", "Write only this stretch, with its sound, as a trial."),
    _flag("reference", Path, REPORT, "PATH", "The undamaged original, for metrics."),
    _flag("estimate", bool, REPORT, None, "Judge the fill with no original, on known pixels that it hides."),
    _flag(
        "rank",
        str,
        SOLVER,
        "R1,R2,...",
        "One number per axis; it makes auto use tucker. Default: --tucker-rank.",
    ),
    _flag("tau", float, SOLVER, "STEP", "Step size of ihtr and iht. Default: 1.4."),
    _flag(
        "xi",
        float,
        SOLVER,
        "SHARE",
        "iht keeps singular values above this share of the largest. "
        "Default: 1e-4 for pictures, 1e-2 for arrays.",
    ),
    _flag("tol", float, SOLVER, "CHANGE", "Relative tolerance at which to stop. Default: 1e-8."),
    _flag("max_iter", int, SOLVER, "N", "Most iterations. Default: 5000."),
    _flag("svd", Svd, SOLVER, "linear-time|exact", "The SVD of ihtr and iht. Default: linear-time."),
    _flag(
        "tucker_rank",
        str,
        EXPERIMENT,
        "R1,R2,...",
        "First replace the input by its best approximation of this rank.",
    ),
)


def takes_options(*flags: inspect.Parameter) -> Callable[[Command], Command]:
    """Give a command these flags, and hand it their values as its one parameter ``options``."""

    def decorate(command: Command) -> Command:
        @wraps(command)
        def call(**given: Any) -> None:
            options = Options(**{flag.name: given.pop(flag.name) for flag in flags})
            command(options=options, **given)

        own = [each for each in inspect.signature(command).parameters.values() if each.name != "options"]
        call.__signature__ = inspect.Signature([*own, *flags])  # type: ignore[attr-defined]
        call.__annotations__ = {each.name: each.annotation for each in (*own, *flags)}
        return call

    return decorate
