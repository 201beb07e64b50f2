"""Small pictures, and the command run inside the test's own process."""

import io
import json
import signal
import subprocess
import sys
import time
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from PIL import Image

from inpaint.cli import main

BOX = "20,16,8,6"
HOLE = np.s_[16:22, 20:28]


@dataclass
class Run:
    code: int
    stdout: str
    stderr: str


def invoke(*arguments):
    stdout, stderr = io.TextIOWrapper(io.BytesIO(), "utf-8"), io.StringIO()
    with redirect_stdout(stdout), redirect_stderr(stderr):
        try:
            main([str(argument) for argument in arguments])
        except SystemExit as stop:
            code = stop.code
    stdout.flush()
    assert "This is a bug" not in stderr.getvalue(), stderr.getvalue()
    return Run(code, stdout.buffer.getvalue().decode(), stderr.getvalue())


def repair(source, *options):
    """Run on one file, expect success, and return the report."""
    run = invoke("run", source, *options, "--report", "-", "--overwrite")
    assert run.code == 0, run.stderr
    return strict_json(run.stdout)


def repaired(source, *options):
    """The output's pixels, as Pillow reads them."""
    return load(repair(source, *options)["output"])


def refusal(*arguments):
    """Expect bad input, a short message, and no trace in the working folder. Return the message."""
    before = snapshot(Path())
    run = invoke(*arguments)
    assert run.code == 2, run.stderr
    assert len(run.stderr.splitlines()) == 1 and not run.stdout
    assert snapshot(Path()) == before
    return run.stderr


def snapshot(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def names(folder="."):
    return sorted(path.relative_to(folder).as_posix() for path in Path(folder).rglob("*") if path.is_file())


def strict_json(text):
    def refuse(constant):
        raise AssertionError(f"{constant} is not JSON")

    return json.loads(text, parse_constant=refuse)


def scene(height=48, width=64, seed=0):
    """A smooth colour picture with a little grain, which any method can fill."""
    rows, columns = np.indices((height, width))
    planes = [130 + 60 * np.sin(rows / (9 + k) + k + seed) * np.cos(columns / (14 - k)) for k in range(3)]
    grain = np.random.default_rng(seed).normal(0, 1, (height, width, 3))
    return (np.dstack(planes) + grain).astype(np.uint8)


def noise(shape, dtype=np.uint8, seed=0):
    return np.random.default_rng(seed).integers(0, np.iinfo(dtype).max, shape, dtype, endpoint=True)


def hole_mask(shape=(48, 64)):
    missing = np.zeros(shape[:2], bool)
    missing[HOLE] = True
    return missing


def painted(pixels, color=(255, 0, 255)):
    pixels = pixels.copy()
    pixels[HOLE] = color
    return pixels


def save(path, pixels, **options):
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    (pixels if isinstance(pixels, Image.Image) else Image.fromarray(pixels)).save(path, **options)
    return path


def load(path, mode=None):
    with Image.open(path) as image:
        return np.array(image.convert(mode) if mode else image)


def opened(path):
    image = Image.open(io.BytesIO(Path(path).read_bytes()))
    image.load()
    return image


def difference(first, second):
    return np.abs(first.astype(np.float64) - second)


# Far from converging, so the run is at work for as long as a test needs.
ENDLESS = "--sample-ratio 0.3 --method ihtr --rank 20,20,3 --tol 1e-300 --max-iter 1000000000".split()  # noqa: SIM905


def partial_files(folder="."):
    return list(Path(folder).glob(".inpaint-*"))


def start(*arguments, **options):
    """The real command, left running."""
    line = [sys.executable, "-m", "inpaint", *map(str, arguments)]
    # A job in a shell's background starts with Ctrl-C ignored.
    options.setdefault("preexec_fn", lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
    return subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, **options)


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.005)
    return found
