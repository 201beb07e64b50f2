"""Writing an array a row at a time, so that it need never be whole in memory."""

import zipfile
from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path
from typing import IO

import numpy as np
from numpy.lib import format as npy

from inpaint.media.kinds import Format


def write_rows(
    path: Path, rows: Iterable[np.ndarray], shape: tuple[int, ...], dtype: np.dtype, format: Format
) -> None:
    with ExitStack() as stack:
        file: IO[bytes] = stack.enter_context(path.open("wb"))
        if format is Format.NPZ:
            archive = stack.enter_context(zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED))
            file = stack.enter_context(archive.open("arr_0.npy", "w", force_zip64=True))
        npy.write_array_header_1_0(file, {"descr": dtype.str, "fortran_order": False, "shape": shape})
        for row in rows:
            file.write(row.tobytes())
