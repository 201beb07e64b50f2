"""DPX files that FFmpeg reads but cannot write, built here from the standard's layout."""

import struct
from pathlib import Path

import numpy as np
import pytest

from inpaint.media.exif import to_display
from tests.support.pictures import load, repair, scene


def dpx(values, bits, order=">", orientation=0):
    height, width, channels = values.shape
    head = bytearray(2048)
    struct.pack_into(order + "2I8s", head, 0, 0x53445058, len(head), b"V2.0")
    struct.pack_into(order + "2H2I", head, 768, orientation, 1, width, height)
    descriptor = {1: 6, 3: 50, 4: 51}[channels]
    struct.pack_into(order + "I4x4B2HI", head, 792, 2**bits - 1, descriptor, 2, 2, bits, 1, 0, len(head))
    body = b""
    for row in values.reshape(height, -1):
        if bits == 10:
            triples = np.append(row, [0] * (-len(row) % 3)).astype(int).reshape(-1, 3)
            row = (triples << ((2, 12, 22) if channels == 1 else (22, 12, 2))).sum(axis=1)
        kind = {8: "u1", 10: "u4", 12: "u2", 16: "u2"}[bits]
        packed = (row << 4 if bits == 12 else row).astype(order + kind).tobytes()
        body += packed + bytes(-len(packed) % 4)
    struct.pack_into(order + "I", head, 16, len(head) + len(body))
    return bytes(head) + body


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("channels", [1, 3, 4])
@pytest.mark.parametrize("bits", [8, 10, 12, 16])
def test_the_depth_and_every_byte_outside_the_hole_are_kept(bits, channels, order):
    values = np.random.default_rng(0).integers(1, 2**bits, (20, 23, channels))
    values[-2:, :, :3] = 0
    Path("a.dpx").write_bytes(before := dpx(values, bits, order))
    report = repair("a.dpx", "--box", "0,18,23,2", "--method", "patch", "--quality", "fast")
    after, hole = Path(report["output"]).read_bytes(), (len(before) - 2048) // 10
    assert len(after) == len(before) and not report["warnings"]
    assert after[:-hole] == before[:-hole] and after[-hole:] != before[-hole:]


@pytest.mark.parametrize(("orientation", "in_exif"), list(enumerate([1, 2, 4, 3, 5, 6, 8, 7])))
def test_a_box_refers_to_the_picture_as_displayed(orientation, in_exif):
    clean, stored = scene(24, 32), scene(24, 32)
    to_display(stored, in_exif)[3:5, 2:12] = 0
    Path("a.dpx").write_bytes(dpx(stored, 8, orientation=orientation))
    written = Path(repair("a.dpx", "--box", "2,3,10,2")["output"]).read_bytes()
    assert written[769] == orientation
    assert np.abs(np.frombuffer(written, np.uint8, offset=2048) - clean.ravel().astype(int)).max() < 20
    upright = load(repair("a.dpx", "--box", "2,3,10,2", "-o", "a.png")["output"])
    assert np.abs(upright - to_display(clean, in_exif).astype(int)).max() < 20
