"""Finding logos and subtitles: how well, how safely, and how quickly beside FFmpeg's ``delogo``.

    python -m benchmarks.overlays --data FOLDER [given made clean speed length]

FOLDER holds ``overlays/``, ``track/``, ``video/``, ``clips/`` and ``dust/``. All parts but ``clean`` and
``length`` need ``ffmpeg`` on the path, and ``made`` needs the fonts that ``overlay_cases.py`` names.
"""

import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

import cv2
import numpy as np
from skimage import data as samples

import inpaint
from benchmarks import overlay_cases as cases
from benchmarks.parts import chosen_parts
from benchmarks.video import measured, print_costs, print_titled, read_pictures
from inpaint.core.boxes import Box
from inpaint.core.metrics import psnr
from inpaint.core.morphology import dilate

KINDS = ("logo", "subtitles")
LOGO, CAPTIONS = cases.Logo("badge", 0.08, 0.5), cases.Subtitles("latin", "DejaVu Sans", 0.06)


def coverage(missing: np.ndarray, covered: np.ndarray) -> list[str]:
    return [f"{missing[covered].mean():.1%}", f"{missing.sum() / covered.sum():.2f}×"]


def repaired(source: Path, **options: object) -> np.ndarray:
    inpaint.fill_file(source, "repaired.mkv", lossless=True, overwrite=True, **options)
    return cases.decode(Path("repaired.mkv"))


def delogo(source: Path, box: Box) -> list[object]:
    """Without the output's name."""
    place = f"{box.left}:{box.top}:{box.shape[1]}:{box.shape[0]}"
    return ["ffmpeg", "-v", "error", "-y", "-i", source, "-vf", f"delogo={place}"]


def given(data: Path) -> None:
    def row(clip: str, name: str) -> list[str]:
        folder = data / "overlays" / clip
        source, clean = folder / f"{name}.mp4", cases.decode(folder / "clean.mp4")
        if name == "subtitles":
            kind, margin, (covered,) = (
                name,
                1,
                (each > 0 for each in np.load(folder / "subtitles.npz").values()),
            )
        else:
            kind, margin, covered = "logo", 2, read_pictures([folder / "logo.png"] * len(clean))[..., 0] > 127
        box, scored = Box.around(dilate(covered.any(axis=0), margin)), covered
        if name == "subtitles":
            scored = np.zeros_like(covered)
            scored[:, *box.slices] = True
        subprocess.run([*delogo(source, box), "-c:v", "ffv1", "delogo.mkv"], check=True)
        results = (
            cases.decode(Path("delogo.mkv")),
            repaired(source, mask=covered, dilate=margin),
            repaired(source, find=kind),
        )
        found = coverage(inpaint.find_video(cases.decode(source), kind), covered)
        return [f"{clip}, {name}", *found, *(f"{psnr(each, clean, 255, scored):.1f}" for each in results)]

    rows = (row(clip, name) for name in ("opaque", "translucent", "subtitles") for clip in ("car", "bag"))
    print_titled("PSNR in dB", ["Clip", "Found", "Area", "`delogo`", "True mask", "`--find`"], rows)


def made(data: Path) -> None:
    def row(kind: str, name: str, footage: str, layers: cases.Layers) -> list[str]:
        covered = cases.overlaid(cases.clean_frames(name, data / footage), layers, Path("case.mp4"))
        return [name, *coverage(inpaint.find_video(cases.decode(Path("case.mp4")), kind), covered)]

    for kind, table in zip(KINDS, (cases.LOGOS, cases.SUBTITLES), strict=True):
        rows = (row(kind, name, *case) for name, case in table.items())
        print_titled(f"--find {kind}", ["Case", "Found", "Area"], rows)


def clean(data: Path) -> None:
    def row(path: Path) -> list[str]:
        frames = read_pictures(path.iterdir()) if path.is_dir() else cases.decode(path)
        return [
            str(path.relative_to(data)),
            *(f"{inpaint.find_video(frames, kind).mean():.3%}" for kind in KINDS),
        ]

    patterns = ("overlays/*/clean.mp4", "track/*.mp4", "video/*/frames", "clips/*", "dust/*.mp4")
    paths = (path for pattern in patterns for path in sorted(data.glob(pattern)))
    print_titled("Pixels marked in clean clips", ["Clip", *KINDS], map(row, paths))


def finding(source: Path, *kinds: str) -> list[object]:
    """It writes only the first frame's mask, but has looked through every frame by then."""
    line = [sys.executable, "-m", "inpaint", "mask", source, "--overwrite", "-q"]
    return [*line, *(f"--find={kind}" for kind in kinds)]


def speed(data: Path) -> None:
    source, frames = Path("tv.mp4"), cases.decode(data / cases.BIRD, 250)
    layers = map(np.maximum, LOGO(*frames.shape[:3]), CAPTIONS(*frames.shape[:3]))
    cases.overlaid(frames, lambda *_: layers, source)
    box = Box.around(next(LOGO(*frames.shape[:3]))[..., 3] > 0).grown(2, frames.shape[1:])
    costs = {"FFmpeg `delogo`": measured([*delogo(source, box), "-crf", "18", "delogo.mp4"])}
    for kinds in (KINDS[:1], KINDS[1:], KINDS):
        costs[f"Finding {' and '.join(kinds)}"] = measured(finding(source, *kinds))
    print_costs(f"{len(frames)} frames of 720p, with a translucent logo and subtitles", "Tool", costs)


def panned(count: int) -> Iterator[np.ndarray]:
    photo = cv2.resize(samples.coffee(), None, fx=1.5, fy=1.5)
    logo = next(LOGO(1, 270, 480))
    for index in range(count):
        left, top = int(210 + 200 * np.cos(index / 25)), int(160 + 150 * np.sin(index / 15))
        frame = photo[top : top + 270, left : left + 480].copy()
        frame[logo[..., 3] > 0] = logo[logo[..., 3] > 0, :3]
        if index % 40 < 30:
            for colour, shift in (((0, 0, 0), 2), ((255, 255, 255), 0)):
                cv2.putText(
                    frame, f"We never told them, {index // 40}", (125 + shift, 250 + shift), 0, 0.8, colour, 2
                )
        yield frame


def length(_: Path) -> None:
    clips = {count: cases.encode(Path(f"{count}.mp4"), panned(count)) for count in (200, 2000)}
    costs = {str(count): measured(finding(path, *KINDS)) for count, path in clips.items()}
    print_costs("Finding a logo and subtitles in a 480×270 pan", "Frames", costs)


PARTS = {part.__name__: part for part in (given, made, clean, speed, length)}


def main() -> None:
    for part, data in chosen_parts(PARTS, __doc__):
        part(data)


if __name__ == "__main__":
    main()
