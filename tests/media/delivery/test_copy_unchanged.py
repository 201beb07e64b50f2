"""``--copy-unchanged``: which frames stay the very same, and whether the file is valid."""

import base64
from dataclasses import replace
from functools import partial
from pathlib import Path

import av
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from inpaint.media.clip.splice import codecs, nal
from inpaint.media.clip.splice.groups import Groups
from inpaint.media.clip.video.packet_file import av1_header
from inpaint.pipeline.pieces import cut
from tests.edit.conftest import browser  # noqa: F401
from tests.pipeline.test_resume import interrupt
from tests.support import clips
from tests.support.clips import BOX, HOLE, decoded, encoding_with, error, packets, pan, remux, rgb, times
from tests.support.pictures import invoke, partial_files

COUNT, CHANGED = 32, range(11, 14)  # in groups of 8, so the second is touched
CLEAN = pan(COUNT, 64, 64, step=2)
repair = partial(clips.repair, copy_unchanged=True, time="0.44-0.56", quality="fast")
KINDS = {
    "h264": ("libx264", "yuv420p", {"x264_params": "scenecut=0"}),
    "baseline": ("libx264", "yuv420p", {"x264_params": "scenecut=0", "profile": "baseline", "level": "31"}),
    "open h264": ("libx264", "yuv420p", {"x264_params": "scenecut=0:open-gop=1:b-adapt=0:bframes=2"}),
    "refreshed": ("libx264", "yuv420p", {"x264_params": "scenecut=0:intra-refresh=1"}),
    "hevc": ("libx265", "yuv420p10le", {"x265_params": "scenecut=0:b-adapt=0:bframes=2"}),
    "vp9": ("libvpx-vp9", "yuv420p", {"cpu_used": "8"}),
    "av1": ("libsvtav1", "yuv420p", {"preset": "12", "b": "0"}),
    "other av1": ("libsvtav1", "yuv420p", {"preset": "12", "b": "0", "svtav1_params": "enable-cdef=0"}),
    "mpeg2": ("mpeg2video", "yuv420p", {"bf": "2"}),
    "prores": ("prores_ks", "yuv422p10le", {"profile": "1"}),
    "mpeg4": ("mpeg4", "yuv420p", {}),
}


@pytest.fixture(autouse=True)
def quiet_av1(monkeypatch):
    monkeypatch.setenv("SVT_LOG", "0")


def clip(kind, name, frames=CLEAN, **options):
    frames, (codec, pixel_format, settings) = frames.copy(), KINDS[kind]
    frames[CHANGED] = clips.with_logo(frames[CHANGED])
    extra = encoding_with(g="8", **settings)
    return clips.write_video(Path(name), frames, codec, pixel_format, extra=extra, **options)


def encoded_again(source, output):
    """The indices of the frames that differ at all."""
    pairs = zip(decoded(source), decoded(output), strict=True)
    return [at for at, pair in enumerate(pairs) if not all(map(np.array_equal, *map(clips.planes, pair)))]


def described(path):
    with av.open(str(path)) as container:
        decoder = container.streams.video[0].codec_context
        return decoder.name, decoder.profile, decoder.level, decoder.pix_fmt


@pytest.mark.parametrize(
    ("kind", "suffix", "last"),
    [
        *(("h264", suffix, 15) for suffix in (".mp4", ".mkv", ".ts")),
        *(("hevc", suffix, 15) for suffix in (".mov", ".mkv", ".ts")),
        ("baseline", ".mp4", 15),
        ("vp9", ".webm", 15),
        ("av1", ".mkv", 15),
        ("other av1", ".mp4", 15),
        ("mpeg2", ".ts", 17),
        ("prores", ".mov", 13),
        # Neither has a further frame at which its own parameter sets could come back into use.
        ("open h264", ".mp4", 31),
        ("refreshed", ".mp4", 31),
    ],
)
def test_only_the_group_that_changes_is_encoded(kind, suffix, last):
    source = clip(kind, f"in{suffix}", sounds=["libopus" if suffix == ".webm" else "aac"])
    report = repair(source, output := Path(f"out{suffix}"))
    assert not report.warnings and not partial_files()
    differing = encoded_again(source, output)
    assert set(CHANGED) <= set(differing) <= set(range(8, last + 1))
    assert len(differing) <= COUNT - report.details["frames_copied"] <= last - 7
    assert error(rgb(output)[CHANGED][:, *HOLE], CLEAN[CHANGED][:, *HOLE]) < 30  # the logo is over 100 off
    assert described(output) == described(source)
    assert np.array_equal(np.diff(times(output)), np.diff(times(source)))
    assert [data for _, data in packets(output, "audio")[0][2]] == [
        data for _, data in packets(source, "audio")[0][2]
    ]


@pytest.mark.parametrize(("kind", "tag", "sets"), [("h264", "avc1", {7, 8}), ("hevc", "hvc1", {32, 33, 34})])
def test_an_mp4_lists_all_its_parameter_sets_in_its_header(kind, tag, sets):
    """Also those of a second repair, and from a source that had them among its frames."""
    repair(clip(kind, "in.ts"), once := Path("once.mp4"))
    assert not repair(once, "twice.mp4", time="1-1.1", crf=20).warnings
    assert set(encoded_again(once, "twice.mp4")) <= set(range(22, COUNT))
    with av.open("twice.mp4") as container:
        decoder = container.streams.video[0].codec_context
        listed, size = nal.read_header(decoder.extradata, is_hevc=kind == "hevc")
        units = [unit for packet in container.demux() for unit in nal.split(bytes(packet), size)]
        assert decoder.codec_tag == tag

    def kinds(units):
        return [unit[0] >> 1 if kind == "hevc" else unit[0] & 31 for unit in units]

    assert all(kinds(listed).count(each) == 3 for each in sets) and not sets & set(kinds(units))


@pytest.mark.parametrize("options", [{}, {"copy_unchanged": False}])
def test_an_av1_header_is_the_one_that_its_frames_follow(options):
    repair(clip("other av1", "in.mp4"), "out.mp4", **options)
    with av.open("out.mp4") as container:
        described, headers = container.streams.video[0].codec_context.extradata, set()
        for packet in container.demux():
            described = bytes(packet.get_sidedata("new_extradata")) or described
            if packet.is_keyframe:
                headers.add(header := av1_header(bytes(packet)))
                assert described[4:] == header
    assert len(headers) == (1 if options else 2)


def test_an_open_mpeg2_group_is_closed_where_the_copying_resumes():
    repair(clip("mpeg2", "in.ts"), "out.ts")
    stream = b"".join(data for _, data in packets("out.ts", "video")[0][2])
    _, _, resumed = stream.split(b"\0\0\1\xb7")
    group = resumed.split(b"\0\0\1\xb8")[1]
    numbers = [int.from_bytes(picture[:2]) >> 6 for picture in group.split(b"\0\0\1\0")[1:]]
    assert group[3] & 0x40 and sorted(numbers) == list(range(len(numbers)))


@pytest.mark.parametrize(("name", "first"), [("out.mp4", 5), ("out.mkv", 0)])
def test_frames_that_an_edit_list_hides_stay_hidden(name, first):
    def earlier(packet):
        step = 3 * packet.duration
        packet.pts, packet.dts = packet.pts - step, packet.dts - step
        return [packet]

    source = remux(clip("h264", "whole.mp4"), "in.mp4", earlier)
    assert not repair(source, name, time="0.32-0.44").warnings
    differing = encoded_again(source, name)
    assert len(decoded(name)) == COUNT - 3 and first <= min(differing) <= first + 3 and max(differing) == 12


def test_uneven_times_are_kept():
    source = clip("h264", "in.mp4", times=np.cumsum([0, *[40, 25, 55] * 11][:COUNT]).tolist())
    assert repair(source, "out.mp4").details["frames_copied"] >= 24
    assert times("out.mp4") == times(source)


@pytest.mark.parametrize(
    ("kind", "names", "options", "reason"),
    [
        ("mpeg4", ("in.mp4", "out.mp4"), {}, "cannot be joined to mpeg4"),
        ("h264", ("in.mp4", "out.avi"), {}, "only MP4"),
        ("h264", ("in.mp4", "out.gif"), {}, "from a video file to another"),
        ("h264", ("in.mp4", "out.mp4"), {"lossless": True}, "without loss"),
        ("h264", ("in.mp4", "out.mp4"), {"time": None}, "every group"),
        ("baseline", ("in.mp4", "out.mp4"), {"encoder_option": "profile=high"}, "keep its profile"),
        ("other av1", ("in.mkv", "out.mkv"), {}, "An .mp4 can"),
    ],
)
def test_where_nothing_can_be_copied_all_is_encoded_and_it_says_why(kind, names, options, reason):
    report = repair(clip(kind, names[0]), names[1], **options)
    assert reason in report.warnings[0] and "frames_copied" not in report.details
    assert len(decoded(names[1])) == COUNT and not partial_files()


def test_frames_are_not_converted_among_copied_ones():
    first = clips.write_video(Path("a.ts"), CLEAN[:4], tags={"sample_aspect_ratio": 2})
    Path("in.ts").write_bytes(first.read_bytes() + clip("h264", "b.ts").read_bytes())
    report = repair(Path("in.ts"), "out.ts")
    assert any("copied nothing" in each and "pixel aspect" in each for each in report.warnings)
    assert not partial_files()


def test_a_join_that_does_not_decode_is_caught(monkeypatch):
    monkeypatch.setattr(codecs._H264, "_free_number", lambda _: 0)  # the source's own
    report = repair(source := clip("baseline", "in.mkv"), "out.mkv")
    assert "across a join" in report.warnings[0]
    assert error(rgb("out.mkv")[16:], rgb(source)[16:]) < 6


def test_a_long_stretch_is_resumed(monkeypatch):
    monkeypatch.setattr(cut, "SETTINGS", replace(cut.SETTINGS, growth=0, shortest=8, overlap=4))
    source, options = clip("h264", "in.mp4"), {"copy_unchanged": True, "time": "0.32-0.96"}
    interrupt(source, "out.mp4", at=11, **options)
    details = repair(source, "out.mp4", resume=True, **options).details
    assert (details["pieces"], details["pieces_reused"]) == (2, 1)
    assert encoded_again(source, "out.mp4") == list(range(8, 24))


@given(st.lists(st.tuples(st.integers(0, 3), st.booleans()), min_size=1, max_size=12), st.data())
def test_no_copied_frame_follows_a_new_one_unless_it_is_a_key(runs, data):
    """Each run is a frame that is sent ahead of some B-frames, and may be a key."""
    order, resumes = [0], [True]
    for held, is_key in runs:
        order += [len(order) + held, *range(len(order), len(order) + held)]
        resumes += [is_key] + [False] * held
    frames, none = np.array(order), np.zeros(len(order), bool)
    groups = Groups(frames, frames, np.array(resumes), none, none, 1)
    changes = np.array(data.draw(st.lists(st.booleans(), min_size=len(order), max_size=len(order))))
    spans = groups.spans(changes)
    assert not changes[frames[groups.copied(spans)]].any()
    for span in spans:
        assert sorted(order[: span.start]) == list(range(span.start)) and changes[span].any()
        assert span.stop == len(order) or resumes[order.index(span.stop)]


def test_the_summary_suggests_it_when_little_of_a_long_clip_changes():
    source = clips.write_video(Path("in.mp4"), np.repeat(pan(1, 32, 48), 250, axis=0))
    line = ("run", source, "--box", ",".join(map(str, BOX)), "--time", "1-1.2", "--quality", "fast")
    assert "--copy-unchanged" in invoke(*line).stderr
    told = invoke(*line, "--copy-unchanged", "--overwrite").stderr
    assert "--copy-unchanged" not in told and "of 250 frames" in told


SHOWN = """async (address) => {
    const video = Object.assign(document.createElement("video"), { src: address, muted: true });
    const next = (name) => new Promise((resolve, reject) => {
        video.addEventListener(name, resolve, { once: true });
        video.onerror = () => reject(new Error(video.error.message));
    });
    const context = new OffscreenCanvas(64, 64).getContext("2d"), levels = [];
    await next("canplaythrough");
    video.playbackRate = 4;
    await Promise.all([video.play(), next("ended")]);
    for (const index of [30, 17, 16, 15, 12, 10, 7]) {
        video.currentTime = (index + 0.5) / 25;
        await Promise.all([next("seeked"), new Promise((shown) => video.requestVideoFrameCallback(shown))]);
        context.drawImage(video, 0, 0);
        levels.push([index, ...context.getImageData(50, 50, 1, 1).data.slice(0, 3)]);
    }
    return levels;
}"""


def test_chromium_plays_and_seeks_across_the_joins(browser):  # noqa: F811
    page = browser.new_page()
    greys = np.broadcast_to((20 + 7 * np.arange(COUNT, dtype=np.uint8))[:, None, None, None], CLEAN.shape)
    for kind, suffix in [("h264", "mp4"), ("h264", "mkv"), ("vp9", "webm"), ("other av1", "mp4")]:
        if kind == "h264" and not page.evaluate(
            "MediaSource.isTypeSupported('video/mp4; codecs=avc1.640028')"
        ):
            continue  # some builds leave it out
        report = repair(clip(kind, f"in.{suffix}", greys), output := Path(f"out.{suffix}"), overwrite=True)
        assert report.details["frames_copied"]
        container = "mp4" if suffix == "mp4" else "webm"
        address = f"data:video/{container};base64,{base64.b64encode(output.read_bytes()).decode()}"
        for index, *colour in page.evaluate(SHOWN, address):
            assert np.abs(np.subtract(colour, 20 + 7 * index)).max() <= 5, (kind, index, colour)
    page.close()
