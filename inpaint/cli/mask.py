"""``inpaint mask``."""

from pathlib import Path
from typing import Annotated

import typer

from inpaint.cli import options as shared
from inpaint.cli.options import FILES, option
from inpaint.core.choices import MAX_PIXELS

EXAMPLES = """
    inpaint mask photo.png --mask-color red --dilate 2
    inpaint mask clip.mp4 --box 1700,40,180,60 -o logo.png
"""

Source = Annotated[
    Path,
    typer.Argument(metavar="INPUT", help="A picture, an array, or a clip (its first frame).", readable=False),
]
Output = Annotated[
    Path | None,
    option(FILES, "-o --output", "PATH", "The mask. Default: NAME.mask.png, or .npy for an array."),
]
Preview = Annotated[
    Path | None,
    option(
        FILES, "--preview", "PATH", "The mask over the picture. Default: the mask's name with .preview.png."
    ),
]


def mask(
    source: Source,
    output: Output = None,
    preview: Preview = None,
    overwrite: shared.Overwrite = False,
    max_pixels: shared.MaxPixels = MAX_PIXELS,
    mask: shared.Mask = None,
    box: shared.Boxes = None,
    mask_color: shared.MaskColor = None,
    mask_tolerance: shared.MaskTolerance = None,
    mask_alpha: shared.MaskAlpha = False,
    invert_mask: shared.InvertMask = False,
    dilate: shared.Dilate = 0,
    resize_mask: shared.ResizeMask = False,
    sample_ratio: shared.SampleRatio = None,
    sample_unit: shared.Unit = None,
    seed: shared.Seed = 0,
    quiet: shared.Quiet = False,
) -> None:
    """Write the mask that run would use, and a preview, without filling."""
    options = shared.mask_options(locals())

    from inpaint.batch.mask import write_mask
    from inpaint.cli.display import console, printable, show_warning
    from inpaint.cli.summary import percent

    written = write_mask(source, options, output, preview, overwrite=overwrite, max_pixels=max_pixels)
    if not quiet:
        share = percent(written.missing_fraction)
        console.print(printable(f"{written.mask} marks {share} of {source}. See it in {written.preview}"))
        for warning in written.warnings:
            show_warning(warning)
