"""``inpaint run``: its options."""

from pathlib import Path
from typing import Annotated

import typer

from inpaint.cli.help import BATCH, FILES, REPORT
from inpaint.cli.options import FILL_FLAGS, MASK_FLAGS, Overwrite, Quiet, SavePlan, option, takes_options
from inpaint.core.errors import InputError
from inpaint.core.options import Options, as_path, check_apart
from inpaint.core.spellings import check_at_least

EXAMPLES = """
    inpaint run photo.png --mask mask.png
    inpaint run clip.mp4 --box 1700,40,180,60
    inpaint run scans/ --mask masks/ -o restored/ --jobs 2
    inpaint run frames/ --frames --mask masks/ -o out/
    inpaint run photo.png --tucker-rank 30,30,3 --sample-ratio 0.3 --sample-unit entry --method ihtr
"""

Inputs = Annotated[
    list[str],  # as typed, since a Path does not tell - from ./-
    typer.Argument(
        metavar="INPUT...",
        help="Pictures, videos, animations, .npy or .npz arrays, TIFF stacks, or folders of them. "
        "- is standard input.",
    ),
]
Output = Annotated[
    str | None,
    option(
        FILES,
        "-o --output",
        "PATH",
        "A file, whose suffix picks the format; a folder; or - for standard output. "
        "Default: NAME.inpainted.EXT beside the input.",
    ),
]
OutputFormat = Annotated[
    str | None, option(FILES, "--format", "SUFFIX", "The output's kind, as in mkv, if -o names no file.")
]
SkipExisting = Annotated[
    bool, option(FILES, "--skip-existing", None, "Keep outputs that exist, and do the rest.")
]
Resume = Annotated[
    bool,
    option(FILES, "--resume", None, "Keep a long clip's finished pieces, and go on from them when rerun."),
]
ReportPath = Annotated[
    str | None,
    option(
        REPORT,
        "--report",
        "PATH",
        "The JSON report; - is standard output. Default: the output's name with .json.",
    ),
]
NoReport = Annotated[bool, option(REPORT, "--no-report", None, "Write no report.")]
Compare = Annotated[
    Path | None,
    option(REPORT, "--compare", "PATH", "Also write a labelled picture of input, result and error."),
]
Recursive = Annotated[bool, option(BATCH, "-r --recursive", None, "Also take the folders inside a folder.")]
Jobs = Annotated[
    int | None,
    option(
        BATCH, "-j --jobs", "N", "Files at once, in processes that share the cores. Default: as many as pay."
    ),
]
Scheduler = Annotated[
    str | None,
    option(BATCH, "--scheduler", "ADDRESS", "Run on this trusted Dask cluster, over shared storage."),
]


@takes_options(*MASK_FLAGS, *FILL_FLAGS)
def run(
    inputs: Inputs,
    output: Output = None,
    format: OutputFormat = None,
    overwrite: Overwrite = False,
    skip_existing: SkipExisting = False,
    resume: Resume = False,
    compare: Compare = None,
    save_plan: SavePlan = None,
    report: ReportPath = None,
    no_report: NoReport = False,
    recursive: Recursive = False,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    quiet: Quiet = False,
    *,
    options: Options,
) -> None:
    """Fill in the masked parts of pictures, clips or arrays."""
    check_at_least("jobs", 1 if jobs is None else jobs, 1)
    check_apart("--report", report, "--no-report", no_report)
    check_apart("--jobs", jobs, "--scheduler", scheduler)
    if scheduler == "":
        raise InputError("--scheduler is empty. Give it a value, or leave it out.")

    from inpaint.batch.request import Request
    from inpaint.cli.execute import execute

    request = Request(
        tuple(map(Path, inputs)),
        options,
        output,
        recursive=recursive,
        overwrite=overwrite,
        skip_existing=skip_existing,
        resume=resume,
        compare=compare,
        save_plan=save_plan,
        report=None if report in (None, "-") else as_path("--report", report),
        report_files=not no_report and report != "-",
        format=format,
    )
    if "-" in (*inputs, output):
        from inpaint.cli.pipes import execute_piped

        execute_piped(request, "-" in inputs, scheduler, print_reports=report == "-", quiet=quiet)
    else:
        execute(request, jobs, scheduler, print_reports=report == "-", quiet=quiet)
