"""``--select``, beside the stock SAM 2.1 and ``--track``. It needs the ``objects`` extra.

    python -m benchmarks.objects --data FOLDER [pictures clips speed]

FOLDER holds ``track/NAME.{mp4,npz}``, and ``crowd/`` alike.
"""

import time
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import av
import cv2
import numpy as np

from benchmarks.parts import chosen_parts
from benchmarks.tables import print_table
from benchmarks.track import NO_LOGO, REAL, box_around, followed_in, greyed, scores
from benchmarks.video import write_clip
from inpaint.core.boxes import Box
from inpaint.core.progress import ignore
from inpaint.finders.select import loading
from inpaint.finders.select.finder import mark_of
from inpaint.finders.select.picture import PreparedPicture
from inpaint.media.picture import Still
from inpaint.media.subject import Subject
from inpaint.plan.plan import Plan

POINTED = REAL | {"tennis": (190, 100)}  # a click, since the box of tennis is mostly shadow and ground
STOCK_SIDE = 512
STOCK_FRAMES = 12  # its memory is full after 7, and only the later ones are timed


def frames_of(path: Path, count: int) -> list[np.ndarray]:
    with av.open(path) as container:
        return [frame.to_ndarray(format="rgb24") for frame in islice(container.decode(video=0), count)]


def prepared(frame: np.ndarray) -> PreparedPicture:
    return PreparedPicture(Subject.of_stills("frame", [Still(frame)]).picture(0))


def pictures(data: Path) -> None:
    """The first frame of each clip, with a click where the object is thickest, and with its box."""

    def row(path: Path) -> list[str]:
        truth, picture = np.load(path.with_suffix(".npz"))["missing"][0], prepared(frames_of(path, 1)[0])
        click = cv2.minMaxLoc(cv2.distanceTransform(truth.view(np.uint8), cv2.DIST_L2, 3))[3]
        choices = picture.select([click]), picture.select(box=Box.around(truth))
        masks = (Plan((mark_of(each, picture),)).missing(0, truth.shape) for each in choices)
        return [path.stem, *(", ".join(scores(each, truth)) for each in masks)]

    print_table(["Covered, area", "A click", "A box"], map(row, sorted(data.glob("track/*.mp4"))))


def clips(data: Path) -> None:
    def rows() -> Iterator[list[object]]:
        for path in sorted(data.glob("track/*.mp4")) + sorted(data.glob("crowd/*.mp4")):
            truth = np.load(path.with_suffix(".npz"))["missing"]
            versions = {path.stem: path} | ({f"{path.stem}, grey": greyed(path)} if path.stem in REAL else {})
            for name, clip in versions.items():
                missing, plan = followed_in(clip, select=POINTED.get(path.stem) or box_around(truth[0], 0.03))
                yield [name, *scores(missing, truth), len(plan.doubts)]

    print_table(["Clip", "Covered", "Area", "Doubts"], rows())


def stock_seconds(frames: list[np.ndarray], box: tuple[int, int, int, int]) -> float:
    """For each frame, in the library's own loop."""
    import torch
    from transformers import Sam2VideoConfig, Sam2VideoInferenceSession, Sam2VideoModel

    config = Sam2VideoConfig.from_pretrained(loading.MODEL, revision=loading.REVISION)
    config.image_size = config.prompt_encoder_config.image_size = STOCK_SIDE
    config.memory_attention_rope_feat_sizes = [STOCK_SIDE // 16] * 2
    config.vision_config.backbone_feature_sizes = [[STOCK_SIDE // step] * 2 for step in (4, 8, 16)]
    model = Sam2VideoModel.from_pretrained(loading.MODEL, revision=loading.REVISION, config=config)
    session = Sam2VideoInferenceSession(dtype=torch.float32)
    ends = np.cumsum(np.reshape(box, (2, 2)), axis=0) * STOCK_SIDE / frames[0].shape[1::-1]
    prompt = {
        "point_coords": torch.tensor(ends[None, None]).float(),
        "point_labels": torch.tensor([[[2, 3]]]),
    }
    session.add_point_inputs(session.obj_id_to_idx(1), 0, prompt)
    session.obj_with_new_inputs, times = [1], []
    for frame in frames:
        values = (cv2.resize(frame, (STOCK_SIDE, STOCK_SIDE)) - np.float32([124, 116, 104])) / 58
        with torch.inference_mode():
            model(session, frame=torch.from_numpy(values).permute(2, 0, 1))
        times.append(time.perf_counter())
    return float(np.diff(times[7:]).mean())


def speed(data: Path) -> None:
    frames, box = frames_of(data / "track/bmx-trees.mp4", 30), REAL["bmx-trees"]
    path = write_clip(Path("short.mp4"), frames, NO_LOGO)
    loading.load_model(ignore)
    started = time.perf_counter()
    picture, ready = prepared(frames[0]), time.perf_counter()
    mark_of(picture.select([(460, 200)]), picture)
    clicked, times = time.perf_counter(), []
    followed_in(
        path, lambda each: each.kind.name == "TRACKING" and times.append(time.perf_counter()), select=box
    )
    rows = {
        "Preparing a picture": ready - started,
        "A click on it": clicked - ready,
        "`--select`, each frame": np.diff(times).mean(),
        f"The stock model at {STOCK_SIDE} pixels, each frame": stock_seconds(frames[:STOCK_FRAMES], box),
    }
    print_table(["854×480", "Seconds"], ([name, f"{seconds:.2f}"] for name, seconds in rows.items()))


PARTS = {part.__name__: part for part in (pictures, clips, speed)}


def main() -> None:
    for part, data in chosen_parts(PARTS, __doc__):
        part(data)


if __name__ == "__main__":
    main()
