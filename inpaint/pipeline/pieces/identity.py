"""A name for all that decides a job's pieces, so that those of another job are never taken for its own."""

import hashlib
import json
from pathlib import Path
from typing import Any

import numpy as np

from inpaint.core.errors import InputError
from inpaint.core.version import __version__
from inpaint.media.clip import Clip, Destination
from inpaint.pipeline.job import Job

FORMAT_VERSION = 2  # of all that is kept
_WITHOUT_EFFECT = ("reference", "estimate", "max_pixels")  # on the frames


def identity_of(job: Job, clip: Clip, destination: Destination) -> str:
    """Files count by their contents. A folder of frames is too large for that, and counts by its listing."""
    import av

    options = {name: value for name, value in vars(job.options).items() if name not in _WITHOUT_EFFECT}
    try:
        facts = {
            "versions": [__version__, av.__version__, av.library_versions],
            "input": [_listed(file) for file in clip.files] if clip.path.is_dir() else _contents(clip.path),
            "options": options
            | {
                "mask": [_contents(each) for each in job.options.mask],
                "plan": job.options.plan and _contents(job.options.plan),
            },
            "output": [type(destination).__name__, job.keep_format, destination.details],
        }
    except OSError as error:
        raise InputError(f"Cannot read {error.filename}: {error.strerror}.") from None
    digest = hashlib.sha256(json.dumps(facts, default=repr, sort_keys=True).encode()).hexdigest()
    return f"v{FORMAT_VERSION}-{digest[:24]}"


def _listed(file: Path) -> list[Any]:
    status = file.stat()
    return [file.name, status.st_size, status.st_mtime_ns]


def _contents(given: Path | np.ndarray) -> Any:
    if not isinstance(given, Path):
        return [given.shape, hashlib.sha256(np.ascontiguousarray(given).data).hexdigest()]
    if given.is_dir():
        files = (each for each in given.iterdir() if each.is_file() and not each.name.startswith("."))
        return {file.name: _contents(file) for file in files}
    with given.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
