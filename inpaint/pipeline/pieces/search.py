"""Keeping what the finders and the tracker found, since that can take as long as the repair."""

from functools import partial
from pathlib import Path

import numpy as np

from inpaint.core.progress import Callback
from inpaint.masks.clip import ClipMasks
from inpaint.masks.combine import Masks
from inpaint.masks.series import MaskSeries
from inpaint.masks.source import Subject
from inpaint.media.atomic import CheckedFile
from inpaint.media.clip import Clip
from inpaint.pipeline.checkpoint import Checkpoints, Note
from inpaint.pipeline.report import plain

_ENTRY = "search"
_SUM = "masks.npz"


def kept_search(clip: Clip, masks: Masks, checkpoints: Checkpoints, callback: Callback) -> ClipMasks:
    """`ClipMasks` from the checkpoints, or else made and put there. ``masks`` ends up the same either way."""
    if (note := checkpoints.get(_ENTRY)) is None:
        found = ClipMasks(clip, masks, callback)
        checkpoints.put(_ENTRY, partial(_write, found.series, masks))
        return found
    folder = checkpoints.folder / _ENTRY
    for number, (source, kept) in enumerate(zip(masks.sources, note["sources"], strict=True)):
        if kept is None:
            source.prepare(Subject.of_clip(clip), callback)
        else:
            source.found, source.warnings = kept["found"], kept["warnings"]
            source.recall(_load(folder / f"{number}.npz"))
    return ClipMasks(clip, masks, callback, MaskSeries.of_arrays(_load(folder / _SUM)))


def _write(series: MaskSeries, masks: Masks, folder: Path) -> Note:
    _save(folder / _SUM, series.as_arrays())
    sources: list[Note | None] = []
    for number, source in enumerate(masks.sources):
        if (arrays := source.remembered()) is not None:
            _save(folder / f"{number}.npz", arrays)
        sources.append(None if arrays is None else {"found": source.found, "warnings": source.warnings})
    return {"sources": plain(sources)}


def _save(path: Path, arrays: dict[str, np.ndarray]) -> None:
    with CheckedFile(path) as file:
        np.savez(file, allow_pickle=False, **arrays)


def _load(path: Path) -> dict[str, np.ndarray]:
    with np.load(path, allow_pickle=False) as arrays:
        return dict(arrays)
