"""Broadcast and stream recordings: their clocks, their containers, and their loose ends."""

import io
from fractions import Fraction
from pathlib import Path

import av
import numpy as np
import pytest

from tests.support.clips import decoded, packets, pan, write_video
from tests.support.pictures import invoke, names, repair

BOX = "20,16,14,10"
RATE = 48_000
BEEP = 0.2  # seconds after the first frame
WRAP = 2**33 / 90_000
KINDS = {
    "a.ts": ("mpegts", "libx264", "aac"),
    "hevc.ts": ("mpegts", "libx265", "ac3"),
    "a.m2ts": ("mpegts", "libx264", "ac3"),
    "a.mpg": ("mpeg", "mpeg1video", "mp2"),
    "a.vob": ("vob", "mpeg2video", "ac3"),
    "a.flv": ("flv", "libx264", "aac"),
    "a.wmv": ("asf", "wmv2", "wmav2"),
    "a.ogv": ("ogg", "libvpx", "libopus"),
    "a.3gp": ("3gp", "mpeg4", "aac"),
    "a.nut": ("nut", "ffv1", "mp2"),
    "a.mxf": ("mxf", "mpeg2video", "pcm_s16le"),
    "a.ivf": ("ivf", "libvpx-vp9", None),
    "a.y4m": ("yuv4mpegpipe", "rawvideo", None),
    "a.m2v": ("mpeg2video", "mpeg2video", None),
}
OPTIONS = {
    "libx264": {"g": "10", "sc_threshold": "0"},
    "libx265": {"x265-params": "log-level=none"},
    "mpeg2video": {"bf": "2", "b": "2M"},
}


def recording(
    start=2.0,
    muxer="mpegts",
    codec="libx264",
    sound="aac",
    *,
    steps=range(10),
    lead=0.0,
    layout="mono",
    options=None,
):
    """The bytes of a clip at 25 frames a second, with one beep. Its sound begins ``lead`` seconds sooner."""
    file = io.BytesIO()
    with av.open(file, "w", format=muxer, container_options=options or {}) as container:
        video = container.add_stream(codec, 25, OPTIONS.get(codec, {"b": "2M"}), width=64, height=48)
        audio = sound and container.add_stream(sound, RATE, layout=layout, bit_rate=96_000)
        coded = []
        for step, pixels in zip(steps, pan(len(steps)), strict=True):
            picture = av.VideoFrame.from_ndarray(pixels, "rgb24")
            picture.pts, picture.time_base = round(start * 25) + step, Fraction(1, 25)
            coded += video.encode(picture)
        coded += video.encode(None)
        if audio:
            seconds = np.arange(round((lead + (steps[-1] + 1) / 25) * RATE)) / RATE - lead
            wave = np.sin(6000 * seconds) * ((seconds >= BEEP) & (seconds < BEEP + 0.04)) * 0.8
            frame = av.AudioFrame.from_ndarray(wave[None].astype(np.float32), "flt", "mono")
            frame.sample_rate, frame.time_base = RATE, Fraction(1, RATE)
            frame.pts = round((round(start * 25) / 25 - lead) * RATE)
            coded += audio.encode(frame) + audio.encode(None)
        container.mux(sorted(coded, key=lambda packet: packet.dts * packet.time_base))
    return file.getvalue()


def written(name, *parts):
    Path(name).write_bytes(b"".join(parts))
    return Path(name)


def frame_times(path):
    with av.open(str(path)) as container:
        is_avi = container.format.name == "avi"
        stamps = [
            (each.dts if is_avi else each.pts) * each.time_base
            for each in container.demux(video=0)
            if each.size
        ]
    return np.sort(np.array(stamps, float))


def beeps(path):
    with av.open(str(path)) as container:
        loud = [
            frame.time + np.flatnonzero(np.abs(samples) > 0.3 * scale) / frame.sample_rate
            for frame in container.decode(audio=0)
            for samples in [frame.to_ndarray()[0]]
            for scale in [np.iinfo(samples.dtype).max if samples.dtype.kind == "i" else 1]
        ]
    moments = np.concatenate(loud)
    return moments[np.diff(moments, prepend=-1) > 0.1]


def run(source, *options):
    report = repair(source, "--box", BOX, "--quality", "fast", *options)
    return report["output"], " ".join(report["warnings"])


@pytest.mark.parametrize(
    ("starts", "kind", "suffix"),
    [
        *(([2, 2], "a.ts", suffix) for suffix in (".mp4", ".mkv", ".ts", ".avi", ".webm")),
        ([36_000], "a.ts", ".mp4"),
        ([36_000], "a.ts", ".avi"),
        ([WRAP - 0.2], "a.ts", ".mkv"),
        ([2, 3600, 500, 500], "a.ts", ".mp4"),
        ([100, 100.2], "hevc.ts", ".mkv"),
        ([2, 2], "a.vob", ".mkv"),
        ([2, 7200], "a.vob", ".mp4"),
        ([7200], "a.flv", ".mp4"),
    ],
)
def test_any_clock_gives_the_right_length_with_the_sound_in_step(starts, kind, suffix):
    source = written(kind, *(recording(start, *KINDS[kind]) for start in starts))
    output, warnings = run(source, "-o", "b" + suffix)
    times = frame_times(output)
    assert np.diff(times) == pytest.approx([0.04] * (10 * len(starts) - 1), abs=0.001)
    assert times[0] == 0 or (suffix == ".ts" and times[0] < 2)
    assert beeps(output) - times[::10] == pytest.approx([BEEP] * len(starts), abs=0.012)
    assert ("joined" in warnings) == (len(starts) > 1)
    assert "truncated" not in warnings and "lost" not in warnings


def test_recordings_without_sound_are_joined_too():
    source = written("a.ts", *[recording(sound=None)] * 2)
    assert frame_times(run(source, "-o", "b.mp4")[0]) == pytest.approx(np.arange(20) * 0.04)


def test_sound_whose_channels_change_is_converted_where_it_cannot_be_copied():
    stereo = recording(layout="stereo")
    output, warnings = run(written("a.ts", recording(), stereo), "-o", "b.mp4")
    assert beeps(output) == pytest.approx([BEEP, BEEP + 0.4], abs=0.012) and "converted" in warnings


def test_what_follows_the_stated_end_of_an_flv_is_not_lost_in_silence():
    part = recording(0, "flv", steps=range(30))
    output, warnings = run(written("a.flv", part, part))
    assert len(decoded(output)) == 60 or "left out" in warnings


def test_sound_that_runs_well_ahead_of_the_picture_is_all_kept():
    source = written("a.ts", *[recording(lead=0.5)] * 2)
    output, _ = run(source, "-o", "b.mkv")
    assert beeps(output) - frame_times(output)[::10] == pytest.approx([BEEP] * 2, abs=0.005)
    assert len(packets(output, "audio")[0][2]) == len(packets(source, "audio")[0][2])


@pytest.mark.parametrize(("muxer", "sound"), [("mpegts", "mp2"), ("matroska", None)])
def test_a_pause_that_is_meant_is_kept(muxer, sound):
    steps = [*range(5), *range(300, 305)]
    output, warnings = run(written("a", recording(0, muxer, sound=sound, steps=steps)), "-o", "b.mkv")
    assert np.ptp(frame_times(output)) == pytest.approx(304 / 25) and not warnings


@pytest.mark.parametrize("muxer", ["matroska", "mp4"])
def test_a_late_start_that_was_copied_into_another_container_is_mended(muxer):
    output, _ = run(written("a", recording(3600, muxer)), "-o", "b.mp4")
    assert frame_times(output)[0] == 0 and beeps(output) == pytest.approx([BEEP], abs=0.005)
    with av.open(output) as container:
        assert container.duration / av.time_base == pytest.approx(0.4, abs=0.05)


@pytest.mark.parametrize("start", [-0.12, 0.12])
def test_sound_stays_in_step_in_an_avi_which_has_no_times_for_it(start):
    source = written("a.mp4", recording(min(start, 0), "mp4", lead=-max(start, 0)))
    assert beeps(run(source, "-o", "b.avi")[0]) == pytest.approx(beeps(source), abs=0.005)


def test_every_kind_that_is_read_is_written_back_in_a_batch():
    Path("in").mkdir()
    for name, kind in KINDS.items():
        written(f"in/{name}", recording(0, *kind))
    result = invoke("run", "in", "--box", BOX, "--quality", "fast", "-o", "out", "--no-report")
    assert result.code == 0 and "arning" not in result.stderr, result.stderr
    assert names("out") == sorted(KINDS)
    for name, (_, _, sound) in KINDS.items():
        with av.open(f"in/{name}") as before, av.open(f"out/{name}") as after:
            assert after.format.name == before.format.name
            assert [each.codec_context.name for each in after.streams] == [
                each.codec_context.name for each in before.streams
            ]
        assert len(decoded(f"out/{name}")) == 10
        if sound:
            delays = [
                beeps(f"{folder}/{name}") - decoded(f"{folder}/{name}")[0].time for folder in ("in", "out")
            ]
            assert delays[1] == pytest.approx(delays[0], abs=0.005), name


@pytest.mark.parametrize("name", [name for name in KINDS if name.startswith("a.")])
def test_any_clip_can_be_written_as_any_kind(name):
    output, warnings = run(written("b.mkv", recording(0, "matroska", sound="flac")), "-o", name)
    assert len(pictures := decoded(output)) == 10
    if KINDS[name][2]:
        assert beeps(output) - pictures[0].time == pytest.approx(
            [BEEP], abs=0.045 if "wmv" in name else 0.012
        )
    else:
        assert "sound track 1" in warnings


@pytest.mark.parametrize("name", [name for name in KINDS if name != "a.3gp"])
def test_a_truncated_stream_gets_a_warning(name):
    whole = recording(0, *KINDS[name], steps=range(30))
    assert "truncated" in run(written(name, whole[: len(whole) * 2 // 3 + 301]), "-o", "b.mkv")[1]


def test_a_stream_cut_between_its_packets_gets_a_warning():
    whole = recording(sound=None, steps=range(11))
    assert "truncated" in run(written("a.ts", whole[: -2 * 188]))[1]


def test_a_truncated_live_recording_gets_a_warning():
    whole = recording(0, "webm", "libvpx", None, steps=range(30), options={"live": "1"})
    assert not run(written("a.webm", whole))[1]
    assert "truncated" in run(written("a.webm", whole[: len(whole) * 2 // 3]))[1]


def test_a_recording_that_starts_in_mid_packet_and_mid_group_begins_at_a_key_frame():
    whole = recording(steps=range(30))
    with av.open(io.BytesIO(whole)) as container:
        third = [packet.pos for packet in container.demux(video=0)][3]
    output, warnings = run(written("a.ts", whole[third - 100 :]), "-o", "b.mkv")
    assert np.diff(frame_times(output)) == pytest.approx([0.04] * 19) and "cannot be decoded" in warnings


def test_a_track_that_begins_in_mid_file_does_not_stop_the_repair():
    source = written("a.ts", recording(sound=None, steps=range(0, 400, 20)), recording(18, sound="mp2"))
    assert len(decoded(run(source, "-o", "b.mkv")[0])) == 30


@pytest.mark.parametrize("suffix", [".mov", ".mp4", ".mkv"])
def test_an_unknown_track_is_left_out_and_named(suffix):
    source = write_video(Path("a.mov"), pan(), sounds=["aac", "alac"])
    source.write_bytes(source.read_bytes().replace(b"alac", b"zzzz"))
    output, warnings = run(source, "-o", "b" + suffix)
    assert [codec for codec, _, _ in packets(output, "audio")] == ["aac"]
    assert "sound track 2 (unknown codec)" in warnings
