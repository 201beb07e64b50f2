"""A short repair with ``--copy-unchanged`` beside FFmpeg's ``delogo``, and the sizes from ``--bitrate``.

    python -m benchmarks.delivery --data FOLDER [copy size]

FOLDER holds clips/bigbuckbunny.mp4 and reported/small-download.mp4. Needs ``ffmpeg``.
"""

import json
import subprocess
import zlib
from pathlib import Path

import av

from benchmarks.parts import chosen_parts
from benchmarks.tables import print_table
from benchmarks.video import command, measured
from inpaint import fill_file

SECONDS, GROUP = 65, 10  # the clip's length, and that of a group of pictures: x264's default at 25 frames
BOX = 1000, 40, 200, 80
MOMENTS = {"At a group's start": 30, "In its middle": 34.5, "At its end": 39, "Across two groups": 39.5}
FFMPEG = ["ffmpeg", "-v", "error", "-y"]


def copy(data: Path) -> None:
    """``delogo`` has the encoder settings of a plain run. Its time does not depend on the moment."""
    source, looped = Path("long.mp4"), [*FFMPEG, "-stream_loop", "-1", "-i"]
    one_group = ["-t", GROUP, "-preset", "veryfast", "-sc_threshold", 0, "-ac", 2, "group.mp4"]
    for line in (
        [*looped, data / "clips/bigbuckbunny.mp4", *one_group],
        [*looped, "group.mp4", "-t", SECONDS, "-c", "copy", source],
    ):
        subprocess.run(list(map(str, line)), check=True)
    fill_file("group.mp4", "warm.mp4", box=BOX, time="9-10", copy_unchanged=True)  # compiles the kernels
    delogo = "delogo={}:{}:{}:{}:enable='between(t,30,31)'".format(*BOX)
    peer = measured([*FFMPEG, "-i", source, "-vf", delogo, "-c:a", "copy", "-crf", 16, "delogo.mp4"])
    old = checksums(source)
    rows = [
        ["FFmpeg `delogo`", f"{peer[0]:.1f}", f"{peer[1]:.1f}", len(old), "", size_of("delogo.mp4", source)]
    ]
    for name, start in MOMENTS.items():
        own = measured(
            command(source, BOX, "--time", f"{start}-{start + 1}", "--copy-unchanged", "-o", "out.mp4")
        )
        details = json.loads(Path("out.json").read_text())["details"]
        same = sum(before == after for before, after in zip(old, checksums(Path("out.mp4")), strict=True))
        costs = (f"{cost:.1f} ({cost / other:.2f}×)" for cost, other in zip(own[:2], peer, strict=False))
        exact = f"{same} of {details['frames_copied']}"
        rows.append([name, *costs, details["frames_encoded"], exact, size_of("out.mp4", source)])
    print_table(
        ["The second", "Seconds", "Processor seconds", "Frames encoded", "Copied exactly", "Size"], rows
    )


def size(data: Path) -> None:
    rows = []
    for name in ("reported/small-download.mp4", "clips/bigbuckbunny.mp4"):
        sizes = []
        for bitrate in (None, "source"):
            fill_file(data / name, "out.mp4", box=(8, 8, 40, 20), bitrate=bitrate, overwrite=True)
            sizes.append(size_of("out.mp4", data / name))
        rows.append([Path(name).name, *sizes])
    print_table(["Clip", "The default", "`--bitrate source`"], rows)


def size_of(output: str, source: Path) -> str:
    return f"{Path(output).stat().st_size / source.stat().st_size:.2f}×"


def checksums(path: Path) -> list[int]:
    with av.open(str(path)) as container:
        container.streams.video[0].thread_type = "AUTO"
        return [zlib.crc32(picture.to_ndarray()) for picture in container.decode(video=0)]


def main() -> None:
    for part, data in chosen_parts({part.__name__: part for part in (copy, size)}, __doc__):
        part(data)


if __name__ == "__main__":
    main()
