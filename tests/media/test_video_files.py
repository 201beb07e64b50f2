"""A repaired video keeps everything but the hole."""

from fractions import Fraction
from pathlib import Path

import av
import numpy as np
import pytest

from inpaint.core.choices import Quality
from inpaint.core.errors import InputError
from inpaint.media.clip import open_clip
from tests.support.clips import (
    HOLE,
    add_subtitle,
    decoded,
    error,
    hole,
    packets,
    pan,
    planes,
    read,
    repair,
    rgb,
    times,
    with_logo,
    write_video,
)

UNEVEN = [0, 10, 50, 300, 310]
LUMA = [0.299, 0.587, 0.114]
CODECS = [
    ("a.mp4", "libx264", "yuv420p"),
    ("a.mp4", "libx265", "yuv420p10le"),
    ("a.mp4", "libsvtav1", "yuv420p"),
    ("a.mp4", "libx264rgb", "rgb24"),
    ("a.mov", "prores_ks", "yuv422p10le"),
    ("a.mov", "png", "rgb24"),
    ("a.mkv", "ffv1", "yuv444p12le"),
    ("a.mkv", "ffv1", "gray"),
    ("a.mkv", "ffv1", "bgr0"),
    ("a.webm", "libvpx-vp9", "yuv420p"),
    ("a.webm", "libvpx", "yuv420p"),
    ("a.avi", "mpeg4", "yuv420p"),
    ("a.avi", "mjpeg", "yuvj422p"),
    ("a.avi", "rawvideo", "bgr24"),
    ("a.avi", "libx264", "yuv420p"),
]


def about(path):
    with av.open(str(path)) as container:
        video = container.streams.video[0]
        picture = next(container.decode(video))
        return {
            "codec": video.codec_context.name,
            "format": picture.format.name,
            "size": (picture.width, picture.height),
            "rotation": picture.rotation,
            "aspect": video.sample_aspect_ratio or 1,
            "rate": video.average_rate,
            "duration": container.duration,
        }


@pytest.mark.parametrize(("name", "codec", "pix_fmt"), CODECS)
def test_the_logo_goes_and_the_codec_stays(tmp_path, capfd, monkeypatch, name, codec, pix_fmt):
    monkeypatch.setenv("SVT_LOG", "0")
    clean = pan(height=64)
    source = write_video(tmp_path / name, with_logo(clean), codec, pix_fmt)
    output = source.with_stem("out")
    assert repair(source, output, box=((20, 16, 14, 10),), dilate=2).warnings == []
    assert about(output) == about(source)
    assert len(decoded(output)) == len(clean)
    before, after = rgb(source), rgb(output)
    assert error(after[:, 32:], before[:, 32:]) < 3
    assert error(after[:, *HOLE] @ LUMA, clean[:, *HOLE] @ LUMA) < 6
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("suffix", [".mp4", ".mov", ".mkv"])
@pytest.mark.parametrize(
    "timing", [{"times": UNEVEN}, {"rate": Fraction(30000, 1001)}, {"times": [500, 540, 580, 620, 660]}]
)
def test_timestamps_duration_and_sound_are_kept(tmp_path, suffix, timing):
    source = write_video(tmp_path / f"a{suffix}", pan(5), sounds=["aac"], **timing)
    repair(source, output := tmp_path / f"b{suffix}")
    assert times(output) == times(source)
    assert abs(about(output)["duration"] - about(source)["duration"]) <= 5000 * (suffix == ".mkv")
    assert packets(output, "audio") == packets(source, "audio")


@pytest.mark.parametrize("suffix", [".mkv", ".webm", ".avi", ".mov"])
def test_uneven_timestamps_survive_another_container(tmp_path, suffix):
    source = write_video(tmp_path / "a.mp4", pan(5), times=UNEVEN, sounds=["aac"])
    repair(source, output := tmp_path / f"b{suffix}")
    with av.open(str(output)) as container:
        stamps = [
            (p.dts if suffix == ".avi" else p.pts) * p.time_base for p in container.demux(video=0) if p.size
        ]
    assert [stamp * 1000 for stamp in sorted(stamps)] == UNEVEN


def test_two_sound_tracks_subtitles_chapters_and_tags_are_copied(tmp_path):
    chapter = {"id": 1, "start": 0, "end": 200, "time_base": Fraction(1, 1000), "metadata": {"title": "One"}}

    def extra(container, stream):
        container.metadata["title"] = "Holiday"
        container.set_chapters([chapter])
        container.add_attachment("font.ttf", "font/ttf", b"glyphs")
        return add_subtitle(container, stream)

    source = write_video(tmp_path / "a.mkv", pan(), sounds=["flac", "libopus"], extra=extra)
    output = tmp_path / "b.mkv"
    assert repair(source, output).warnings == []
    assert len(packets(output, "audio")) == 2
    for kind in ("audio", "subtitle"):
        assert packets(output, kind) == packets(source, kind)
    with av.open(str(output)) as container:
        assert container.metadata["title"] == "Holiday"
        assert container.chapters()[0]["metadata"] == {"title": "One"}
        assert container.streams.attachments[0].data == b"glyphs"


@pytest.mark.parametrize(
    ("suffix", "sound", "text"), [(".webm", "opus", "webvtt"), (".mp4", "aac", "mov_text")]
)
def test_tracks_that_the_container_cannot_hold_are_converted(tmp_path, suffix, sound, text):
    source = write_video(tmp_path / "a.mkv", pan(), sounds=["pcm_u8"], extra=add_subtitle)
    outcome = repair(source, output := tmp_path / f"b{suffix}")
    assert sum("converted" in warning for warning in outcome.warnings) == 2
    [(codec, _, cues)] = packets(output, "subtitle")
    assert codec == text
    assert [time for time, cue in cues if b"Hello there" in cue] == [Fraction(80, 1000)]
    with av.open(str(output)) as container:
        assert sound in container.streams.audio[0].codec_context.name
        samples = np.concatenate([frame.to_ndarray()[0] for frame in container.decode(audio=0)])
    assert len(samples) == pytest.approx(48000 * 8 / 25, abs=1100)
    assert samples.std() == pytest.approx(0.35, abs=0.05)


def test_what_cannot_be_kept_at_all_is_named(tmp_path):
    source = write_video(tmp_path / "a.mkv", pan(), sounds=["flac"], extra=add_subtitle)
    assert any("subtitle" in warning for warning in repair(source, tmp_path / "b.avi").warnings)
    assert any("sound" in warning for warning in repair(source, tmp_path / "b.gif").warnings)


@pytest.mark.parametrize(("pix_fmt", "color_range"), [("yuv420p", 1), ("yuv420p", 2), ("yuv420p10le", 1)])
def test_colour_and_its_tags_are_kept(tmp_path, pix_fmt, color_range):
    tags = {"colorspace": 1, "color_primaries": 1, "color_trc": 1, "color_range": color_range}
    flat = np.broadcast_to(np.array([200, 30, 30], np.uint8), (5, 48, 64, 3)).copy()
    source = write_video(tmp_path / "a.mp4", flat, pix_fmt=pix_fmt, tags=tags)
    for name in ("b.mp4", "b.webm"):
        repair(source, tmp_path / name)
        before, after = decoded(source)[2], decoded(tmp_path / name)[2]
        assert {name: getattr(after, name) for name in tags} == tags
        assert after.format.components[0].bits == before.format.components[0].bits
        assert np.abs(rgb(tmp_path / name).astype(int) - rgb(source)).max() <= 2
    repair(source, tmp_path / "frames")
    repair(tmp_path / "frames", tmp_path / "again.mp4")
    for name in ("frames", "again.mp4"):
        pixels = read(tmp_path / name)
        assert np.abs(pixels / np.iinfo(pixels.dtype).max * 255 - flat).max() <= 2


def test_grey_in_limited_range_keeps_its_levels(tmp_path):
    flat = np.full((3, 48, 64, 3), 40, np.uint8)
    source = write_video(tmp_path / "a.mkv", flat, "ffv1", "gray", tags={"color_range": 1})
    for name in ("b.mkv", "b.webm", "b.apng"):
        repair(source, tmp_path / name)
        assert np.abs(read(tmp_path / name).astype(int) - read(source)).max() <= 1
    assert decoded(tmp_path / "b.mkv")[0].color_range == decoded(source)[0].color_range


@pytest.mark.parametrize("size", [(49, 65), (160, 212)])
@pytest.mark.parametrize("suffix", [".mp4", ".webm", ".mkv", ".avi"])
def test_the_size_is_never_changed(tmp_path, size, suffix):
    source = write_video(tmp_path / "a.webm", pan(3, *size), "libvpx-vp9")
    repair(source, output := tmp_path / f"b{suffix}", quality=Quality.FAST)
    assert rgb(output).shape == (3, *size, 3)
    assert error(read(output), read(source)) < 6


@pytest.mark.parametrize(
    ("degrees", "mirror"), [(90, False), (-90, False), (180, False), (0, True), (90, True)]
)
@pytest.mark.parametrize("suffix", [".mov", ".mkv", ".webm", ".avi", ".apng"])
def test_the_mask_is_drawn_upright_and_the_clip_plays_upright(tmp_path, degrees, mirror, suffix):
    clean = pan(6)
    stored = np.rot90(with_logo(clean)[:, :, :: -1 if mirror else 1], -degrees // 90, axes=(1, 2))
    source = write_video(
        tmp_path / "a.mov",
        stored.copy(),
        extra=lambda _, stream: stream.set_display_rotation(degrees, mirror),
    )
    repair(source, output := tmp_path / f"b{suffix}")
    assert error(read(output)[:, *HOLE], clean[:, *HOLE]) < 12
    if suffix not in (".avi", ".apng"):
        assert about(output)["rotation"] == about(source)["rotation"]


@pytest.mark.parametrize("suffix", [".mp4", ".mkv", ".webm", ".avi"])
def test_pixel_aspect_is_kept(tmp_path, suffix):
    source = write_video(tmp_path / "a.mp4", pan(3), tags={"sample_aspect_ratio": Fraction(40, 33)})
    repair(source, output := tmp_path / f"b{suffix}")
    assert about(output)["aspect"] == Fraction(40, 33)
    with av.open(str(output)) as container:
        assert "title" not in container.streams.video[0].metadata


@pytest.mark.parametrize(
    ("codec", "pix_fmt", "size", "suffix"),
    [
        ("libx264", "yuv420p", (48, 64), ".mp4"),
        ("libx264", "yuv420p10le", (48, 64), ".mkv"),
        ("libx265", "yuv420p", (48, 64), ".mov"),
        ("libx264", "yuv422p", (48, 64), ".webm"),
        ("libvpx-vp9", "yuv420p", (49, 65), ".mp4"),
        ("mpeg4", "yuv420p", (48, 64), ".avi"),
    ],
)
def test_lossless_is_exact_outside_an_unaligned_mask(tmp_path, codec, pix_fmt, size, suffix):
    source = write_video(tmp_path / "a.mkv", with_logo(pan(5, *size)), codec, pix_fmt)
    repair(source, output := tmp_path / f"b{suffix}", box=((19, 15, 16, 12),), lossless=True)
    known = np.ones(size, bool)
    known[15:27, 19:35] = False
    assert (read(output)[:, known] == read(source)[:, known]).all()
    for before, after in zip(decoded(source), decoded(output), strict=True):
        assert after.format.name == before.format.name
        assert (planes(after)[0][known] == planes(before)[0][known]).all()
        assert (planes(after)[0][~known] != planes(before)[0][~known]).any()


def test_the_colour_of_a_logo_at_odd_coordinates_does_not_stay_behind(tmp_path):
    frames = np.full((3, 48, 64, 3), 120, np.uint8)
    frames[:, 15:27, 19:35] = 255, 0, 0
    source = write_video(tmp_path / "a.mkv", frames, "ffv1", "yuv420p")
    repair(source, output := tmp_path / "b.mkv", box=((19, 15, 16, 12),))
    assert np.abs(read(output)[:, 15:27, 19:35].astype(int) - 120).max() <= 2


def test_lossless_is_refused_where_it_cannot_be(tmp_path):
    source = write_video(tmp_path / "a.mp4", pan(3), pix_fmt="yuv420p10le")
    for name in ("b.gif", "b.webp"):
        with pytest.raises(InputError, match="lossless"):
            repair(source, tmp_path / name, lossless=True)


def test_a_video_keeps_its_transparency(tmp_path):
    frames = np.concatenate([pan(4), np.full((4, 48, 64, 1), 255, np.uint8)], axis=3)
    frames[:, 36:, :, 3] = 0
    source = write_video(tmp_path / "a.mov", frames, "png", "rgba")
    for name in ("b.mov", "b.mkv", "b.webm"):
        repair(source, tmp_path / name)
        assert error(read(tmp_path / name)[..., 3], frames[..., 3]) < 1
    assert any("transparency" in warning for warning in repair(source, tmp_path / "b.mp4").warnings)
    assert (read(tmp_path / "b.mov")[:, ~hole()] == frames[:, ~hole()]).all()


@pytest.mark.parametrize("name", ["bigbuckbunny.mp4", "cockatoo.mp4", "iphone_rotated.mov"])
def test_real_videos(tmp_path, data, name):
    source, output = data / "clips" / name, tmp_path / name
    assert repair(source, output, box=((200, 40, 90, 40),), quality=Quality.FAST).warnings == []
    assert about(output) == about(source)
    assert packets(output, "audio") == packets(source, "audio")
    assert sorted(time for time, _ in packets(output, "video")[0][2]) == sorted(
        time for time, _ in packets(source, "video")[0][2]
    )


@pytest.mark.parametrize("name", ["a.mp4", "a.mkv", "a.ts", "a.avi"])
def test_reading_from_any_frame(name):
    def with_open_groups(_, stream):
        stream.codec_context.options |= {"g": "7", "bf": "2", "x264-params": "open-gop=1"}

    write_video(name, pan(30), extra=with_open_groups)
    clip = open_clip([Path(name)], 10**6)
    whole = [(frame.time, frame.pixels().tobytes()) for frame in clip.frames()]
    for start in range(30):
        assert [(frame.time, frame.pixels().tobytes()) for frame in clip.frames_from(start)] == whole[start:]
