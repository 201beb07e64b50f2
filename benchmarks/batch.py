"""The command around the methods: its start, batches, large files, and how much a JPEG changes.

    python -m benchmarks.batch --data FOLDER [start] [specks] [batch] [large] [jpeg] [huge]

FOLDER/photos holds photos of 768×512 pixels. ``huge``, a 200-megapixel photo, runs only when named.
Needs Linux, for the memory figures and to hold a run to one core.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from contextlib import chdir
from pathlib import Path

import cv2
import numpy as np
from PIL import Image

from benchmarks.tables import print_table
from inpaint.batch.request import Request, list_jobs
from inpaint.core.options import Options
from inpaint.pipeline.job import Job
from inpaint.pipeline.run import run_job

COMMAND = [sys.executable, "-m", "inpaint"]
BATCH_FILES, BATCH_SIDE = 200, 128
JPEG_QUALITY = 90
# A child's peak memory starts at its parent's, so a small process stands between us and the command.
PEAK = (
    "import resource as r, subprocess as s, sys; s.run(sys.argv[1:], check=True); print(r.getrusage(-1)[2])"
)
TELEA = (
    "import cv2; photo, mask = cv2.imread('photo.png'), cv2.imread('mask.png', 0); "
    "cv2.imwrite('telea.png', cv2.inpaint(photo, mask, 3, cv2.INPAINT_TELEA))"
)


def start(photos: list[np.ndarray]) -> None:
    lines = {
        'python -c "import typer, rich.console"': [sys.executable, "-c", "import typer, rich.console"],
        "inpaint --help": [*COMMAND, "--help"],
        "inpaint run --help": [*COMMAND, "run", "--help"],
    }
    times = np.min([[timed(line) for line in lines.values()] for _ in range(15)], axis=0)
    rows = [
        (f"`{name}`", f"{own:.3f}", f"{own / times[0]:.2f}") for name, own in zip(lines, times, strict=True)
    ]
    print_table(["Command", "Seconds, best of 15", "Ratio"], rows)


def specks(photos: list[np.ndarray]) -> None:
    missing = np.zeros((256, 256), np.uint8)
    for centre in np.random.default_rng(0).integers(10, 246, (5, 2)).tolist():
        cv2.circle(missing, centre, 2, 255, cv2.FILLED)
    source, mask = saved(photos[0][:256, :256], missing, ".png")
    ours = [*COMMAND, "run", source, "--mask", mask, "--overwrite", "-q"]
    lines = {
        "A Python script that calls OpenCV's Telea": [sys.executable, "-c", TELEA],
        "`inpaint run`": ours,
    }
    times = np.min([[timed(line) for line in lines.values()] for _ in range(7)], axis=0).tolist()
    times.append(timed(["env", f"NUMBA_CACHE_DIR={Path('empty').absolute()}", *ours]))
    rows = [
        (name, f"{own:.2f}", f"{own / times[0]:.1f}")
        for name, own in zip([*lines, "Its first run, which compiles"], times, strict=True)
    ]
    print_table(["Five specks in a 256×256 PNG", "Seconds", "Ratio"], rows)


def batch(photos: list[np.ndarray]) -> None:
    folder, mask = Path("small"), Path("small-mask.png")
    folder.mkdir()
    Image.fromarray(scratches((BATCH_SIDE, BATCH_SIDE), 3)).save(mask)
    rng = np.random.default_rng(0)
    for index in range(BATCH_FILES):
        photo = photos[index % len(photos)]
        top, left = rng.integers(np.subtract(photo.shape[:2], BATCH_SIDE))
        Image.fromarray(photo[top:, left:][:BATCH_SIDE, :BATCH_SIDE]).save(folder / f"{index}.png")
    jobs = list_jobs(Request((folder,), Options(mask=mask), output="out", overwrite=True)).jobs
    run_job(jobs[0])  # imports and compilation are not a file's own time
    alone = sum(run_job(job)["seconds"] for job in jobs)
    line = [*COMMAND, "run", folder, "--mask", mask, "-o", "out", "--overwrite", "-q"]
    cores = sorted(os.sched_getaffinity(0))
    times = {"one core": timed(line, cores[:1]), "two cores": timed(line, cores[:2])}
    times |= {f"two cores, `--jobs {count}`": timed([*line, "--jobs", count], cores[:2]) for count in (1, 2)}
    rows = [("Sum of the files' times in one warm process", f"{alone:.1f}", "1.00", "")]
    for name, own in times.items():
        rows.append(
            (f"The command on {name}", f"{own:.1f}", f"{own / alone:.2f}", f"{times['one core'] / own:.2f}")
        )
    print_table(
        [f"{BATCH_FILES} scratched PNGs of {BATCH_SIDE}×{BATCH_SIDE}", "Seconds", "Over the sum", "Speed-up"],
        rows,
    )


def large(photos: list[np.ndarray], size: tuple[int, int] = (6144, 4096), repeats: int = 3) -> None:
    """One photo with its scratches, alone and set into an enlargement of itself with a camera's grain."""
    photo, missing = photos[0], scratches(photos[0].shape[:2], 12)
    big = cv2.resize(photo, size, interpolation=cv2.INTER_CUBIC)
    for index, strip in enumerate(np.array_split(big, 64)):
        strip[:] = np.clip(
            strip + np.random.default_rng(index).integers(-3, 4, strip.shape, np.int16), 0, 255
        )
    big_missing = np.zeros(big.shape[:2], np.uint8)
    place = np.s_[1600 : 1600 + photo.shape[0], 2400 : 2400 + photo.shape[1]]
    big[place], big_missing[place] = photo, missing
    rows = []
    for suffix in (".png", ".jpg", ".tif"):
        (small_time, _), (big_time, peak) = (
            measured(*saved(pixels, mask, suffix), repeats)
            for pixels, mask in ((photo, missing), (big, big_missing))
        )
        rows.append(
            (suffix, f"{small_time:.2f}", f"{big_time:.2f}", f"{big_time / small_time:.2f}", f"{peak:.2f}")
        )
    print_table(["Format", "768×512, seconds", f"{size[0]}×{size[1]}, seconds", "Ratio", "Peak GB"], rows)


def huge(photos: list[np.ndarray]) -> None:
    large(photos, (16320, 12288), repeats=1)


def jpeg(photos: list[np.ndarray]) -> None:
    """What happens to the known pixels, beside saving the same fill again with the file's own tables."""
    rows = []
    for name, make in (("Scratches", lambda shape: scratches(shape, 12)), ("A 96×64 box", box)):
        figures = []
        for photo in photos:
            missing = make(photo.shape[:2])
            source, mask = saved(photo, missing, ".jpg")
            for output in ("edited.jpg", "filled.png"):
                run_job(Job((source,), Path(output), Options(mask=mask), overwrite=True))
            with Image.open(source) as old, Image.open("filled.png") as filled:
                filled.save("resaved.jpg", qtables=old.quantization, subsampling="4:2:0")
            figures.append(
                [changes(source, Path(each), missing > 0) for each in ("edited.jpg", "resaved.jpg")]
            )
        for way, (share, levels, reach, size) in zip(
            ("inpaint", "Pillow, same tables"), np.mean(figures, axis=0), strict=True
        ):
            rows.append((name, way, f"{share:.1%}", f"{levels:.1f}", f"{reach:.0f}", f"{size:.0%}"))
    print_table(
        ["Mask", "Written by", "Known pixels changed", "By, levels", "Farthest, pixels", "File size"], rows
    )


def changes(source: Path, output: Path, missing: np.ndarray) -> tuple[float, ...]:
    before, after = (cv2.imread(str(path)).astype(int) for path in (source, output))
    difference = np.abs(after - before)
    changed = difference.any(axis=2) & ~missing
    distance = cv2.distanceTransform((~missing).view(np.uint8), cv2.DIST_C, 3)
    share, size = changed.sum() / (~missing).sum(), output.stat().st_size / source.stat().st_size
    return share, difference[changed].mean(), distance[changed].max(), size


def scratches(shape: Sequence[int], count: int) -> np.ndarray:
    rng, missing = np.random.default_rng(0), np.zeros(shape, np.uint8)
    for _ in range(count):
        ends = rng.integers(0, shape[::-1], (2, 2)).tolist()
        cv2.line(missing, *ends, 255, int(rng.integers(1, 4)))
    return missing


def box(shape: Sequence[int]) -> np.ndarray:
    return cv2.rectangle(np.zeros(shape, np.uint8), (203, 205, 96, 64), 255, cv2.FILLED)


def saved(pixels: np.ndarray, missing: np.ndarray, suffix: str) -> tuple[Path, Path]:
    source, mask = Path("photo" + suffix), Path("mask.png")
    options = {".jpg": [cv2.IMWRITE_JPEG_QUALITY, JPEG_QUALITY], ".tif": [cv2.IMWRITE_TIFF_COMPRESSION, 1]}
    cv2.imwrite(str(source), pixels[..., ::-1], options.get(suffix, [cv2.IMWRITE_PNG_COMPRESSION, 1]))
    cv2.imwrite(str(mask), missing)
    return source, mask


def measured(source: Path, mask: Path, repeats: int) -> tuple[float, float]:
    """The best seconds and the peak gigabytes of the whole command."""
    line = [*COMMAND, "run", source, "--mask", mask, "--overwrite", "-q"]
    peak = subprocess.run([sys.executable, "-c", PEAK, *map(str, line)], check=True, capture_output=True)
    return min(timed(line) for _ in range(repeats)), int(peak.stdout) * 1024 / 1e9


def timed(line: Sequence[object], cores: Sequence[int] | None = None) -> float:
    pin = None if cores is None else lambda: os.sched_setaffinity(0, cores)
    started = time.perf_counter()
    subprocess.run(list(map(str, line)), check=True, stdout=subprocess.DEVNULL, preexec_fn=pin)
    return time.perf_counter() - started


def main() -> None:
    parts = {part.__name__: part for part in (start, specks, batch, large, jpeg, huge)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--data", type=Path, required=True)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(parts))
    arguments = parser.parse_args()
    files = sorted(arguments.data.glob("photos/*.png"))
    if not files or set(arguments.parts) - set(parts):
        parser.error(f"Give a folder with photos/*.png, and any of {', '.join(parts)}.")
    photos = [cv2.imread(str(path))[..., ::-1].copy() for path in files]
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        for name in arguments.parts or [name for name in parts if name != "huge"]:
            parts[name](photos)


if __name__ == "__main__":
    main()
