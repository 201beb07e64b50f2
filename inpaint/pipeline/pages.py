"""A TIFF of separate pictures, such as a scanned document: each page is filled on its own."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from inpaint.core.errors import InputError
from inpaint.core.progress import Callback, Progress, ignore
from inpaint.masks.decode import read_mask
from inpaint.masks.still import missing_in_still, read_drawn
from inpaint.media.formats import tiff
from inpaint.media.formats.tiff_pages import read_pages, write_pages
from inpaint.media.kinds import Format, decoding, format_of_suffix
from inpaint.media.still import as_stored, upright
from inpaint.pipeline.job import Job, Outcome
from inpaint.pipeline.restore import announcing
from inpaint.pipeline.still import compare_still, repair


def run_pages(job: Job, destination: Path, callback: Callback) -> Outcome:
    """The report's shape is the number of pages and then the first page's, which the comparison shows."""
    path = job.inputs[0]
    if job.reference is not None or not (job.keep_format or format_of_suffix(job.output) is Format.TIFF):
        raise InputError(f"The pages of {path} are filled one by one. Write a .tif, and give no --reference.")
    with decoding(path, Format.TIFF):
        stills = [upright(tiff.still_of(page)) for page in read_pages(path, job.settings.max_pixels)[0]]
    holes = [
        missing_in_still(still, job.masks, drawn, f"page {index + 1} of {path}", index)
        for index, (still, drawn) in enumerate(zip(stills, _drawn(job, len(stills)), strict=True))
    ]
    pages, outcomes = [], []
    with announcing(callback):
        for index, (still, missing) in enumerate(zip(stills, holes, strict=True)):
            callback(Progress("filling pages", index, len(stills)))
            repaired, changed, restored = repair(job, still, missing, None, ignore)
            pages.append(tiff.page_of(*as_stored(repaired, changed)))
            outcomes.append(restored.outcome)
            if index == 0:
                compare_still(job, still, repaired, restored)
    warnings = [
        *(warning for each in outcomes for warning in each.warnings),
        *write_pages(destination, pages),
    ]
    return replace(
        outcomes[0],
        shape=(len(pages), *outcomes[0].shape),
        missing_fraction=sum(map(np.count_nonzero, holes)) / sum(hole.size for hole in holes),
        warnings=tuple(dict.fromkeys(warnings)),
    )


def _drawn(job: Job, count: int) -> list[np.ndarray | None]:
    folder, max_pixels = job.masks.path, job.settings.max_pixels
    if folder is None or not folder.is_dir():
        return [read_drawn(job.masks, max_pixels)] * count
    from inpaint.media.clip.folder import picture_files

    files = picture_files(folder)
    if len(files) != count:
        raise InputError(
            f"{job.inputs[0]} has {count} pages but {folder} has {len(files)} masks. Give one each."
        )
    return [read_mask(file, max_pixels) for file in files]
