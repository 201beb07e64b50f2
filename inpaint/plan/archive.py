"""The file beside a plan that holds its masks and mattes: a NumPy archive, with nothing pickled.

Each mark's arrays are named after their digest, so a plan never takes those of another for its own.
"""

import hashlib
import zipfile
import zlib
from collections.abc import Iterable
from dataclasses import astuple, replace
from pathlib import Path

import numpy as np

from inpaint.core.boxes import Box
from inpaint.media.atomic import CheckedFile
from inpaint.methods.scale import Scale
from inpaint.plan.marks import Cover, Mark
from inpaint.plan.series import MaskSeries
from inpaint.repair.unblend import Matte

Arrays = dict[str, np.ndarray]

_MATTE = ("clear", "hidden", "gain", "offset", "noises")


def arrays_of(mark: Mark) -> Arrays:
    cover = mark.cover
    assert cover is not None
    arrays = cover.series.as_arrays() | {"boxes": np.array([cover.place, cover.box], np.int64)}
    arrays["seen"] = _ends(cover.seen)
    if matte := mark.matte:
        arrays |= {name: getattr(matte, name) for name in _MATTE}
        arrays["matte_box"], arrays["matte_frames"] = np.array(matte.box, np.int64), _ends(mark.matte_frames)
        arrays["levels"] = np.array([matte.opacity, *astuple(matte.scale)], np.float64)
    return arrays


def with_arrays(mark: Mark, arrays: Arrays) -> Mark:
    """The reverse of `arrays_of`."""
    place, box = (Box(*each) for each in arrays["boxes"].tolist())
    seen = range(*arrays["seen"].tolist()) if arrays["seen"].size else None
    mark = replace(mark, cover=Cover(MaskSeries.of_arrays(arrays), place, box, seen))
    if "levels" not in arrays:
        return mark
    opacity, *scale = arrays["levels"].tolist()
    planes = {name: arrays[name] for name in _MATTE}
    matte = Matte(box=Box(*arrays["matte_box"].tolist()), opacity=opacity, scale=Scale(*scale), **planes)
    return replace(mark, matte=matte, matte_frames=range(*arrays["matte_frames"].tolist()))


def name_of(arrays: Arrays) -> str:
    digest = hashlib.sha256()
    for name, values in sorted(arrays.items()):
        digest.update(f"{name}{values.shape}".encode() + values.tobytes())
    return digest.hexdigest()[:12]


def write_archive(path: Path, groups: Iterable[Arrays]) -> None:
    members = {
        f"{name}/{part}": values
        for each in groups
        for name in [name_of(each)]
        for part, values in each.items()
    }
    with CheckedFile(path) as file:
        np.savez_compressed(file, allow_pickle=False, **members)


def read_archive(path: Path) -> dict[str, Arrays]:
    """The sound groups, by name. Raises `OSError`, or `ValueError` if the file is damaged."""
    groups: dict[str, Arrays] = {}
    try:
        with path.open("rb") as file, np.lib.npyio.NpzFile(file, allow_pickle=False) as archive:
            for member in archive.files:
                name, part = member.split("/")
                groups.setdefault(name, {})[part] = np.asarray(archive[member])
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError) as error:
        raise ValueError(error) from error
    return {name: arrays for name, arrays in groups.items() if name == name_of(arrays)}


def _ends(frames: range | None) -> np.ndarray:
    return np.array([] if frames is None else [frames.start, frames.stop], np.int64)
