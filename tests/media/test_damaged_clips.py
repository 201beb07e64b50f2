"""Damaged, oversized and hostile clips, and runs that are cut short."""

import json
import os
import resource
import signal
import socket
import time
from itertools import product

import av
import numpy as np
import pytest
import tifffile

from inpaint.core.errors import InpaintError, InputError
from inpaint.media.clip.video.demux import open_container
from tests.support.clips import before_any_filling, decoded, pan, read, repair, write_animation, write_video
from tests.support.pictures import start

KINDS = ["a.mp4", "fast.mp4", "a.mkv", "a.webm", "a.avi", "a.gif", "a.apng", "a.webp", "a.tif"]


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    folder, frames = tmp_path_factory.mktemp("samples"), pan(6)
    write_video(folder / "a.mp4", frames, sounds=["aac"])
    write_video(folder / "a.mkv", frames, sounds=["flac"])
    write_video(folder / "a.webm", frames, "libvpx-vp9")
    write_video(folder / "a.avi", frames, "mpeg4")
    repair(folder / "a.mp4", folder / "fast.mp4")  # its index comes first, so it opens when cut short
    for name in ("a.gif", "a.apng", "a.webp"):
        write_animation(folder / name, frames, duration=40)
    for frame in frames:
        tifffile.imwrite(folder / "a.tif", frame, append=True, metadata=None)
    return folder


@pytest.mark.parametrize("name", KINDS)
@pytest.mark.parametrize("share", [0.02, 0.5, 0.9])
def test_a_truncated_clip_is_an_early_error(samples, tmp_path, name, share):
    whole = (samples / name).read_bytes()
    (source := tmp_path / name).write_bytes(whole[: int(share * len(whole))])
    with pytest.raises(InputError, match=r"truncated|damaged"):
        repair(source, tmp_path / "out.mkv", callback=before_any_filling)


def test_an_altered_clip_gives_a_result_or_a_clear_error(samples, tmp_path_factory):
    random, results = np.random.default_rng(0), []
    for name, reach in product(KINDS, [200, 10**6]):
        data, folder = np.fromfile(samples / name, np.uint8), tmp_path_factory.mktemp("altered")
        places = random.integers(min(reach, len(data)), size=4) * random.choice([1, -1])
        data[places] = random.integers(256, size=4)
        data.tofile(source := folder / name)
        try:
            report = repair(source, output := source.with_stem("out"), max_pixels=10**6)
        except InputError as error:
            assert "\n" not in str(error)
            assert list(folder.iterdir()) == [source]
        else:
            assert set(folder.iterdir()) == {source, output}
            results.append((name, report.shape[0], len(read(output))))
    # A few wrong bytes seldom spoil a whole video, and none of these formats may refuse them all.
    assert {name for name, *_ in results} >= {"a.mp4", "a.mkv", "a.webm", "a.avi"}
    assert all(told == written for _, told, written in results)


@pytest.mark.parametrize("name", KINDS)
def test_a_frame_over_the_limit_is_refused(samples, tmp_path, name):
    with pytest.raises(InputError, match=r"64×48.*--max-pixels"):
        repair(samples / name, tmp_path / "out.mkv", max_pixels=3000, callback=before_any_filling)


def test_a_huge_header_is_refused_before_anything_is_decoded(samples, tmp_path):
    data = bytearray((samples / "a.webp").read_bytes())
    data[24:30] = (59999).to_bytes(3, "little") * 2
    (source := tmp_path / "a.webp").write_bytes(data)
    with pytest.raises(InputError, match="60000×60000"):
        repair(source, tmp_path / "out.mkv", callback=before_any_filling)


@pytest.mark.parametrize(
    "name", ["concat:a.mp4|a.mp4", "file:a.mp4", "pipe:0.mp4", "%03d.mp4", "写真 é [1] *.MP4"]
)
def test_a_name_is_only_a_name(samples, tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    source = tmp_path.relative_to(tmp_path) / name
    source.write_bytes((samples / "a.mp4").read_bytes())
    repair(source, output := source.with_stem(source.stem + "%d"))
    assert len(decoded(output.absolute())) == 6


@pytest.mark.parametrize("kind", ["hls", "concat"])
def test_a_playlist_is_refused_and_what_it_names_is_not_opened(samples, tmp_path, kind):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.setblocking(False)
        address = f"http://127.0.0.1:{listener.getsockname()[1]}/a.ts"
        (tmp_path / "a.mp4").write_bytes((samples / "a.mp4").read_bytes())
        playlists = {
            "hls": f"#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\n{address}\n#EXT-X-ENDLIST\n",
            "concat": "ffconcat version 1.0\nfile a.mp4\n",
        }
        (source := tmp_path / "list.m3u8").write_text(playlists[kind])
        with pytest.raises(InputError, match="playlist"):
            repair(source, tmp_path / "out.mp4")
        with pytest.raises(av.FFmpegError):  # the second guard, should a list ever pass for a video
            open_container(source)
        with pytest.raises(BlockingIOError):
            listener.accept()


def test_a_file_with_only_sound_is_refused(tmp_path):
    with av.open(str(source := tmp_path / "a.mkv"), "w") as container:
        stream, silence = container.add_stream("pcm_s16le", 48000), av.AudioFrame("s16", "stereo", 4800)
        silence.planes[0].update(bytes(silence.planes[0].buffer_size))
        silence.sample_rate, silence.pts = 48000, 0
        container.mux(stream.encode(silence) + stream.encode(None))
    with pytest.raises(InputError, match="no video"):
        repair(source, tmp_path / "b.mkv")


@pytest.mark.parametrize("name", ["out.jpg", "out.xyz", "a.mp4/out.mp4", "taken.mp4"])
def test_an_output_that_cannot_be_written_is_found_before_any_filling(samples, tmp_path, name):
    for taken in ("a.mp4", "taken.mp4"):
        (tmp_path / taken).touch()
    with pytest.raises(InputError):
        repair(samples / "a.mp4", tmp_path / name, callback=before_any_filling)


@pytest.mark.parametrize("name", ["out.mp4", "out.mkv", "out.gif", "out.tif", "out"])
def test_a_full_disk_leaves_nothing(samples, tmp_path, name):
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    repair(
        samples / "a.mp4", tmp_path / "warm.mp4"
    )  # so that no kernel is compiled and cached under the limit
    resource.setrlimit(resource.RLIMIT_FSIZE, (3000, before[1]))
    try:
        with pytest.raises(InpaintError, match="Cannot write"):
            repair(samples / "a.mp4", tmp_path / name, lossless=name != "out.gif")
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)
    assert os.listdir(tmp_path) == ["warm.mp4"]  # noqa: PTH208


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
@pytest.mark.slow
def test_a_stopped_run_leaves_no_output_and_a_rerun_finishes(tmp_path, command, stop):
    source = write_video(tmp_path / "a.mp4", np.tile(pan(10), (30, 1, 1, 1)))
    original, output = source.read_bytes(), tmp_path / "a.inpainted.mp4"
    arguments = ["run", str(source), "--box", "20,16,14,10"]
    with start(*arguments) as process:
        while process.poll() is None and not list(tmp_path.glob(".*partial*")):
            time.sleep(0.01)
        process.send_signal(stop)
        assert "Traceback" not in process.communicate()[1]
    assert process.returncode != 0
    assert source.read_bytes() == original
    assert not output.exists()
    if stop == signal.SIGKILL:
        assert command(*arguments, "--time", "-1").returncode == 0
        assert json.loads(output.with_suffix(".json").read_text())["shape"] == [300, 48, 64, 3]
    assert not list(tmp_path.glob(".*"))
