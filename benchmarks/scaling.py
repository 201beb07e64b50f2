"""How the photo methods scale with area, hole size and cores, and what compiling them costs.

    python -m benchmarks.scaling FOLDER [area] [hole] [cores] [compile] [large]

FOLDER holds photos of at least 256×256, which are tiled or enlarged. ``large``, half of 25 megapixels
missing, runs only when named.
"""

import argparse
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from unittest import mock

import cv2
import numpy as np
from PIL import Image

from benchmarks.damage import KINDS
from benchmarks.fillers import FILLERS, TITLES, measure
from benchmarks.photos import SUFFIXES
from benchmarks.tables import print_table
from inpaint.core.metrics import psnr, texture_ratio

COMPILE = """
import time, inpaint
from benchmarks.fillers import warm_up_case
from benchmarks.scaling import print_vector_widths
start = time.perf_counter()
inpaint.fill(*warm_up_case())
print(f"\\nCompiling patch and texture: {time.perf_counter() - start:.0f} s")
print_vector_widths()
"""


def half_missing(photo: np.ndarray, height: int, width: int) -> tuple[np.ndarray, np.ndarray]:
    tiled = np.pad(photo, ((0, height), (0, width), (0, 0)), "symmetric")[:height, :width]
    return tiled, KINDS["random50"](tiled.shape, np.random.default_rng(0))


def area(photo: np.ndarray) -> None:
    sides = (256, 810, 512, 1619)
    seconds = measure("balanced", [half_missing(photo, side, side) for side in sides]).seconds
    rows = (
        [
            f"{sides[at]}² to {sides[at + 1]}²",
            *(f"{value:.2f}" for value in (*seconds[at : at + 2], seconds[at + 1] / seconds[at])),
        ]
        for at in (0, 2)
    )
    print_table(["Half missing, 10 times the area", "Small, seconds", "Large, seconds", "Ratio"], rows)


def large(photo: np.ndarray) -> None:
    _, seconds, megabytes = measure("balanced", [half_missing(photo, 4100, 6100)])
    print_table(
        ["Half missing", "Seconds", "Peak MB"], [["25 megapixels", f"{seconds[0]:.0f}", f"{megabytes:.0f}"]]
    )


def hole(photo: np.ndarray) -> None:
    enlarged = cv2.resize(photo, (6000, 4000), interpolation=cv2.INTER_CUBIC)
    missing = np.zeros(enlarged.shape[:2], bool)
    missing[1500:2500, 2500:3500] = True
    rows = []
    for name in [name for name in ("balanced", "gmic") if name in FILLERS]:
        (result,), (seconds,), megabytes = measure(name, [(enlarged, missing)])
        figures = psnr(result, enlarged, 255, missing), texture_ratio(result, enlarged, missing), seconds
        rows.append([TITLES[name], *(f"{value:.2f}" for value in figures), f"{megabytes:.0f}"])
    print_table(["A 1000×1000 hole in 24 megapixels", "dB", "Texture ratio", "Seconds", "Peak MB"], rows)


def cores(photo: np.ndarray) -> None:
    random = np.random.default_rng(0)
    big, _ = half_missing(photo, 1024, 1536)
    cases = {
        "Half of 256×256": half_missing(photo, 256, 256),
        "Text over 1536×1024": (big, KINDS["text"](big.shape, random)),
        "Two holes": (photo, KINDS["hole"](photo.shape, random)),
    }
    times = []
    for count in "12":
        with mock.patch.dict(os.environ, INPAINT_THREADS=count, OPENCV_FOR_THREADS_NUM=count):
            times.append(np.reshape(measure("balanced", [*cases.values()] * 2).seconds, (2, -1)).min(axis=0))
    rows = (
        [name, f"{one:.2f}", f"{two:.2f}", f"{one / two:.2f}"]
        for name, one, two in zip(cases, *times, strict=True)
    )
    print_table(["Damage", "One thread, seconds", "Two threads", "Speed-up"], rows)


def compile_afresh(_: np.ndarray) -> None:
    with tempfile.TemporaryDirectory() as cache:
        subprocess.run(
            [sys.executable, "-c", COMPILE], env={**os.environ, "NUMBA_CACHE_DIR": cache}, check=True
        )


def print_vector_widths() -> None:
    """Count the x86 multiply-adds in the hot kernels, which must have been compiled in this process."""
    from inpaint.methods.kernels import canvas
    from inpaint.methods.patch import penalty, predict, search
    from inpaint.methods.texture import field

    hot = [search._match, penalty._fit, penalty._apply, predict._predict]
    rows = []
    for kernel in [*hot, canvas._filter_spans, field._sweep]:
        code = kernel.inspect_asm(kernel.signatures[0])
        counts = (len(re.findall(rf"vfn?m(?:add|sub)\d+{kind}\s", code)) for kind in ("ps", "ss"))
        rows.append(
            [f"`{kernel.__name__}`", *counts, "512" if "%zmm" in code else "256" if "%ymm" in code else "128"]
        )
    print_table(["Kernel", "Vector multiply-adds", "Scalar", "Register bits"], rows)


PARTS = {"area": area, "hole": hole, "cores": cores, "compile": compile_afresh, "large": large}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    options = parser.parse_args()
    photos = sorted(path for path in options.folder.glob("*") if path.suffix.lower() in SUFFIXES)
    if not photos or set(options.parts) - set(PARTS):
        parser.error("give a folder of photos, and parts from the list")
    photo = np.array(Image.open(photos[0]).convert("RGB"))
    for part in options.parts or [part for part in PARTS if part != "large"]:
        PARTS[part](photo)


if __name__ == "__main__":
    main()
