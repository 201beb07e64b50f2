"""What ``--find logo`` and ``--find spots`` gain on folders of photos, and how long the learning takes.

    python -m benchmarks.sets FOLDER [given] [drawn] [speed]

FOLDER is the test data. The peer for a watermark is OpenCV's Telea, given the true mask.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

import cv2
import numpy as np
from PIL import Image

from benchmarks.dust import gain, load
from benchmarks.set_cases import MARKS, marked, spotted
from benchmarks.tables import print_table
from inpaint.batch.learn import learn
from inpaint.batch.request import Request, list_jobs
from inpaint.core.options import Options
from inpaint.core.progress import ignore

Case = tuple[Path, np.ndarray, np.ndarray | None]  # a file, its original, and where its mark is if it has one
MARK_HEADS = ["Under the mark, dB", "Untouched", "Telea", "inpaint", "Missed", "Unmarked but changed"]


def run(*arguments: object) -> None:
    command = [sys.executable, "-m", "inpaint", "run", *map(str, arguments), "--quiet", "--no-report"]
    subprocess.run(command, check=True)


def repaired(paths: Sequence[Path], kind: str) -> list[np.ndarray]:
    with tempfile.TemporaryDirectory() as folder:
        run(*paths, "--find", kind, "-o", f"{folder}/")
        return [load(Path(folder, path.name)) for path in paths]


def mark_row(name: str, cases: Sequence[Case]) -> list[str]:
    scores, missed, harmed = [], 0, 0
    for (path, clean, where), result in zip(
        cases, repaired([each[0] for each in cases], "logo"), strict=True
    ):
        before = load(path)
        if where is None:
            harmed += not np.array_equal(result, before)
            continue
        missed += np.array_equal(result, before)
        peer = cv2.inpaint(before, cv2.dilate(where.view(np.uint8), np.ones((3, 3))), 3, cv2.INPAINT_TELEA)
        scores.append([cv2.PSNR(each[where], clean[where]) for each in (before, peer, result)])
    figures = (f"{each:.1f}" for each in np.mean(scores, axis=0))
    return [name, *figures, f"{missed} of {len(scores)}", f"{harmed} of {len(cases) - len(scores)}"]


def spot_row(name: str, paths: Sequence[Path], clean: Sequence[np.ndarray]) -> list[str]:
    gains = list(map(gain, map(load, paths), repaired(paths, "spots"), clean))
    return [name, f"{np.mean(gains):+.1f}", f"{min(gains):+.1f}"]


def given(folder: Path) -> None:
    clean, cases = sorted(folder.glob("sets/clean/*.jpg")), []
    for path in clean:
        mask = folder / f"sets/watermark-masks/{path.stem}.png"
        cases.append(
            (
                folder / "sets/watermark" / path.name,
                load(path),
                load(mask)[..., 0] > 0 if mask.exists() else None,
            )
        )
    print_table(MARK_HEADS, [mark_row("`watermark/`", cases), mark_row("Its first ten", cases[:10])])
    paths = sorted(folder.glob("sets/spots/*.png"))
    originals = [load(folder / f"sets/clean/{path.stem}.jpg") for path in paths]
    print_table(["Gain, dB", "Mean", "Worst"], [spot_row("`spots/`", paths, originals)])
    for kind in ("logo", "spots"):
        shares = [
            (load(path) != each).any(axis=2).mean()
            for path, each in zip(clean, repaired(clean, kind), strict=True)
        ]
        print(f"--find {kind} changes {max(shares):.3%} of the worst clean photo.")


def drawn(folder: Path) -> None:
    """On photos of several sizes that nothing was tuned on. Every eighth has no mark."""
    sources = sorted([*folder.glob("holes/scenes/*.png"), *folder.glob("holes/buildings/*.png")])[4:]
    zooms = np.resize([1, 0.75, 0.75], len(sources))
    photos = [
        cv2.resize(load(path), None, fx=zoom, fy=zoom, interpolation=cv2.INTER_AREA)
        for path, zoom in zip(sources, zooms, strict=True)
    ]
    with tempfile.TemporaryDirectory() as name:

        def saved(index: int, picture: np.ndarray) -> Path:
            Image.fromarray(picture).save(path := Path(name, f"{index:02}.jpg"), quality=92)
            return path

        def rows() -> Iterator[list[str]]:
            for title, mark in MARKS.items():
                pairs = [
                    (each, None) if index % 8 == 3 else marked(each, mark)
                    for index, each in enumerate(photos)
                ]
                yield mark_row(
                    title,
                    [(saved(index, each), photos[index], where) for index, (each, where) in enumerate(pairs)],
                )

        print_table(MARK_HEADS, rows())
        wide = [cv2.resize(each, (600, 400), interpolation=cv2.INTER_AREA) for each in map(load, sources)]
        clean = [load(saved(index, each)) for index, each in enumerate(wide)]
        paths = [
            saved(index, spotted(each, 7, (1, 1, 0.8, 1.3)[index % 4])) for index, each in enumerate(wide)
        ]
        print_table(
            ["Gain, dB", "Mean", "Worst"], [spot_row("Drawn spots, at three apertures", paths, clean)]
        )


def speed(folder: Path) -> None:
    with tempfile.TemporaryDirectory() as name:
        source = Path(name, "in")
        source.mkdir()
        photos = [each for each in map(load, sorted(folder.glob("sets/clean/*.jpg"))) if len(each) == 320]
        for index in range(200):
            photo = np.roll(photos[index % len(photos)], 53 * (index // len(photos)), axis=1)
            picture, where = marked(spotted(photo), MARKS["Thin text in a corner"])
            Image.fromarray(picture).save(source / f"{index:03}.jpg", quality=92)
        Image.fromarray(where).save(mask := Path(name, "mask.png"))
        run(source / "000.jpg", "--mask", mask, "-o", Path(name, "warm.jpg"))
        start = time.perf_counter()
        run(source, "--mask", mask, "-o", f"{name}/out/")
        batch, rows = time.perf_counter() - start, []
        for kind in ("logo", "spots"):
            request, start = Request((source,), Options.of(find=kind)), time.perf_counter()
            learn(list_jobs(request), request, ignore)
            seconds = time.perf_counter() - start
            rows.append([f"`{kind}`", f"{seconds:.1f}", f"{batch:.1f}", f"{seconds / batch:.2f}"])
    print_table(["200 photos, seconds", "Learning", "The batch, given a mask", "Ratio"], rows)


def main() -> None:
    parts = {part.__name__: part for part in (given, drawn, speed)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}; all if none is named")
    arguments = parser.parse_args()
    for name in arguments.parts or parts:
        parts[name](arguments.folder)


if __name__ == "__main__":
    main()
