"""Large pictures and large holes stay within bounds."""

import subprocess
import sys

import cv2
import numpy as np
import pytest

from inpaint.methods import tensor
from tests.support.pictures import BOX, refusal, scene

# The peak of this address space alone: the usual figure starts at the parent's.
WATCHED_RUN = """
import re
from pathlib import Path
import inpaint

steps = []
inpaint.fill_file("a.bmp", "b.bmp", box=(500, 500, 1000, 1000), quality="fast", callback=steps.append)
peak = re.search(r"VmHWM:\\s*(\\d+)", Path("/proc/self/status").read_text())[1]
print(peak, len({step.done for step in steps if step.total}))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_a_hole_of_a_million_pixels_takes_bounded_memory_and_shows_progress():
    pixels = cv2.resize(scene(200, 200), (2000, 2000))
    pixels[500:1500, 500:1500] = 0
    cv2.imwrite("a.bmp", pixels)
    run = subprocess.run([sys.executable, "-c", WATCHED_RUN], capture_output=True, text=True, check=True)
    kilobytes, steps = map(int, run.stdout.split())
    assert kilobytes < 1_500_000 and steps > 3
    result = cv2.imread("b.bmp")
    assert result[500:1500, 500:1500].min() > 0 and np.array_equal(result[:500], pixels[:500])


def test_a_picture_too_large_for_a_whole_tensor_solver(photo, monkeypatch):
    monkeypatch.setattr(tensor, "memory_limit", lambda: 1000)
    assert "48×64×3 tensor" in refusal("run", photo, "--box", BOX, "--method", "iht")
