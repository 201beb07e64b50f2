"""``inpaint run``: its options."""

import os
from pathlib import Path
from typing import Annotated

import typer

from inpaint.cli import options as shared
from inpaint.cli.options import EXPERIMENT, FILES, HOLE, option, parse_rank
from inpaint.core.choices import MAX_PIXELS, Method, Quality, SolverOptions, Svd
from inpaint.core.errors import InputError

EXAMPLES = """
    inpaint run photo.png --mask mask.png
    inpaint run clip.mp4 --box 1700,40,180,60
    inpaint run scans/ --mask masks/ -o restored/ --jobs 2
    inpaint run frames/ --frames --mask masks/ -o out/
    inpaint run photo.png --tucker-rank 30,30,3 --sample-ratio 0.3 --sample-unit entry --method ihtr
"""
_METHOD, _SOLVER, _REPORT, _BATCH = "Method", "Whole-tensor solvers", "Report", "Batches"

Inputs = Annotated[
    list[Path],
    typer.Argument(
        metavar="INPUT...",
        help="Pictures, videos, animations, .npy or .npz arrays, TIFF stacks, or folders of them.",
        readable=False,
    ),
]
Output = Annotated[
    str | None,
    option(
        FILES,
        "-o --output",
        "PATH",
        "A file, whose suffix picks the format, or a folder. Default: NAME.inpainted.EXT beside the input.",
    ),
]
Frames = Annotated[
    bool, option(FILES, "--frames", None, "The folder or files are one clip, in natural order.")
]
Lossless = Annotated[bool, option(FILES, "--lossless", None, "Write WebP, AVIF or video without loss.")]
SkipExisting = Annotated[
    bool, option(FILES, "--skip-existing", None, "Keep outputs that exist, and do the rest.")
]
TimeRange = Annotated[
    str | None,
    option(
        HOLE,
        "--time",
        "START-END",
        "Only this part of a clip, in seconds or [H:]M:S. Either end may be left out.",
    ),
]
MethodName = Annotated[
    Method,
    option(
        _METHOD,
        "--method",
        "NAME",
        "auto (the default) picks by the damage: patch for thin or scattered, "
        "texture for large holes, flow for clips. "
        f"Whole-tensor solvers: {', '.join(each for each in Method if each.solves_whole_tensor)}.",
    ),
]
Level = Annotated[
    Quality | None,
    option(_METHOD, "--quality", "fast|balanced|best", "Time against quality. Default: balanced."),
]
Rank = Annotated[
    str | None,
    option(
        _SOLVER,
        "--rank",
        "R1,R2,...",
        "One number per axis; it makes auto use tucker. Default: --tucker-rank.",
    ),
]
Tau = Annotated[float | None, option(_SOLVER, "--tau", "STEP", "Step size of ihtr and iht. Default: 1.4.")]
Xi = Annotated[
    float | None,
    option(
        _SOLVER,
        "--xi",
        "SHARE",
        "iht keeps singular values above this share of the largest. "
        "Default: 1e-4 for pictures, 1e-2 for arrays.",
    ),
]
Tol = Annotated[
    float | None, option(_SOLVER, "--tol", "CHANGE", "Relative tolerance at which to stop. Default: 1e-8.")
]
MaxIter = Annotated[int | None, option(_SOLVER, "--max-iter", "N", "Most iterations. Default: 5000.")]
SvdName = Annotated[
    Svd | None,
    option(_SOLVER, "--svd", "linear-time|exact", "The SVD of ihtr and iht. Default: linear-time."),
]
TuckerRank = Annotated[
    str | None,
    option(
        EXPERIMENT,
        "--tucker-rank",
        "R1,R2,...",
        "First replace the input by its best approximation of this rank.",
    ),
]
Reference = Annotated[
    Path | None, option(_REPORT, "--reference", "PATH", "The undamaged original, for metrics.")
]
Estimate = Annotated[
    bool,
    option(_REPORT, "--estimate", None, "Judge the fill with no original, on known pixels that it hides."),
]
ReportPath = Annotated[
    str | None,
    option(
        _REPORT,
        "--report",
        "PATH",
        "The JSON report; - is standard output. Default: the output's name with .json.",
    ),
]
NoReport = Annotated[bool, option(_REPORT, "--no-report", None, "Write no report.")]
Compare = Annotated[
    Path | None,
    option(_REPORT, "--compare", "PATH", "Also write a labelled picture of input, result and error."),
]
Recursive = Annotated[bool, option(_BATCH, "-r --recursive", None, "Also take the folders inside a folder.")]
Jobs = Annotated[
    int | None,
    option(_BATCH, "-j --jobs", "N", "Files at once, in processes that share the cores. Default: 1."),
]
Scheduler = Annotated[
    str | None,
    option(_BATCH, "--scheduler", "ADDRESS", "Run on this trusted Dask cluster, over shared storage."),
]


def run(
    inputs: Inputs,
    output: Output = None,
    frames: Frames = False,
    overwrite: shared.Overwrite = False,
    skip_existing: SkipExisting = False,
    lossless: Lossless = False,
    max_pixels: shared.MaxPixels = MAX_PIXELS,
    mask: shared.Mask = None,
    box: shared.Boxes = None,
    mask_color: shared.MaskColor = None,
    mask_tolerance: shared.MaskTolerance = None,
    mask_alpha: shared.MaskAlpha = False,
    invert_mask: shared.InvertMask = False,
    dilate: shared.Dilate = 0,
    resize_mask: shared.ResizeMask = False,
    time: TimeRange = None,
    method: MethodName = Method.AUTO,
    quality: Level = None,
    reference: Reference = None,
    estimate: Estimate = False,
    compare: Compare = None,
    report: ReportPath = None,
    no_report: NoReport = False,
    recursive: Recursive = False,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    rank: Rank = None,
    tau: Tau = None,
    xi: Xi = None,
    tol: Tol = None,
    max_iter: MaxIter = None,
    svd: SvdName = None,
    sample_ratio: shared.SampleRatio = None,
    sample_unit: shared.Unit = None,
    tucker_rank: TuckerRank = None,
    seed: shared.Seed = 0,
    quiet: shared.Quiet = False,
) -> None:
    """Fill in the masked parts of pictures, clips or arrays."""
    masks = shared.mask_options(locals())
    shared.check_at_least("jobs", 1 if jobs is None else jobs, 1)
    _check_apart("--overwrite", overwrite, "--skip-existing", skip_existing)
    _check_apart("--report", report, "--no-report", no_report)
    _check_apart("--jobs", jobs, "--scheduler", scheduler)
    _check_apart("--frames", frames, "--recursive", recursive)
    _check_apart("--reference", reference, "--tucker-rank", tucker_rank)
    for flag, text in (("-o", output), ("--report", report), ("--scheduler", scheduler)):
        if text == "":
            raise InputError(f"{flag} is empty. Give it a value, or leave it out.")
    solver = SolverOptions(parse_rank("--rank", rank), tau, xi, tol, max_iter, svd and str(svd))
    approximation = parse_rank("--tucker-rank", tucker_rank)

    from inpaint.batch.plan import Request
    from inpaint.cli.execute import execute
    from inpaint.pipeline.job import Settings

    request = Request(
        tuple(inputs),
        masks,
        Settings(method, quality, solver, approximation, seed, estimate, lossless, time, max_pixels),
        output=None if output is None else Path(output),
        output_is_folder=(output or "").endswith(("/", os.sep)),
        frames=frames,
        recursive=recursive,
        overwrite=overwrite,
        skip_existing=skip_existing,
        reference=reference,
        compare=compare,
        report=None if report is None or report == "-" else Path(report),
        report_files=not no_report and report != "-",
    )
    execute(request, jobs or 1, scheduler, print_reports=report == "-", quiet=quiet)


def _check_apart(first: str, first_value: object, second: str, second_value: object) -> None:
    if first_value and second_value:
        raise InputError(f"{first} and {second} exclude each other. Leave one out.")
