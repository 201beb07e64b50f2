"""inpaint and its peers behind one signature, and a way to measure one of them in a process of its own."""

import multiprocessing
import re
import resource
import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np
from PIL import Image

import inpaint

Filler = Callable[[np.ndarray, np.ndarray], np.ndarray]  # an 8-bit picture and its missing pixels


def ours(quality: str, image: np.ndarray, missing: np.ndarray, method: str = "auto") -> np.ndarray:
    return inpaint.fill(image, missing, method=method, quality=quality).data


def opencv(algorithm: int, image: np.ndarray, missing: np.ndarray) -> np.ndarray:
    return cv2.inpaint(image, missing.astype(np.uint8), 3, algorithm)


def fsr_fast(image: np.ndarray, missing: np.ndarray) -> np.ndarray:
    colour = image.ndim == 3
    result = np.zeros_like(image)
    source = cv2.cvtColor(image, cv2.COLOR_RGB2BGR) if colour else image
    cv2.xphoto.inpaint(source, np.uint8(255) * ~missing, result, cv2.xphoto.INPAINT_FSR_FAST)
    return result[..., ::-1] if colour else result


def shift_map(image: np.ndarray, missing: np.ndarray) -> np.ndarray:
    """In Lab, as its documentation asks."""
    colour = image.ndim == 3
    result = np.zeros_like(image)
    source = cv2.cvtColor(image, cv2.COLOR_RGB2Lab) if colour else image
    cv2.xphoto.inpaint(source, np.uint8(255) * ~missing, result, cv2.xphoto.INPAINT_SHIFTMAP)
    return cv2.cvtColor(result, cv2.COLOR_Lab2RGB) if colour else result


def biharmonic(image: np.ndarray, missing: np.ndarray) -> np.ndarray:
    from skimage.restoration import inpaint_biharmonic

    filled = inpaint_biharmonic(image, missing, channel_axis=-1 if image.ndim == 3 else None)
    return np.rint(255 * filled).astype(np.uint8)


def gmic(image: np.ndarray, missing: np.ndarray) -> np.ndarray:
    """A command, so its time includes its start and uncompressed files."""
    with tempfile.TemporaryDirectory() as folder:
        Image.fromarray(image).save(Path(folder, "in.pnm"))
        Image.fromarray(np.uint8(255) * missing).save(Path(folder, "mask.pnm"))
        line = "gmic -v -1 in.pnm mask.pnm inpaint_matchpatch[0] [1] cut[0] 0,255 round[0] output[0] out.pnm"
        subprocess.run(line.split(), cwd=folder, check=True, capture_output=True)
        return np.array(Image.open(Path(folder, "out.pnm")))


OURS: dict[str, Filler] = {quality: partial(ours, quality) for quality in ("fast", "balanced", "best")}
PEERS: dict[str, Filler] = {
    "telea": partial(opencv, cv2.INPAINT_TELEA),
    "navier-stokes": partial(opencv, cv2.INPAINT_NS),
    "biharmonic": biharmonic,
    **({"fsr-fast": fsr_fast, "shift-map": shift_map} if hasattr(cv2, "xphoto") else {}),
    **({"gmic": gmic} if shutil.which("gmic") else {}),
}
ALONE: dict[str, Filler] = {name: partial(ours, "balanced", method=name) for name in ("patch", "texture")}
FILLERS = OURS | ALONE | PEERS
TITLES = {
    **{quality: f"inpaint {quality}" for quality in OURS},
    **{method: f"inpaint --method {method}" for method in ALONE},
    "telea": "OpenCV Telea",
    "navier-stokes": "OpenCV Navier-Stokes",
    "biharmonic": "scikit-image biharmonic",
    "fsr-fast": "OpenCV FSR fast",
    "shift-map": "OpenCV shift-map",
    "gmic": "G'MIC matchpatch",
}


class Measurement(NamedTuple):
    results: list[np.ndarray]
    seconds: list[float]
    megabytes: float  # the process's peak, with Python and its libraries


def measure(name: str, cases: Sequence[tuple[np.ndarray, np.ndarray]]) -> Measurement:
    """Fill each (picture, missing), warm, in a new process. The filler never sees what the holes held."""
    blanked = [
        (np.where(np.atleast_3d(missing), 0, np.atleast_3d(image)).reshape(image.shape), missing)
        for image, missing in cases
    ]
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_measure_here, name, blanked).result()


def _measure_here(name: str, cases: list[tuple[np.ndarray, np.ndarray]]) -> Measurement:
    fill = FILLERS[name]
    fill(*warm_up_case())
    results, seconds = [], []
    for image, missing in cases:
        start = time.perf_counter()
        filled = fill(image, missing)
        seconds.append(time.perf_counter() - start)
        results.append(
            np.where(np.atleast_3d(missing), np.atleast_3d(filled), np.atleast_3d(image)).reshape(image.shape)
        )
    return Measurement(results, seconds, _peak_megabytes(name))


def warm_up_case() -> tuple[np.ndarray, np.ndarray]:
    """A thick stroke and a wide hole, so that every kernel is loaded."""
    missing = np.zeros((160, 160), bool)
    missing[10:20, 20:140] = missing[60:130, 60:130] = True
    return np.random.default_rng(0).integers(0, 256, (160, 160, 3), np.uint8), missing


def _peak_megabytes(name: str) -> float:
    """Linux only. Unlike ``getrusage``, the status file leaves out the parent's peak."""
    if name == "gmic":
        return resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024
    status = Path("/proc/self/status")
    found = re.search(r"VmHWM:\s*(\d+)", status.read_text()) if status.exists() else None
    return int(found[1]) / 1024 if found else float("nan")
