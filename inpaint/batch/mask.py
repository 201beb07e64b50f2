"""Naming and checking the files of ``inpaint mask``, and writing them."""

from dataclasses import dataclass, replace
from pathlib import Path

from inpaint.batch.clashes import check_clashes, check_plan_place
from inpaint.batch.listing import MASK_MARK
from inpaint.batch.request import Request, named, single_job
from inpaint.core.progress import Callback, Stage
from inpaint.media.atomic import check_writable
from inpaint.media.contents import Kind, kind_of
from inpaint.pipeline.array import ArrayInput
from inpaint.pipeline.clip import ClipInput
from inpaint.pipeline.input import Input
from inpaint.pipeline.job import Outcome
from inpaint.pipeline.pages import PagesInput
from inpaint.pipeline.preview import write_masks
from inpaint.pipeline.route import open_input


@dataclass(frozen=True)
class WrittenMask:
    source: Path
    mask: Path
    preview: Path
    outcome: Outcome
    is_first_frame: bool  # the mask is only that of a clip's first frame


def write_mask(request: Request, all_frames: bool, callback: Callback) -> WrittenMask:
    """The input is opened as by a run with no ``-o``. The request's ``compare`` is the preview."""
    from inpaint.core.jit import announce_compilation

    callback(Stage.READING.at())
    run = single_job(replace(request, output=None, report_files=False))
    source = open_input(run)
    place = named(source.path)
    stem = place.name if place.is_dir() else place.stem
    given = request.place if request.output else None
    output = given or place.with_name(f"{stem}{MASK_MARK}{_suffix(source, all_frames)}")
    preview = request.compare or named(output).with_name(f"{named(output).stem}.preview.png")
    job = replace(run, output=output, compare=preview)
    check_clashes([job])
    for path in (output, preview):
        check_writable(path, request.overwrite)
    check_plan_place(job)
    with announce_compilation(callback):
        source.outcome.missing_fraction = write_masks(source, job, all_frames, callback)
    is_first_frame = isinstance(source, ClipInput) and not all_frames
    return WrittenMask(source.path, output, preview, source.outcome, is_first_frame)


def _suffix(source: Input, all_frames: bool) -> str:
    if isinstance(source, ArrayInput):
        return ".npy"
    if all_frames and isinstance(source, ClipInput | PagesInput):
        return ".mkv" if isinstance(source, ClipInput) else "s"  # NAME.masks, a folder
    is_stack = not source.options.frames and kind_of(source.path) is Kind.ARRAY
    return ".npy" if is_stack and not source.options.pages else ".png"
