"""``--find text``: how much it finds, whether it harms what has no lettering, and how quickly.

    python -m benchmarks.text --data FOLDER [dates clips clean speed]

FOLDER holds ``sets/clean/``, ``text/``, ``overlays/`` and ``clips/``. ``speed`` needs ``ffmpeg`` on the path.
"""

import os
import sys
from pathlib import Path

import cv2
import numpy as np
from PIL import Image

import inpaint
from benchmarks import overlay_cases as cases
from benchmarks.overlays import CAPTIONS, coverage, delogo, finding, repaired
from benchmarks.parts import chosen_parts
from benchmarks.text_cases import dated
from benchmarks.video import measured, print_costs, print_titled
from inpaint.core.boxes import Box
from inpaint.core.metrics import psnr
from inpaint.finders import ocr

GONE = 0.95  # of a date's pixels; the rest is the faint edge of a shadow


def photos(data: Path) -> list[np.ndarray]:
    return [np.array(Image.open(path).convert("RGB")) for path in sorted((data / "sets/clean").iterdir())]


def dates(data: Path) -> None:
    scores = []
    for seed, photo in enumerate(photos(data)):
        picture, opacity, _ = dated(photo, seed)
        missing, covered = inpaint.find(picture, "text", text=r"\d"), opacity >= cases.COVERED
        scores.append((missing[covered].mean() >= GONE, missing.sum() / covered.sum()))
    parts = {"All": np.array(scores), "Every third, not tuned on": np.array(scores[2::3])}
    rows = (
        [
            name,
            f"{each[:, 0].sum():.0f} of {len(each)}",
            f"{each[:, 1].mean():.2f}×",
            f"{each[:, 1].max():.2f}×",
        ]
        for name, each in parts.items()
    )
    print_titled("Drawn dates", ["Photos", "Gone", "Mean area", "Largest"], rows)


def clips(data: Path) -> None:
    def row(name: str, footage: str) -> list[str]:
        source, clean = data / f"text/{name}.mp4", cases.decode(data / footage)
        (covered,) = (each > 0 for each in np.load(source.with_suffix(".npz")).values())
        before, after = cases.decode(source), repaired(source, find="text")
        gain = psnr(after, clean, 255, covered) - psnr(before, clean, 255, covered)
        lines = (
            frame[Box.around(own).slices] for frame, own in zip(after, covered, strict=True) if own.any()
        )
        legible = sum(len(text) > 1 and score > 0.8 for text, score in map(ocr.read, lines))
        return [name, *coverage(inpaint.find_video(before, "text"), covered), f"{gain:.1f}", str(legible)]

    rows = map(row, ("stamp", "drift", "ticker"), ("text/walkers.mp4", cases.CAR, cases.CAR))
    print_titled("Lettering in clips", ["Clip", "Found", "Area", "Gain in dB", "Legible frames"], rows)


def clean(data: Path) -> None:
    marked = [inpaint.find(photo, "text").any() for photo in photos(data)]
    rows = [["sets/clean", f"{sum(marked)} of {len(marked)} photos"]]
    for name in ("text/walkers.mp4", cases.BAG, cases.BIRD, cases.BUNNY):
        rows.append([name, f"{inpaint.find_video(cases.decode(data / name, 50), 'text').mean():.3%}"])
    print_titled("Marked where there is no lettering", ["Material", "Marked"], rows)


def speed(data: Path) -> None:
    picture, opacity, _ = dated(cv2.resize(photos(data)[0], (4000, 3000), interpolation=cv2.INTER_CUBIC), 0)
    Image.fromarray(picture).save("photo.jpg", quality=92)
    box = Box.around(opacity > 0)
    run = [sys.executable, "-m", "inpaint", "run", "photo.jpg", "--overwrite", "-q"]
    call = "import rapidocr; rapidocr.RapidOCR()('photo.jpg')"
    os.environ["ORT_DISABLE_TELEMETRY"] = "1"
    costs = {
        "One RapidOCR call": measured([sys.executable, "-c", call]),
        "`--box`": measured([*run, "--box", f"{box.left},{box.top},{box.shape[1]},{box.shape[0]}"]),
        "`--find text`": measured([*run, "--find", "text"]),
    }
    print_costs("A date on a 12-megapixel photo", "Tool", costs)
    source = Path("tv.mp4")
    cases.overlaid(cases.decode(data / cases.BIRD, 125), CAPTIONS, source)
    costs = {
        "FFmpeg `delogo`": measured([*delogo(source, Box(600, 300, 700, 980)), "-crf", "18", "delogo.mp4"]),
        "Finding text": measured(finding(source, "text")),
    }
    print_costs("125 frames of 720p with subtitles", "Tool", costs)


PARTS = {part.__name__: part for part in (dates, clips, clean, speed)}


def main() -> None:
    for part, data in chosen_parts(PARTS, __doc__):
        part(data)


if __name__ == "__main__":
    main()
