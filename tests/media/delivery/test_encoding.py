"""The chosen codec, quality and size, and a trial excerpt."""

from fractions import Fraction
from functools import partial
from pathlib import Path

import av
import numpy as np
import pytest

from inpaint import InputError, fill_file
from tests.support import clips
from tests.support.clips import (
    before_any_filling,
    error,
    packets,
    pan,
    read,
    rgb,
    times,
    with_logo,
    write_video,
)
from tests.support.pictures import names

repair = partial(clips.repair, quality="fast", overwrite=True)


@pytest.fixture
def source(in_empty_folder):
    return write_video(Path("in.mkv"), with_logo(pan(20, 64)), sounds=["aac"])


def stream_of(path):
    with av.open(str(path)) as container:
        decoder = container.streams.video[0].codec_context
        return decoder.codec.canonical_name, decoder.pix_fmt, decoder.profile


def picture_bytes(path):
    return sum(len(data) for _, data in packets(path, "video")[0][2])


@pytest.mark.parametrize(
    ("codec", "name", "written"),
    [
        ("H265", "a.mp4", ("hevc", "yuv420p")),
        ("libvpx-vp9", "a.mkv", ("vp9", "yuv420p")),
        ("prores", "a.mov", ("prores", "yuv422p10le")),
        ("mpeg2", "a.ts", ("mpeg2video", "yuv420p")),
        ("v210", "a.mov", ("v210", "yuv422p10le")),
    ],
)
def test_the_codec_is_the_one_named(source, codec, name, written):
    assert not repair(source, name, codec=codec).warnings
    assert stream_of(name)[:2] == written and error(rgb(name)[:, 30:], rgb(source)[:, 30:]) < 4


def test_a_lossless_codec_keeps_the_colours_of_frames():
    frames = pan(3)
    repair(clips.write_frames(Path("in"), frames), "a.mkv", codec="ffv1")
    assert np.array_equal(read(Path("a.mkv"))[:, 30:], frames[:, 30:])


def test_quality_and_options_reach_the_encoder_and_the_report_repeats_them(source):
    repair(source, "a.mp4")
    report = repair(source, "b.mp4", crf=35, encoder_option={"profile": "main", "x264-params": "ref=1"})
    assert picture_bytes("b.mp4") < picture_bytes("a.mp4") / 2 and stream_of("b.mp4")[2] == "Main"
    assert fill_file(source, "c.mp4", **report.settings)["details"] == report.details
    repair(source, "d.mp4", encoder_option="pix_fmt=yuv444p10le")
    assert stream_of("d.mp4")[1] == "yuv444p10le"


def test_a_clip_in_which_nothing_changes_is_still_encoded_as_asked(source):
    repair(source, "a.mkv", mask_color="00ff00", codec="ffv1")
    assert stream_of("a.mkv")[0] == "ffv1"


@pytest.mark.parametrize("codec", ["h264", "vp9"])
def test_a_bit_rate_is_met_even_in_a_short_clip(source, codec):
    repair(source, "small.mp4", crf=30)
    assert not repair(Path("small.mp4"), "a.mp4", bitrate="source", codec=codec).warnings
    assert picture_bytes("a.mp4") == pytest.approx(picture_bytes("small.mp4"), rel=0.15)


def test_a_rate_in_numbers_is_met_or_the_miss_is_told(source):
    repair(source, "a.mp4", bitrate="0.05M")
    assert 8 * picture_bytes("a.mp4") / 0.8 == pytest.approx(50_000, rel=0.15)
    (warning,) = repair(source, "a.mp4", bitrate=1000).warnings
    assert "misses the bit rate of 1k" in warning


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("a.mp4", {"codec": "prores"}, r"goes in \.mov, \.mkv, .* --codec h264, hevc"),
        ("a.ts", {"codec": "vp9"}, r"\.webm"),  # the muxer would take it, as data
        ("a.mp4", {"codec": "aac"}, "no video encoder"),
        ("a.mp4", {"codec": "av1", "lossless": True}, "without loss"),
        ("a.mp4", {"codec": "hevc", "copy_unchanged": True}, "keeps the h264"),
        ("a.mov", {"codec": "prores", "crf": 20}, "no --crf"),
        ("a.mkv", {"codec": "ffv1", "bitrate": "1M"}, "no --bitrate"),
        ("a.mp4", {"crf": 52}, "0 to 51"),
        ("a.mp4", {"crf": 0, "bitrate": "1M"}, "exclude each other"),
        ("a.mp4", {"bitrate": "1M", "encoder_option": "b=2M"}, "exclude each other"),
        ("a.mp4", {"bitrate": "4"}, "as in 4M"),
        ("a.mp4", {"encoder_option": "slow"}, "KEY=VALUE"),
        ("a.mp4", {"encoder_option": "presets=slow"}, "has no presets"),
        ("a.mp4", {"encoder_option": "x264-params=refs2=1"}, "refs2"),
        ("a.mp4", {"encoder_option": "pix_fmt=yuv"}, "yuv420p"),
        ("a.mp4", {"encoder_option": "video_size=32x32"}, "keep their size"),
        ("a.mp4", {"lossless": True, "encoder_option": "crf=30"}, "exclude each other"),
        ("a.mp4", {"lossless": True, "encoder_option": "x264-params=ref=1:qp=30"}, "exclude each other"),
        ("a.gif", {"crf": 0}, "for a video file"),
        ("a.mp4", {"excerpt": "5-6"}, "holds no frame"),
        ("a.mp4", {"excerpt": "0-1", "method": "iht"}, "whole-tensor"),
    ],
)
def test_what_does_not_fit_is_refused_before_any_work(source, name, options, message):
    with pytest.raises(InputError, match=message):
        clips.repair(source, name, callback=before_any_filling, **options)
    assert names() == ["in.mkv"]


def test_a_picture_takes_none_of_these(photo):
    with pytest.raises(InputError, match="--crf is for a clip"):
        repair(photo, "a.png", crf=0)


@pytest.mark.parametrize("name", ["a.mp4", "a.mkv"])
def test_an_excerpt_has_its_own_frames_and_sound(name):
    def chapters(container, _):
        spans = enumerate([(0, 200), (200, 600), (600, 900)])
        tick = Fraction(1, 1000)
        container.set_chapters(
            [{"id": at + 1, "start": a, "end": b, "time_base": tick, "metadata": {}} for at, (a, b) in spans]
        )

    clean = pan(24)
    marked = np.concatenate([clean[:10], with_logo(clean[10:13]), clean[13:]])
    source = write_video(Path("in.mkv"), marked, sounds=["aac"], extra=chapters)
    reference = write_video(Path("clean.mkv"), clean)
    report = repair(source, name, excerpt="0.32-0.56", time="0.4-0.52", reference=reference)
    assert report.shape[0] == 6 and not report.warnings and report.metrics["psnr_missing"] > 25
    assert times(name) == [Fraction(index, 25) for index in range(6)]
    assert error(read(Path(name)), clean[8:14]) < 5
    starts = {data: time for time, data in packets(source, "audio")[0][2]}
    sound = [(time, starts[data]) for time, data in packets(name, "audio")[0][2]]
    assert -0.05 < sound[0][0] <= 0 and 0.21 < sound[-1][0] < 0.24
    assert all(abs(old - new - times(source)[8]) < 0.002 for new, old in sound)
    with av.open(name) as container:
        assert [each["start"] for each in container.chapters()] == [0]


@pytest.mark.parametrize(
    ("excerpt", "cues"), [("0.12-0.4", [(0, 80)]), ("0-0.12", [(80, 40)]), ("0.2-0.4", [])]
)
def test_an_excerpt_has_the_part_of_a_subtitle_that_shows_in_it(excerpt, cues):
    source = write_video(Path("in.mkv"), pan(12), extra=clips.add_subtitle)  # from 80 to 200 ms
    repair(source, "a.mkv", excerpt=excerpt)
    with av.open("a.mkv") as container:
        assert [(each.pts, each.duration) for each in container.demux(subtitles=0) if each.size] == cues


def test_an_excerpt_of_frames_keeps_their_names():
    repair(clips.write_frames(Path("in"), pan(6)), "out", excerpt="0.08-0.16")
    assert names("out") == ["3.png", "4.png"]
