"""Any stretch of a video has the frames that a reading from its start gives there."""

from pathlib import Path

import av
import pytest
from hypothesis import given
from hypothesis import strategies as st

from inpaint.core.progress import ignore
from inpaint.media.clip import open_clip
from inpaint.media.clip.seeking import MiscountError, open_reader
from inpaint.media.clip.video.read import Video
from tests.support.clips import pan, write_video

REORDERED = {"gop_size": 6, "max_b_frames": 2}


def seen(frames):
    return [(frame.time, frame.duration, frame.pixels().tobytes()) for frame in frames]


@pytest.mark.parametrize(
    ("name", "codec"),
    [
        ("a.mp4", "libx264"),
        ("a.mkv", "libx264"),
        ("a.ts", "mpeg2video"),
        ("a.vob", "mpeg2video"),
        ("a.avi", "mpeg4"),
    ],
)
def test_a_stretch_is_read_from_the_key_frame_before_it(name, codec, monkeypatch):
    path = write_video(Path(name), pan(30), codec, tags=REORDERED)
    if name == "a.ts":  # two recordings, whose clock starts again
        path.write_bytes(path.read_bytes() * 2)
    clip = open_clip([path], 10**8)
    whole, reader = seen(clip.frames()), open_reader(clip, ignore)
    monkeypatch.setattr(Video, "frames", None)

    @given(st.integers(9, len(whole) - 1), st.integers(1, 9))
    def check(start, length):
        stop = min(start + length, len(whole))
        assert seen(reader.frames(range(start, stop))) == whole[start:stop]

    check()


def test_key_frames_that_are_none_are_noticed():
    write_video(Path("a.mkv"), pan(20), "mpeg4", tags={"gop_size": 99})
    with av.open("a.mkv") as source, av.open("b.mp4", "w") as output:
        stream = output.add_stream_from_template(source.streams[0])
        for packet in filter(lambda each: each.size, source.demux()):
            packet.stream, packet.is_keyframe = stream, True
            output.mux(packet)
    clip = open_clip([Path("b.mp4")], 10**8)
    reader = open_reader(clip, ignore, counted=True)
    assert seen(reader.frames(range(12, 15))) == seen(clip.frames())[12:15]
    assert len(reader.keys) == 20
    with pytest.raises(MiscountError):
        list(open_reader(clip, ignore).frames(range(12, 15)))
