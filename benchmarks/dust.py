"""What ``--find dust`` gains on scans and film, what it costs a clean picture, and how long it takes.

    python -m benchmarks.dust FOLDER [scans] [clean] [film] [speed]

FOLDER is the test data. The peer is the dust filter of photo editors: a median, where it differs enough.
"""

import argparse
import resource
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import cv2
import numpy as np
from PIL import Image

import inpaint
from benchmarks import dusting
from benchmarks.tables import print_table
from inpaint.media.kinds import Format
from inpaint.media.still import read_still, write_still

MEDIAN_LEVELS = 80
PEER = "5×5 median"


def load(path: Path) -> np.ndarray:
    with Image.open(path) as file:
        return np.array(file.convert("RGB"))


def median_filtered(picture: np.ndarray) -> np.ndarray:
    median = cv2.medianBlur(picture, 5)
    return np.where(cv2.absdiff(picture, median).max(axis=2, keepdims=True) > MEDIAN_LEVELS, median, picture)


def repaired(values: np.ndarray) -> np.ndarray:
    """A picture or a clip, after the whole command."""
    with tempfile.TemporaryDirectory() as name:
        source, output = Path(name, "in"), Path(name, "out")
        source.mkdir()
        for index, frame in enumerate(values.reshape(-1, *values.shape[-3:])):
            Image.fromarray(frame).save(source / f"{index:03}.png", compress_level=1)
        if values.ndim == 3:
            return load(inpaint.fill_file(source / "000.png", find="dust")["output"])
        inpaint.fill_file(source, output=f"{output}/", frames=True, find="dust")
        return np.stack([load(path) for path in sorted(output.glob("*.png"))])


def gain(dusty: np.ndarray, result: np.ndarray, clean: np.ndarray) -> float:
    before, after = (np.mean((each.astype(np.float32) - clean) ** 2) for each in (dusty, result))
    return float(10 * np.log10(before / after))


def scans(folder: Path) -> None:
    real, drawn = folder / "dust/scans", folder / "dust/drawn"
    sets = {
        f"`scans/{path.stem}`": [(load(path), load(real / "retouched" / path.name))]
        for path in sorted(real.glob("*.jpg"))
    }
    sets["`drawn/`, mean"] = [(load(path), load(drawn / "clean" / path.name)) for path in drawn.glob("*.png")]
    for name in ("scenes", "buildings"):
        random = np.random.default_rng(0)
        photos = [dusting.as_film(load(path), random) for path in sorted(folder.glob(f"holes/{name}/*.png"))]
        sets[f"`holes/{name}/`, mean"] = [(dusting.dusted_scan(each, random), each) for each in photos]

    def mean_gain(
        method: Callable[[np.ndarray], np.ndarray], pairs: list[tuple[np.ndarray, np.ndarray]]
    ) -> str:
        return f"{np.mean([gain(dusty, method(dusty), clean) for dusty, clean in pairs]):+.1f}"

    rows = (
        [name, mean_gain(repaired, pairs), mean_gain(median_filtered, pairs)] for name, pairs in sets.items()
    )
    print_table(["Gain, dB", "inpaint", PEER], rows)


def clean(folder: Path) -> None:
    photos = [*folder.glob("photos/*.png"), *folder.glob("holes/*/*.png"), *folder.glob("holes/*/*.jpg")]
    sets = {
        f"{len(photos)} photos": [load(path) for path in photos],
        "4 pages of text": [dusting.page_of_text(1100, 850, size) for size in (10, 14, 22, 40)],
    }

    def rows() -> Iterator[list[str]]:
        for name, pictures in sets.items():
            peers = [(median_filtered(each) != each).any(axis=2).mean() for each in pictures]
            for sensitivity in ("normal", "high"):
                ours = [inpaint.find(each, "dust", sensitivity=sensitivity).mean() for each in pictures]
                shares = (f"{sum_up(each):.3%}" for each in (ours, peers) for sum_up in (np.mean, max))
                yield [f"{name}, `{sensitivity}`", *shares]

    print_table(["Pixels changed", "inpaint, mean", "Worst", f"{PEER}, mean", "Worst"], rows())


def film(folder: Path) -> None:
    def rows() -> Iterator[list[str]]:
        for clip in sorted(folder.glob("video/*/frames")):
            frames = np.stack([load(path) for path in sorted(clip.iterdir())])
            dusty = dusting.dusted_film(frames, np.random.default_rng(0))
            results = repaired(dusty), np.stack([median_filtered(frame) for frame in dusty])
            gains = (f"{gain(dusty, result, frames):+.1f}" for result in results)
            yield [clip.parent.name, *gains, f"{inpaint.find_video(frames, 'dust').mean():.3%}"]

    print_table(["Clip", "inpaint, dB", f"{PEER}, dB", "Marked in the clean clip"], rows())


def speed(folder: Path) -> None:
    with (
        tempfile.TemporaryDirectory() as name,
        ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool,
    ):
        path = Path(name, "scan.png")
        pool.submit(_write_large_scan, folder / "dust/scans/cameras.jpg", path).result()
        copying, finding, gigabytes = pool.submit(_time_large_scan, path).result()
    rows = (
        [clock, *(f"{value:.2f}" for value in (copy, find, find / copy, gigabytes))]
        for clock, copy, find in zip(("Seconds", "CPU-seconds"), copying, finding, strict=True)
    )
    print_table(["6000×4000", "Reading and writing a PNG", "Finding", "Ratio", "Peak GB"], rows)


def _clocks() -> np.ndarray:
    return np.array([time.perf_counter(), time.process_time()])


def _write_large_scan(source: Path, path: Path) -> None:
    large = cv2.resize(load(source), (6000, 4000), interpolation=cv2.INTER_CUBIC)
    Image.fromarray(dusting.as_film(large, np.random.default_rng(0))).save(path, compress_level=1)


def _time_large_scan(path: Path) -> tuple[np.ndarray, np.ndarray, float]:
    """The best of two runs each."""
    copying, finding = [], []
    for _ in range(2):
        start = _clocks()
        scan = read_still(path, 10**8)
        changed = np.ones(scan.pixels.shape[:2], bool)
        write_still(path.with_stem("copy"), scan, changed=changed, format=Format.PNG, lossless=False)
        copying.append((copied := _clocks()) - start)
        inpaint.find(scan.pixels, "dust")
        finding.append(_clocks() - copied)
    return np.min(copying, 0), np.min(finding, 0), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def main() -> None:
    parts = {part.__name__: part for part in (scans, clean, film, speed)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}; all if none is named")
    arguments = parser.parse_args()
    for name in arguments.parts or parts:
        parts[name](arguments.folder)


if __name__ == "__main__":
    main()
