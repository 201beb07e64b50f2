"""Paint tints its surroundings wherever colour is subsampled, and must not come back in a clip's fill."""

from pathlib import Path

import numpy as np
import pytest
import tifffile

from tests.support.clips import hole, read, repair, write_animation, write_frames, write_video
from tests.support.pictures import scene

HAIRLINE = np.zeros((48, 64), bool)
HAIRLINE[8:40, 30] = True
WRITERS = {
    "frames": lambda path, frames: write_frames(path, frames, ".jpg"),
    "a.webp": lambda path, frames: write_animation(path, frames, quality=90, duration=40),
    "a.tif": lambda path, frames: tifffile.imwrite(path, frames, compression="jpeg"),
    "a.mp4": write_video,
}


@pytest.mark.parametrize("name", WRITERS)
@pytest.mark.parametrize("missing", [np.roll(hole(), (1, 1), (0, 1)), HAIRLINE], ids=["box", "hairline"])
def test_the_fill_is_not_tinted(name, missing):
    grey = np.stack([scene()[:, :, [0, 0, 0]] + 2 * step for step in range(2)])
    WRITERS[name](Path(name), np.where(missing[..., None], np.uint8([255, 0, 255]), grey))
    repair(Path(name), Path("out.tif"), mask=missing, quality="fast")
    assert np.ptp(read(Path("out.tif"))[:, missing, :3], axis=2).mean() < 15
