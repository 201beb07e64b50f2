"""Filling a file."""

import os
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from inpaint.batch.attempt import failure_in
from inpaint.batch.request import Request, list_jobs
from inpaint.core.choices import MAX_PIXELS
from inpaint.core.errors import InpaintError, InputError
from inpaint.core.options import Options, as_path
from inpaint.core.progress import Callback, Progress, ignore
from inpaint.pipeline.run import run_job

PathName = str | os.PathLike[str]
Numbers = str | Sequence[Any]  # as typed on the command line, or as numbers


def fill_file(
    input: PathName | Sequence[PathName],
    output: PathName | None = None,
    *,
    format: str | None = None,
    overwrite: bool = False,
    resume: bool = False,
    report: PathName | None = None,
    compare: PathName | None = None,
    save_plan: PathName | None = None,
    callback: Callback | None = None,
    frames: bool = False,
    pages: bool = False,
    mask: PathName | np.ndarray | Sequence[PathName | np.ndarray] | None = None,
    box: Numbers | None = None,
    mask_color: Numbers | None = None,
    mask_tolerance: float | None = None,
    mask_alpha: bool = False,
    mask_nodata: bool = False,
    find: str | Sequence[str] | None = None,
    text: str | None = None,
    within: Numbers | None = None,
    sensitivity: str | None = None,
    track: Numbers | None = None,
    track_at: str | float | Sequence[str | float] | None = None,
    select: Numbers | None = None,
    plan: PathName | None = None,
    keep: Numbers | None = None,
    keep_object: Numbers | None = None,
    holes: str | None = None,
    invert_mask: bool = False,
    dilate: int = 0,
    resize_mask: bool = False,
    extend: Numbers | int | None = None,
    time: str | Sequence[str] | None = None,
    sample_ratio: float | None = None,
    sample_unit: str | None = None,
    tucker_rank: Numbers | None = None,
    method: str = "auto",
    quality: str | None = None,
    copy_from: Numbers | None = None,
    rank: Numbers | None = None,
    tau: float | None = None,
    xi: float | None = None,
    tol: float | None = None,
    max_iter: int | None = None,
    svd: str | None = None,
    seed: int = 0,
    reference: PathName | None = None,
    estimate: bool = False,
    lossless: bool = False,
    codec: str | None = None,
    crf: float | None = None,
    bitrate: int | str | None = None,
    encoder_option: str | Sequence[str] | Mapping[str, Any] | None = None,
    copy_unchanged: bool = False,
    excerpt: str | None = None,
    max_pixels: int = MAX_PIXELS,
) -> dict[str, Any]:
    """Do what ``inpaint run`` does for one input, to the same pixels, on any thread and without printing.

    Parameters
    ----------
    input : path
        A picture, clip or array. With ``frames``, a folder or a list of the frames' files.
    output : path, optional
        As ``-o``. The default is ``NAME.inpainted.EXT`` beside the input.
    format : str, optional
        As ``--format``: the suffix of an output that is named after the input.
    resume : bool
        As ``--resume``: a long clip's finished pieces outlast an interruption, and the same call goes on.
    report : path, optional
        Where to write the report. By default it is only returned.
    save_plan : path, optional
        As ``--save-plan``: where to write all that was marked and found, for ``plan`` to use again.
    callback : callable, optional
        Called with a `Progress` now and then. If it raises an exception, the work stops and leaves nothing
        but the pieces that ``resume`` keeps.
    mask : path or array of bool, or a list of them
        In an array, True is filled.

    The others are the command's options, under their names in the report's ``settings``, so that
    ``fill_file(path, **report["settings"])`` repeats a run. A repeatable one takes a value or a list.

    Returns
    -------
    dict
        The report.

    Raises
    ------
    InputError
        If an argument or a file is unusable. The message spells an option as the command does.
    InpaintError
        If the work fails.
    """
    options = Options.of(
        frames=frames,
        pages=pages,
        mask=mask,
        box=box,
        mask_color=mask_color,
        mask_tolerance=mask_tolerance,
        mask_alpha=mask_alpha,
        mask_nodata=mask_nodata,
        find=find,
        text=text,
        within=within,
        sensitivity=sensitivity,
        track=track,
        track_at=track_at,
        select=select,
        keep_object=keep_object,
        plan=plan,
        keep=keep,
        holes=holes,
        invert_mask=invert_mask,
        dilate=dilate,
        resize_mask=resize_mask,
        extend=extend,
        time=time,
        sample_ratio=sample_ratio,
        sample_unit=sample_unit,
        tucker_rank=tucker_rank,
        method=method,
        quality=quality,
        copy_from=copy_from,
        rank=rank,
        tau=tau,
        xi=xi,
        tol=tol,
        max_iter=max_iter,
        svd=svd,
        seed=seed,
        reference=reference,
        estimate=estimate,
        lossless=lossless,
        codec=codec,
        crf=crf,
        bitrate=bitrate,
        encoder_option=encoder_option,
        copy_unchanged=copy_unchanged,
        excerpt=excerpt,
        max_pixels=max_pixels,
    )
    inputs = tuple(
        as_path("The input", each) for each in (input if isinstance(input, list | tuple) else [input])
    )
    request = Request(
        inputs,
        options,
        output=None if output is None else os.fspath(output),
        format=format,
        overwrite=overwrite,
        resume=resume,
        compare=None if compare is None else as_path("--compare", compare),
        save_plan=None if save_plan is None else as_path("--save-plan", save_plan),
        report=None if report is None else as_path("--report", report),
        report_files=report is not None,
    )
    if not inputs or request.is_batch:
        raise InputError("fill_file takes one input. Call it for each file, or pass frames=True for a clip.")
    try:
        result = run_job(list_jobs(request).jobs[0], partial(_call_back, callback or ignore))
    except _Cancelled as stop:
        raise stop.args[0] from None
    if failure := failure_in(result):
        raise InpaintError(failure)
    return result


class _Cancelled(BaseException):
    """Carries a callback's exception past the code that would take it for a bad file or a full disk."""


def _call_back(callback: Callback, progress: Progress) -> None:
    try:
        callback(progress)
    except Exception as error:
        raise _Cancelled(error) from None
