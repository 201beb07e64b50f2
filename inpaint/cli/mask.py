"""``inpaint mask``."""

from pathlib import Path
from typing import Annotated

import typer

from inpaint.cli.help import FILES
from inpaint.cli.options import MASK_FLAGS, Overwrite, Quiet, SavePlan, option, takes_options
from inpaint.core.errors import InputError
from inpaint.core.options import Options

EXAMPLES = """
    inpaint mask photo.png --mask-color red --dilate 2
    inpaint mask clip.mp4 --box 1700,40,180,60 -o logo.png
    inpaint mask film.mkv --find logo --find subtitles --save-plan plan.json
    inpaint mask clip.mp4 --mask-color red --all-frames -o masks.npy --preview check.mp4
"""

Inputs = Annotated[
    list[Path],
    typer.Argument(
        metavar="INPUT",
        help="A picture, an array or a clip; with --frames, a folder or files.",
        readable=False,
    ),
]
Output = Annotated[
    str | None,
    option(FILES, "-o --output", "PATH", "The mask. Default: NAME.mask.png, or .npy for an array."),
]
AllFrames = Annotated[
    bool,
    option(
        FILES,
        "--all-frames",
        None,
        "One mask for each frame, not only the first: .mkv (the default), .npy, .npz or a folder.",
    ),
]
Preview = Annotated[
    Path | None,
    option(
        FILES,
        "--preview",
        "PATH",
        "The mask over the picture; with --all-frames, a sheet or a clip. "
        "Default: the mask's name with .preview.png.",
    ),
]


@takes_options(*MASK_FLAGS)
def mask(
    inputs: Inputs,
    output: Output = None,
    all_frames: AllFrames = False,
    preview: Preview = None,
    save_plan: SavePlan = None,
    overwrite: Overwrite = False,
    quiet: Quiet = False,
    *,
    options: Options,
) -> None:
    """Write the mask that run would use, and a preview, without filling."""
    from inpaint.batch.mask import write_mask
    from inpaint.batch.request import Request
    from inpaint.cli.display import console, live_progress, printable, show_warning
    from inpaint.cli.summary import describe_doubts, describe_found, percent

    request = Request(
        tuple(inputs), options, output, overwrite=overwrite, compare=preview, save_plan=save_plan
    )
    if request.is_batch:
        raise InputError("inpaint mask takes one input. Give one file, or --frames for the frames of a clip.")
    with live_progress(quiet) as callback:
        written = write_mask(request, all_frames, callback)
    if quiet:
        return
    share = percent(written.outcome.missing_fraction)
    marked = f"the first frame of {written.source}" if written.is_first_frame else written.source
    console.print(printable(f"{written.mask} marks {share} of {marked}. See it in {written.preview}"))
    for found in written.outcome.found:
        console.print(printable(f"Found {describe_found(found)}"))
    for doubt in describe_doubts(
        written.outcome.doubts, "the plan" if save_plan else "a plan from --save-plan"
    ):
        console.print(printable(f"Doubt: {doubt}"))
    if save_plan:
        console.print(printable(f"The plan is in {save_plan}"))
    for warning in written.outcome.warnings:
        show_warning(warning)
