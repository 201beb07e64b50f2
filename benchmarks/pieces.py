"""A long clip in pieces, beside a plain run: resumed, and on one and two local Dask workers.

    python -m benchmarks.pieces --data FOLDER [speed] [seams]

FOLDER/clips holds bigbuckbunny.mp4 and cockatoo.mp4, which are played back and forth to make long clips.
Needs Linux, two cores and the cluster extra. The scheduler and the workers listen on loopback only.
"""

import json
import os
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from itertools import cycle, islice
from pathlib import Path

import av
import numpy as np
from distributed import Client

from benchmarks.batch import COMMAND, timed
from benchmarks.parts import chosen_parts
from benchmarks.tables import print_table
from inpaint import fill_file
from inpaint.core.metrics import psnr
from inpaint.pipeline.pieces.cut import cut, piece_count

SIZE, FRAMES, SEAM_FRAMES = (640, 360), 800, 400
BOX = 520, 20, 96, 40
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def speed(data: Path) -> None:
    cores = sorted(os.sched_getaffinity(0))[:2]
    for name, count in (("long.mp4", FRAMES), ("warm.mp4", 30)):
        lengthened(data / "clips/bigbuckbunny.mp4", Path(name), count)
    timed(line("warm.mp4", "warm.out.mp4"))
    rows = [("Plain", 1, spent(line("long.mp4", "plain.mp4"), cores[:1]), "")]

    started, resumed = clocks(), line("long.mp4", "resumed.mp4", "--resume")
    with pinned(resumed, cores[0]) as run:
        while len(list(Path().glob(".inpaint-*.pieces/*/????????-????????"))) < piece_count(FRAMES) - 1:
            assert run.poll() is None
            time.sleep(0.05)
    rerun = spent(resumed, cores[:1])
    rows.append(("`--resume`, killed in its last piece and rerun", 1, clocks() - started, ""))
    rows.append(("The rerun alone", 1, rerun, ""))

    with ExitStack() as stack:
        dask = [sys.executable, "-m", "dask"]
        stack.enter_context(
            pinned([*dask, "scheduler", "--port", "0", "--scheduler-file", "s.json", *LOOPBACK])
        )
        address = address_in(Path("s.json"))
        client = stack.enter_context(Client(address))
        for count, core in enumerate(cores, 1):
            stack.enter_context(
                pinned([*dask, "worker", address, "--nthreads", "1", "--no-nanny", *LOOPBACK], core)
            )
            client.wait_for_workers(count)
            client.run(warm_up, Path("warm.mp4").absolute())
            before = client.run(time.process_time)
            times = spent(line("long.mp4", f"{count}.mp4", "--scheduler", address), cores[:count])
            work = [after - before[name] for name, after in client.run(time.process_time).items()]
            shares = " + ".join(f"{each:.1f}" for each in work)
            rows.append((f"`--scheduler`, {count} worker{'s' * (count > 1)}", count, times, shares))
            assert Path(f"{count}.mp4").read_bytes() == Path("resumed.mp4").read_bytes()
    print_table(
        [
            f"{FRAMES} frames of {SIZE[0]}×{SIZE[1]}",
            "Cores",
            "Seconds",
            "CPU seconds: the command",
            "The workers",
        ],
        [(name, count, *(f"{each:.1f}" for each in times), shares) for name, count, times, shares in rows],
    )


def clocks() -> np.ndarray:
    """The time, and the CPU time of the processes that have ended."""
    return np.array([time.perf_counter(), os.times().children_user + os.times().children_system])


def spent(words: Sequence[str], cores: Sequence[int]) -> np.ndarray:
    started = clocks()
    timed(words, cores)
    return clocks() - started


def seams(data: Path) -> None:
    """The change is the mean step between two frames inside the hole, in levels."""
    pieces = cut(np.ones(SEAM_FRAMES, bool), -(-SEAM_FRAMES // piece_count(SEAM_FRAMES)))
    cuts, rows = [piece.frames.start - 1 for piece in pieces[1:]], []
    for name in ("bigbuckbunny", "cockatoo"):
        truth = hole_of(lengthened(data / f"clips/{name}.mp4", Path(f"{name}.mp4"), SEAM_FRAMES))
        for way, resume in (("Plain", False), ("`--resume`", True)):
            fill_file(f"{name}.mp4", "out.mp4", box=BOX, resume=resume, overwrite=True)
            filled = hole_of(Path("out.mp4"))
            steps = np.abs(np.diff(filled, axis=0)).mean(axis=(1, 2, 3))
            figures = psnr(filled, truth, 255), steps.mean(), steps[cuts].max()
            rows.append((name, way, *(f"{figure:.2f}" for figure in figures)))
    print_table(["Clip", "Run", "PSNR in the hole", "Change per frame", "Change at the cut"], rows)


def lengthened(source: Path, path: Path, count: int) -> Path:
    with av.open(str(source)) as container:
        frames = [each.reformat(*SIZE, "yuv420p").to_ndarray() for each in container.decode(video=0)]
    with av.open(str(path), "w") as output:
        stream = output.add_stream("libx264", 25, {"preset": "ultrafast", "crf": "18", "g": "50"})
        stream.width, stream.height = SIZE
        for planes in islice(cycle(frames + frames[-2:0:-1]), count):
            output.mux(stream.encode(av.VideoFrame.from_ndarray(planes, "yuv420p")))
        output.mux(stream.encode(None))
    return path


def hole_of(path: Path) -> np.ndarray:
    left, top, width, height = BOX
    with av.open(str(path)) as container:
        pictures = (each.to_ndarray(format="rgb24") for each in container.decode(video=0))
        return np.stack([each[top : top + height, left : left + width].astype(float) for each in pictures])


def line(source: str, output: str, *options: str) -> list[str]:
    return [*COMMAND, "run", source, "-o", output, "--box", ",".join(map(str, BOX)), "-q", *options]


def warm_up(clip: Path) -> None:
    """A worker imports the libraries and loads the kernels once in its life."""
    fill_file(clip, clip.with_name(f"warm-{os.getpid()}.mp4"), box=BOX, overwrite=True)


@contextmanager
def pinned(words: Sequence[str], core: int | None = None) -> Iterator[subprocess.Popen]:
    """A process that is killed at the end of the block."""
    pin = None if core is None else lambda: os.sched_setaffinity(0, [core])
    environment = os.environ | {"DASK_TEMPORARY_DIRECTORY": str(Path.cwd())}
    with subprocess.Popen(words, stderr=subprocess.DEVNULL, preexec_fn=pin, env=environment) as process:
        try:
            yield process
        finally:
            process.kill()


def address_in(path: Path) -> str:
    for _ in range(600):
        with suppress(OSError, ValueError):
            return json.loads(path.read_text())["address"]
        time.sleep(0.1)
    raise TimeoutError("The scheduler did not start.")


def main() -> None:
    parts = {part.__name__: part for part in (speed, seams)}
    for part, data in chosen_parts(parts, __doc__):
        part(data)


if __name__ == "__main__":
    main()
