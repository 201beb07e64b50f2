"""Train one of the networks: ``python -m training NETWORK WORK_FOLDER OUTPUT.onnx``."""

import argparse
from pathlib import Path

from training import sources
from training.dust.course import CRACKS, DUST, DustCourse
from training.loop import Course, train
from training.subtitles.course import SubtitleCourse
from training.subtitles.lines import FONT_PACKAGES, draw_lines
from training.track.course import TrackCourse

_LINES = 4000  # of text, from which captions are made
_DUST_WEIGHTS = Path(__file__).parents[1] / "inpaint/finders/dust/weights.onnx"  # which go on to learn cracks


def course_for(name: str, packages: Path) -> Course:
    material = sources.load(packages)
    if name == "subtitles":
        for package in FONT_PACKAGES:
            sources.fetch(package, packages)
        return SubtitleCourse(material, draw_lines(packages / "usr/share/fonts", _LINES))
    if name == "track":
        return TrackCourse(material)
    return DustCourse(material, DUST) if name == "dust" else DustCourse(material, CRACKS, _DUST_WEIGHTS)


if __name__ == "__main__":
    parser = argparse.ArgumentParser("python -m training", description=__doc__)
    parser.add_argument("network", choices=["dust", "cracks", "subtitles", "track"])
    parser.add_argument("folder", type=Path, help="keeps the downloaded pictures and the checkpoint")
    parser.add_argument("output", type=Path)
    parser.add_argument("--steps", type=int, help="stop early, to try a change")
    given = parser.parse_args()
    train(
        lambda: course_for(given.network, given.folder / "packages"), given.folder, given.output, given.steps
    )
