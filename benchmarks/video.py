"""Video repair beside per-frame Telea, per-frame biharmonic and FFmpeg's ``delogo``.

    python -m benchmarks.video --data FOLDER [holes lettering overlays scattered flicker speed hd length]

FOLDER holds ``video/NAME/{frames/, moving/, logo.png}``, ``text/``, ``overlays/`` and,
for ``hd`` any ten seconds of real footage as ``1080p.mp4``. The ``delogo`` rows need ``ffmpeg`` on the path,
and are left out without it.
"""

import json
import shutil
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import groupby
from pathlib import Path

import av
import cv2
import numpy as np
from skimage import data as samples
from skimage.restoration import inpaint_biharmonic

from benchmarks import overlay_cases
from benchmarks.parts import chosen_parts
from benchmarks.tables import print_table
from inpaint import fill, fill_video
from inpaint.core.metrics import psnr
from inpaint.core.morphology import dilate

Filler = Callable[[np.ndarray, np.ndarray], np.ndarray]  # (T, H, W, 3) uint8 and (T, H, W) missing

CLIPS = ("bmx-trees", "carphone", "foreman", "tennis")
LOGO, BAND = (970, 16, 290, 130), (210, 620, 860, 66)  # in overlays/real/logo-and-subtitles.mp4
HD_LOGO, HD_BAND = (1680, 40, 200, 80), (315, 930, 1290, 100)
OVERLAYS = {
    "car/opaque": (484, 282, 137, 53),
    "bag/opaque": (23, 382, 130, 53),
    "car/subtitles": (76, 264, 489, 74),
    "bag/subtitles": (71, 384, 497, 69),
}
ROUNDS = 3  # a machine's speed drifts, so the tools take turns, and each is given its median
HAS_FFMPEG = shutil.which("ffmpeg") is not None


def telea(frames: np.ndarray, missing: np.ndarray) -> np.ndarray:
    pairs = zip(frames, missing, strict=True)
    return np.stack([cv2.inpaint(frame, hole.view(np.uint8), 3, cv2.INPAINT_TELEA) for frame, hole in pairs])


def biharmonic(frames: np.ndarray, missing: np.ndarray) -> np.ndarray:
    filled = [inpaint_biharmonic(*pair, channel_axis=-1) for pair in zip(frames, missing, strict=True)]
    return np.rint(255 * np.stack(filled)).astype(np.uint8)


def delogo(frames: np.ndarray, missing: np.ndarray) -> np.ndarray:
    """It takes one fixed box and reads its rim, so each run of frames gets a box around its mask."""
    height, width = frames.shape[1:3]
    raw = ["-f", "rawvideo", "-pix_fmt", "rgb24"]
    filled = []
    for (x, y, w, h), run in groupby(
        range(len(frames)), lambda t: cv2.boundingRect(missing[t].view(np.uint8))
    ):
        left, top = max(x - 1, 1), max(y - 1, 1)
        box = f"{left}:{top}:{min(x + w + 1, width - 1) - left}:{min(y + h + 1, height - 1) - top}"
        line = ["ffmpeg", "-v", "error", *raw, "-s", f"{width}x{height}", "-i", "-"]
        line += ["-vf", f"format=yuv444p,delogo={box}", *raw, "-"]
        output = subprocess.run(line, input=frames[list(run)].tobytes(), stdout=subprocess.PIPE, check=True)
        filled.append(np.frombuffer(output.stdout, np.uint8).reshape(-1, height, width, 3))
    return np.concatenate(filled)


def ours(quality: str, frames: np.ndarray, missing: np.ndarray) -> np.ndarray:
    return fill_video(frames, missing, quality=quality).data


def fillers(*qualities: str, boxes: bool = True) -> dict[str, Filler]:
    chosen: dict[str, Filler] = {"Telea, per frame": telea, "Biharmonic, per frame": biharmonic}
    if boxes and HAS_FFMPEG:
        chosen["FFmpeg `delogo`"] = delogo
    return chosen | {f"inpaint, `{quality}`": partial(ours, quality) for quality in qualities}


def read_pictures(paths: Iterable[Path]) -> np.ndarray:
    return np.stack([cv2.imread(str(path))[..., ::-1] for path in sorted(paths)])


def read_clip(path: Path) -> np.ndarray:
    with av.open(str(path)) as container:
        return np.stack([frame.to_ndarray(format="rgb24") for frame in container.decode(video=0)])


def print_titled(title: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    print(f"\n{title}")
    print_table(header, rows)


def scored(name: str, filler: Filler, cases: Iterable[tuple[np.ndarray, np.ndarray]]) -> list[str]:
    """A row: the hole PSNR of each case, their mean, and the seconds of them all."""
    scores, seconds = [], 0.0
    for frames, missing in cases:
        damaged, started = frames * ~missing[..., None], time.perf_counter()
        filled = filler(damaged, missing)
        seconds += time.perf_counter() - started
        scores.append(psnr(filled, frames, 255, missing))
    return [name, *(f"{score:.1f}" for score in scores), f"{np.mean(scores):.2f}", f"{seconds:.1f}"]


def holes(data: Path, _: Path) -> None:
    cases = {}
    for clip in CLIPS:
        folder = data / "video" / clip
        frames = read_pictures((folder / "frames").iterdir())
        cases[f"{clip} logo"] = frames, read_pictures([folder / "logo.png"] * len(frames))[..., 0] > 127
        cases[f"{clip} moving"] = frames, read_pictures((folder / "moving").iterdir())[..., 0] > 127
    rows = (scored(name, tool, cases.values()) for name, tool in fillers("fast", "balanced", "best").items())
    print_titled("Hole PSNR in dB", ["Method", *cases, "Mean", "Seconds"], rows)


def each_frame_alone(frames: np.ndarray, missing: np.ndarray) -> np.ndarray:
    pairs = zip(frames, missing, strict=True)
    return np.stack([fill(*pair, method="patch", quality="fast").data for pair in pairs])


def change_where_still(filled: np.ndarray, frames: np.ndarray, missing: np.ndarray) -> list[float]:
    """Each frame's mean change in the hole, where nothing moves within 3 pixels in the true ``frames``."""
    changes, true_changes = (np.abs(np.diff(each.astype(np.float32), axis=0)) for each in (filled, frames))
    moves = np.stack([dilate(cv2.blur(each.mean(axis=2), (3, 3)) > 4, 3) for each in true_changes])
    return [each[at].mean() for each, at in zip(changes, missing[1:] & missing[:-1] & ~moves, strict=True)]


def lettering(data: Path, _: Path) -> None:
    """A clock's strokes, grown by 1, before a still camera and before others."""
    stamp = np.stack([dilate(each, 1) for each in np.load(data / "text/stamp.npz")["missing"]])
    walkers = read_clip(data / "text/walkers.mp4")
    cases = {"walkers": (walkers, stamp)}
    for clip in ("bmx-trees", "foreman", "tennis"):
        frames = read_pictures((data / "video" / clip / "frames").iterdir())
        count, height, width = frames.shape[:3]
        cases[clip] = frames, np.roll(stamp[:count], (-40, -100), axis=(1, 2))[:, :height, :width]
    tools: dict[str, Filler] = {
        "`patch` at `fast`, per frame": each_frame_alone,
        "`flow` alone": lambda frames, missing: fill_video(frames, missing, method="flow").data,
    } | {f"inpaint, `{quality}`": partial(ours, quality) for quality in ("fast", "balanced")}
    rows = []
    for name, tool in tools.items():
        changes = change_where_still(tool(walkers * ~stamp[..., None], stamp), walkers, stamp)
        rows.append([*scored(name, tool, cases.values()), f"{np.mean(changes):.2f}", f"{max(changes):.2f}"])
    print_titled("Hole PSNR in dB", ["Method", *cases, "Mean", "Seconds", "Flicker", "Worst frame"], rows)
    changes = change_where_still(walkers, walkers, stamp)
    print(f"The true frames change by {np.mean(changes):.2f}, and by {max(changes):.2f} at worst.")


def overlays(data: Path, scratch: Path) -> None:
    """A box is removed from a file, and the result is written without loss."""
    scores: dict[str, list[str]] = {}
    for name, box in OVERLAYS.items():
        source, output = data / "overlays" / f"{name}.mp4", scratch / "overlay.mkv"
        clean, (x, y, width, height) = read_clip(source.with_name("clean.mp4")), box
        scored = np.zeros(clean.shape[:3], bool)
        scored[:, y : y + height, x : x + width] = True
        if source.stem == "opaque":
            scored &= read_pictures([source.with_name("logo.png")])[..., 0] > 127
        lines = {"FFmpeg `delogo`": [*delogo_line(source, box), "-c:v", "ffv1", output]} if HAS_FFMPEG else {}
        for quality in ("fast", "balanced"):
            lines[f"inpaint, `{quality}`"] = command(
                source, box, "--quality", quality, "--lossless", "-o", output
            )
        for tool, line in lines.items():
            measured(line)
            scores.setdefault(tool, []).append(f"{psnr(read_clip(output), clean, 255, scored):.1f}")
    print_titled(
        "PSNR in dB under a box", ["Method", *OVERLAYS], ([tool, *row] for tool, row in scores.items())
    )


def scattered(data: Path, _: Path) -> None:
    random, cases = np.random.default_rng(0), {}
    for clip in ("carphone", "tennis"):
        frames = read_pictures((data / "video" / clip / "frames").iterdir())
        cases[clip] = frames, random.random(frames.shape[:3]) < 0.8
    rows = (
        scored(name, tool, cases.values()) for name, tool in fillers("fast", "balanced", boxes=False).items()
    )
    print_titled(
        "Hole PSNR in dB with 80% of the pixels missing", ["Method", *cases, "Mean", "Seconds"], rows
    )


def flicker(*_: Path) -> None:
    scene = samples.coffee()[100:340, 140:460]
    noise = np.random.default_rng(0).normal(0, 2, (100, *scene.shape))
    frames = np.clip(scene + noise, 0, 255).round().astype(np.uint8)
    hole = np.zeros(scene.shape[:2], bool)
    hole[40:72, 200:280] = True
    around = cv2.dilate(hole.view(np.uint8), np.ones((21, 21), np.uint8)).view(bool) & ~hole
    missing = np.stack([hole] * len(frames))

    def row(name: str, values: np.ndarray) -> list[str]:
        changes = np.abs(np.diff(values.astype(float), axis=0)).mean(axis=(1, 2))
        return [name, f"{changes.mean():.2f}", f"{changes.max():.2f}"]

    rows = [row("The surroundings", frames[:, around])] + [
        row(name, tool(frames * ~missing[..., None], missing)[:, hole])
        for name, tool in fillers("balanced").items()
    ]
    print_titled("Change from frame to frame, in levels", ["Where", "Mean", "Worst frame"], rows)


def write_clip(path: Path, pictures: Iterable[np.ndarray], box: tuple[int, int, int, int]) -> Path:
    """An H.264 clip with a white logo in ``box``."""
    x, y, width, height = box
    with av.open(str(path), "w") as container:
        stream = container.add_stream("libx264", 25, {"crf": "20", "preset": "veryfast"})
        stream.thread_type = "AUTO"
        for index, picture in enumerate(pictures):
            if index == 0:
                stream.height, stream.width = picture.shape[:2]
            marked = picture.copy()
            marked[y : y + height, x : x + width] = 255
            container.mux(stream.encode(av.VideoFrame.from_ndarray(marked, "rgb24")))
        container.mux(stream.encode(None))
    return path


def measured(line: Sequence[object]) -> tuple[float, float, float]:
    """A command's seconds, its processor seconds, and its peak memory in MB."""
    # Started from a small process: on Linux a child's peak is never less than its parent's at the fork.
    script = (
        "import resource, subprocess, sys, time; started = time.perf_counter();"
        "subprocess.run(sys.argv[1:], check=True); used = resource.getrusage(resource.RUSAGE_CHILDREN);"
        "print(time.perf_counter() - started, used.ru_utime + used.ru_stime, used.ru_maxrss)"
    )
    output = subprocess.run(
        [sys.executable, "-c", script, *map(str, line)], stdout=subprocess.PIPE, check=True
    )
    seconds, processor, peak = map(float, output.stdout.split())
    return seconds, processor, peak / (1e6 if sys.platform == "darwin" else 1e3)


def run_line(source: Path, *options: object) -> list[object]:
    return [sys.executable, "-m", "inpaint", "run", source, "--overwrite", "-q", *options]


def command(source: Path, box: tuple[int, ...], *options: object) -> list[object]:
    return run_line(source, "--box", ",".join(map(str, box)), *options)


def delogo_line(source: Path, box: tuple[int, ...]) -> list[object]:
    return ["ffmpeg", "-v", "error", "-y", "-i", source, "-vf", "delogo=" + ":".join(map(str, box))]


def print_costs(title: str, first_column: str, costs: dict[str, tuple[float, float, float]]) -> None:
    """Each row is set against the first."""
    base = next(iter(costs.values()))
    rows = (
        [
            name,
            *(
                f"{value:.{digits}f} ({value / old:.2f}×)"
                for value, old, digits in zip(cost, base, (1, 1, 0), strict=True)
            ),
        ]
        for name, cost in costs.items()
    )
    print_titled(title, [first_column, "Seconds", "Processor seconds", "Peak MB"], rows)


def delogo_costs(source: Path, box: tuple[int, ...], report: Path) -> tuple[float, float, float]:
    """What ``delogo`` takes with the encoder settings of the run that wrote ``report``."""
    if not HAS_FFMPEG:
        return np.nan, np.nan, np.nan
    encoding = json.loads(report.read_text())["details"]["encoding"]
    options = [word for key, value in encoding["options"].items() for word in (f"-{key}", value)]
    line = [*delogo_line(source, box), "-c:a", "copy", "-c:v", encoding["encoder"], *options]
    return measured([*line, report.with_name("delogo.mp4")])


def speed(data: Path, scratch: Path) -> None:
    """The whole command at the default quality, beside ``delogo`` with the same encoder settings."""
    real, car = data / "overlays/real/logo-and-subtitles.mp4", data / "overlays/car/subtitles.mp4"
    np.save(scratch / "masks.npy", np.load(car.with_suffix(".npz"))["missing"])
    cases = {
        "720p, a logo": (real, LOGO, command(real, LOGO)),
        "720p, a subtitle band": (real, BAND, command(real, BAND)),
        "720p, `--find logo --find subtitles`": (
            real,
            LOGO,
            run_line(real, "--find", "logo", "--find", "subtitles"),
        ),
        "360p, subtitles by their masks": (
            car,
            OVERLAYS["car/subtitles"],
            run_line(car, "--mask", scratch / "masks.npy", "--dilate", 1),
        ),
    }
    print_speeds(cases, scratch, ROUNDS)


def hd(data: Path, scratch: Path) -> None:
    """`speed` on real footage, with a translucent logo and subtitles drawn over it."""
    frames = overlay_cases.decode(data / "1080p.mp4", 250)
    logo, captions = (
        overlay_cases.Logo("badge", 0.08, 0.5),
        overlay_cases.Subtitles("latin", "DejaVu Sans", 0.06),
    )
    source = scratch / "hd.mp4"
    overlay_cases.overlaid(frames, lambda *shape: map(np.maximum, logo(*shape), captions(*shape)), source)
    del frames
    cases = {
        "1080p, a logo": (source, HD_LOGO, command(source, HD_LOGO)),
        "1080p, a band": (source, HD_BAND, command(source, HD_BAND)),
        "1080p, `--find logo --find subtitles`": (
            source,
            HD_LOGO,
            run_line(source, "--find=logo", "--find=subtitles"),
        ),
    }
    print_speeds(cases, scratch, 1)


def print_speeds(cases: dict[str, tuple], scratch: Path, rounds: int) -> None:
    """Each case is a clip, the box for ``delogo``, and inpaint's command."""
    rows = []
    for name, (source, box, line) in cases.items():
        runs, peers = [], []
        for _ in range(rounds):
            runs.append(measured([*line, "-o", scratch / "ours.mp4"]))
            peers.append(delogo_costs(source, box, scratch / "ours.json"))
        (*own, peak), base = np.median(runs, axis=0), np.median(peers, axis=0)
        costs = (f"{cost:.1f} ({cost / other:.2f}×)" for cost, other in zip(own, base, strict=False))
        rows.append([name, f"{base[0]:.1f}", *costs, f"{peak:.0f}"])
    print_titled(
        "The whole command", ["Work", "`delogo`, seconds", "Seconds", "Processor seconds", "Peak MB"], rows
    )


def length(_: Path, scratch: Path) -> None:
    photo, box, costs = samples.coffee(), (380, 20, 72, 30), {}
    for count in (100, 1000):
        corners = ((int(65 + 60 * np.cos(t / 25)), int(60 + 55 * np.sin(t / 15))) for t in range(count))
        source = write_clip(
            scratch / f"{count}.mp4", (photo[y : y + 270, x : x + 480] for y, x in corners), box
        )
        costs[str(count)] = measured(command(source, box))
    print_costs("A 72×30 logo in a 480×270 pan", "Frames", costs)


def compile_kernels() -> None:
    """The first run compiles them, and that is not what is measured."""
    frames = np.stack([samples.coffee()[:96, shift : shift + 96] for shift in range(4)])
    missing = np.zeros(frames.shape[:3], bool)
    missing[:, 30:60, 30:60] = True
    for quality in ("fast", "balanced", "best"):
        ours(quality, frames, missing)
        ours(quality, frames, np.random.default_rng(0).random(missing.shape) < 0.8)
    scene, hole = samples.coffee()[:240, :320], np.zeros((240, 320), bool)
    hole[70:170, 100:220] = True  # wide enough to be aligned
    ours("balanced", np.stack([scene] * 2), hole)


PARTS = {part.__name__: part for part in (holes, lettering, overlays, scattered, flicker, speed, hd, length)}


def main() -> None:
    for part, data in chosen_parts(PARTS, __doc__):
        compile_kernels()
        part(data, Path.cwd())


if __name__ == "__main__":
    main()
