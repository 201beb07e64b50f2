"""A few steps of each course, on generated pictures. No weights that ship are touched."""
# ruff: noqa: E402

from pathlib import Path

import numpy as np
import pytest

torch = pytest.importorskip("torch", reason="needs PyTorch: install the train extra")
onnx = pytest.importorskip("onnx", reason="needs ONNX: install the train extra")

import cv2

import inpaint
from tests.support.clips import texture
from training.dust.course import CRACKS, DUST, DustCourse
from training.export import exported_weights
from training.loop import train
from training.sources import Sources
from training.subtitles.course import SubtitleCourse
from training.subtitles.lines import SIZE
from training.track import course as tracking

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")
FINDERS = Path(inpaint.__file__).parent / "finders"
PHOTO = texture(400, 520)
INK = cv2.putText(np.zeros((2 * SIZE, 12 * SIZE), np.uint8), "Some words", (9, SIZE), 0, SIZE / 30, 255, 3)
CUTOUT = np.dstack([PHOTO[:200, :200], cv2.circle(np.zeros((200, 200), np.uint8), (99, 99), 90, 255, -1)])
MATERIAL = Sources([PHOTO], [CUTOUT], [cv2.resize(INK, (384, 384))], [CUTOUT])
COURSES = {
    "dust/weights.onnx": lambda: DustCourse(MATERIAL, DUST),
    "dust/cracks.onnx": lambda: DustCourse(MATERIAL, CRACKS, FINDERS / "dust/weights.onnx"),
    "subtitles/weights.onnx": lambda: SubtitleCourse(MATERIAL, [INK]),
    "track/weights.onnx": lambda: tracking.TrackCourse(MATERIAL),
}


@pytest.fixture(autouse=True)
def small_and_contained(monkeypatch):
    monkeypatch.setattr(tracking, "_FIRST_FILMS", 0)
    threads = cv2.getNumThreads()
    yield
    cv2.setNumThreads(threads)
    torch.set_flush_denormal(False)


@pytest.mark.parametrize("name", COURSES)
def test_a_stopped_run_goes_on_to_the_same_weights_in_the_shipped_shapes(name):
    train(COURSES[name], Path("whole"), Path("whole.onnx"), 2)
    train(COURSES[name], Path("parts"), Path("parts.onnx"), 1)
    first = exported_weights(Path("parts.onnx"))
    train(COURSES[name], Path("parts"), Path("parts.onnx"), 2)
    whole, parts, shipped = map(exported_weights, (Path("whole.onnx"), Path("parts.onnx"), FINDERS / name))
    assert all(torch.equal(whole[key], parts[key]) for key in whole)
    assert not all(torch.equal(first[key], parts[key]) for key in whole)
    assert {key: each.shape for key, each in whole.items()} == {
        key: each.shape for key, each in shipped.items()
    }
