"""Streams that are valid but unusual, and once gave wrong frames in silence."""

from pathlib import Path

import av
import numpy as np
import pytest

from inpaint import InputError
from inpaint.media.clip import open_clip
from tests.media.test_seeking import REORDERED, seen
from tests.support.clips import decoded, encoding_with, packets, pan, read, remux, repair, write_video

RED = np.broadcast_to(np.array([191, 31, 32], np.uint8), (4, 48, 64, 3))


def refreshed():
    extra = encoding_with(x264_params="intra-refresh=1:keyint=10:bframes=0:scenecut=0")
    return write_video(Path("a.mp4"), pan(30, 32, 160), extra=extra)


def all_called_keys():
    def as_key(packet):
        packet.is_keyframe = True
        return [packet]

    return remux(write_video(Path("a.mkv"), pan(20), "mpeg4", tags={"gop_size": 99}), "a.mp4", as_key)


def open_groups():
    return write_video(Path("a.ts"), pan(20), "mpeg2video", tags=REORDERED)


@pytest.mark.parametrize("make", [refreshed, all_called_keys, open_groups])
def test_a_reading_can_begin_at_any_frame(make):
    clip = open_clip([make()], 10**8)
    whole = seen(clip.frames())
    for start in range(1, len(whole), 2):
        assert seen([next(clip.frames_from(start))]) == [whole[start]]


@pytest.mark.parametrize(
    ("pixel_format", "tags", "word"),
    [
        ("yuv420p", {"colorspace": 1, "color_range": 1}, "colour matrix"),
        ("yuv420p", {"color_range": 2}, "colour range"),
        ("yuv420p", {"sample_aspect_ratio": 2}, "pixel aspect"),
        ("yuv420p", {"color_trc": 16}, "transfer curve"),
        ("yuv444p10le", {}, "pixel format"),
    ],
)
def test_a_change_of_format_in_mid_stream_is_converted_and_told(pixel_format, tags, word):
    usual = {"colorspace": 6, "color_range": 1, "color_trc": 1, "color_primaries": 1}
    first = write_video(Path("a.ts"), RED, tags=usual)
    second = write_video(Path("b.ts"), RED, pix_fmt=pixel_format, tags=usual | tags)
    (source := Path("in.ts")).write_bytes(first.read_bytes() + second.read_bytes())
    for output in (Path("out.mp4"), Path("out")):
        assert sum("mid-stream" in each and word in each for each in repair(source, output).warnings) == 1
        assert np.abs(read(output).astype(int) - RED[0]).max() <= 4
    with pytest.raises(InputError, match=f"{word} in mid-stream, which --lossless"):
        repair(source, "exact.mkv", lossless=True)
    assert not Path("exact.mkv").exists()


def test_hdr_after_frames_that_name_no_curve_is_told():
    parts = write_video(Path("a.ts"), RED), write_video(Path("b.ts"), RED, tags={"color_trc": 16})
    (source := Path("in.ts")).write_bytes(b"".join(part.read_bytes() for part in parts))
    assert any("transfer curve in mid-stream" in each for each in repair(source, "out.mp4").warnings)


@pytest.mark.parametrize("name", ["b.avi", "b.mp4", "b.ts"])
def test_two_packets_of_sound_at_one_time_are_both_carried(name):
    def twice(packet):
        if packet.stream.type != "audio" or not 100 < packet.pts < 125:
            return [packet]
        again = av.Packet(bytes(packet))
        again.pts, again.dts, again.time_base = packet.pts, packet.dts, packet.time_base
        return [again, packet]

    source = remux(write_video(Path("whole.flv"), pan(8), "flv", sounds=["mp3"]), "a.flv", twice)
    repair(source, name)
    assert len(decoded(name)) == 8
    new, old = ([data for _, data in packets(each, "audio")[0][2]] for each in (name, source))
    assert len(set(new)) == len(new) - 1 and new[-12:] == old[-12:]
