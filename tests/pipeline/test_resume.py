"""``--resume``: a clip in pieces, beside a plain run of the same clip."""

import errno
import os
import pickle
import signal
from dataclasses import replace
from functools import partial
from itertools import pairwise
from pathlib import Path

import av
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from inpaint import InpaintError
from inpaint.core.options import Options
from inpaint.core.progress import Stage, ignore
from inpaint.media.clip.video import packet_file
from inpaint.media.clip.video import write as video_out
from inpaint.media.clip.video.inventory import tags_of
from inpaint.pipeline.job import Job
from inpaint.pipeline.pieces import cut
from inpaint.pipeline.run import run_job
from tests.support import clips
from tests.support.clips import (
    BOX,
    HOLE,
    add_subtitle,
    error,
    hole,
    packets,
    pan,
    read,
    texture,
    times,
    with_logo,
    write_animation,
    write_frames,
    write_video,
)
from tests.support.overlays import lettering, overlay, scenery
from tests.support.pictures import invoke, names, partial_files, save, scene, start, wait_until

COUNT = 40  # frames, in four pieces
repair = partial(clips.repair, quality="fast")


@pytest.fixture(autouse=True)
def short_pieces(monkeypatch):
    monkeypatch.setattr(cut, "SETTINGS", replace(cut.SETTINGS, growth=0, shortest=10, overlap=6))


def clip(name="in.mp4", *arguments, **options):
    options.setdefault("tags", {"gop_size": 7})
    return write_video(Path(name), with_logo(pan(COUNT)), *arguments, **options)


class Stop(Exception):
    pass


def interrupt(source, output, at=25, **options):
    """Leave the two pieces that end before the frame ``at``."""

    def callback(progress):
        if progress.kind is Stage.FILLING_FRAMES and progress.done >= at:
            raise Stop

    with pytest.raises(Stop):
        repair(source, output, resume=True, callback=callback, **options)
    assert not Path(output).is_file()


def both(source, output, reused=0, **options):
    """A plain run into plain/ and one in pieces, whose reports must agree."""
    source = source.absolute()
    plain = repair(source, output, **options)
    Path("plain").mkdir()
    Path(output).rename(Path("plain", output))
    pieced = repair(source, output, resume=True, **options)
    assert pieced.details.pop("pieces") > 1 and pieced.details.pop("pieces_reused") == reused
    assert vars(pieced) | {"seconds": 0} == vars(plain) | {"seconds": 0}
    assert not partial_files()
    return Path("plain", output), Path(output)


def described(path):
    with av.open(str(path)) as container:
        return [tags_of(each.metadata) for each in (container, *container.streams)]


def tagged(container, stream):
    container.metadata["title"] = "A film"
    return add_subtitle(container, stream)


UNEVEN = np.cumsum(np.random.default_rng(0).integers(10, 90, COUNT)).tolist()


@pytest.mark.parametrize(
    ("source", "output", "made"),
    [
        ("in.mp4", "out.mp4", {"sounds": ["aac"]}),
        ("in.mkv", "out.mkv", {"sounds": ["flac", "aac"], "times": UNEVEN, "extra": tagged}),
        ("in.mkv", "out.mov", {"codec": "libx265", "pix_fmt": "yuv420p10le", "rate": "30000/1001"}),
        ("in.webm", "out.webm", {"codec": "libvpx-vp9", "sounds": ["libopus"]}),
        ("in.ts", "out.ts", {"sounds": ["mp2"]}),
        ("in.mpg", "out.mpg", {"codec": "mpeg2video", "tags": {"gop_size": 9, "max_b_frames": 2}}),
        ("in.avi", "out.avi", {"codec": "mpeg4", "tags": {"gop_size": 9, "max_b_frames": 2}}),
        ("in.mp4", "out.mxf", {}),
    ],
)
def test_the_joined_file_is_like_that_of_a_plain_run(source, output, made):
    plain, joined = both(clip(source, **made), output)
    assert len(times(joined)) == COUNT and times(joined) == times(plain)
    assert described(joined) == described(plain)
    for kind in ("audio", "subtitle"):
        assert packets(joined, kind) == packets(plain, kind)
    before, after = (read(each) for each in (plain, joined))
    assert max(map(error, before, after)) < 0.02 * np.iinfo(after.dtype).max


def test_transparency_is_joined():
    frames = np.concatenate([pan(COUNT), np.full((COUNT, 48, 64, 1), 255, np.uint8)], axis=3)
    frames[:, :8, :, 3] = 0
    _, joined = both(write_video(Path("in.webm"), frames, "libvpx-vp9", "yuva420p"), "out.webm")
    assert error(read(joined)[..., 3], frames[..., 3]) < 1


def test_frames_keep_their_names_and_their_own_masks():
    frames, masks = pan(COUNT), np.zeros((COUNT, 48, 64), bool)
    for index, mask in enumerate(masks):
        mask[20:28, index : index + 8] = True
    damaged = np.where(masks[..., None], 0, frames)
    plain, joined = both(write_frames(Path("in"), damaged), "out", mask=masks, time="0.2-1.4")
    assert names(joined) == names(plain) == names("in")
    changed = (read(joined) != damaged).any(axis=3)
    assert np.array_equal(changed[5:35], masks[5:35]) and not changed[:5].any() and not changed[36:].any()


def test_a_made_up_fill_dissolves_at_a_seam():
    """The scene is still, so the hole is made up once for each piece, from other noise."""
    noise = np.random.default_rng(0).normal(0, 3, (COUNT, 48, 64, 3))
    source = write_frames(Path("in"), (texture() + noise).astype(np.uint8))
    repair(source, "out", resume=True, method="texture")
    holes = read(Path("out"))[:, *HOLE]
    steps = np.array([error(*pair) for pair in pairwise(holes)])
    drifts = np.array([error(holes[seam - 7], holes[seam]) for seam in (10, 20, 30)])
    assert drifts.min() > 2 and (steps[[9, 19, 29]] < drifts / 3).all() and steps.max() < drifts.max() / 2


def test_a_rerun_repeats_only_the_last_piece_and_gives_the_same_file():
    source = clip(sounds=["aac"])
    repair(source, "whole.mp4", resume=True)
    interrupt(source, "out.mp4")
    seen = []
    report = repair(source, "out.mp4", resume=True, callback=seen.append)
    assert (report.details["pieces"], report.details["pieces_reused"], report.warnings) == (4, 2, [])
    assert min(each.done for each in seen if each.kind is Stage.FILLING_FRAMES and each.done) == 20
    assert Path("out.mp4").read_bytes() == Path("whole.mp4").read_bytes() and not partial_files()


def test_the_command_goes_on_after_sigkill(command):
    write_video(Path("in.mp4"), with_logo(pan(260, step=1)), sounds=["aac"])
    arguments = ["run", "in.mp4", "--box", ",".join(map(str, BOX)), "--quality", "fast", "--resume"]
    run = start(*arguments)
    wait_until(lambda: list(Path().glob(".inpaint-*.pieces/v*/00000000-????????")))
    run.send_signal(signal.SIGKILL)
    run.communicate()
    rerun = command(*arguments, "--report", "-")
    assert '"pieces": 2, "pieces_reused": 1' in rerun.stdout and not partial_files()
    assert times("in.inpainted.mp4") == times("in.mp4")


@pytest.mark.parametrize("change", ["input", "mask", "option", "version"])
def test_pieces_of_other_work_are_not_used(change, monkeypatch):
    source, options = clip("in.y4m", "rawvideo"), {"mask": save("mask.bmp", hole())}
    interrupt(source, "out.mp4", **options)
    if change == "option":
        options["dilate"] = 1
    elif change == "version":
        monkeypatch.setattr("inpaint.pipeline.pieces.identity.FORMAT_VERSION", 99)
    else:  # neither its size nor its date shows it
        file = source if change == "input" else options["mask"]
        status = file.stat()
        file.write_bytes(file.read_bytes()[:-1] + b"\x01")
        os.utime(file, ns=(status.st_atime_ns, status.st_mtime_ns))
    report = repair(source, "out.mp4", resume=True, **options)
    assert report.details["pieces_reused"] == 0 and "began again" in report.warnings[0]
    assert not partial_files()


def test_a_damaged_piece_is_made_again():
    interrupt(source := clip(), "out.mp4")
    first = min(Path().glob(".inpaint-*.pieces/*/*/packets"))
    first.write_bytes(first.read_bytes()[:-9] + bytes(9))
    assert repair(source, "out.mp4", resume=True).details["pieces_reused"] == 1
    assert len(read(Path("out.mp4"))) == COUNT


def test_a_full_disk_keeps_the_pieces_and_says_so(monkeypatch):
    source, write = clip(), video_out.write_packets

    def fill_up(*given):
        if len([*Path().glob(".inpaint-*.pieces/*/*")]) == 4:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        write(*given)

    with monkeypatch.context() as patch, pytest.raises(InpaintError, match=r"No space.*pieces are kept in"):
        patch.setattr(video_out, "write_packets", fill_up)
        repair(source, "out.mp4", resume=True)
    assert repair(source, "out.mp4", resume=True).details["pieces_reused"] == 3


def test_a_plain_run_clears_the_pieces_only_once_it_has_finished():
    interrupt(source := clip(), "out.mp4")
    assert invoke("run", source, "--box", "99,99,9,9", "-o", "out.mp4").code == 2 and partial_files()
    assert "pieces" not in repair(source, "out.mp4").details and not partial_files()


def test_a_video_that_loses_frames_is_counted_and_keeps_its_masks_in_step():
    frames = pan(COUNT)
    for index, frame in enumerate(frames):
        frame[16:24, 16 * (index % 4) :][:, :8] = 255, 0, 255
    source = write_video(Path("in.mkv"), frames, "mjpeg", "yuvj444p")
    data = source.read_bytes()
    with av.open(str(source)) as container:
        spoilt = [bytes(packet) for packet in container.demux()][24]
    source.write_bytes(data.replace(spoilt, bytes(len(spoilt))))
    plain, joined = both(source, "out.mkv", reused=1, mask_color="#ff00ff", mask_tolerance=60, estimate=True)
    assert len(times(joined)) == COUNT - 1 and times(joined) == times(plain)
    assert not (np.abs(read(joined) - np.array([255, 0, 255])) < 60).all(axis=3).any()


def test_a_search_is_kept(monkeypatch):
    frames = pan(COUNT, step=1)
    for index in range(3, COUNT, 5):
        frames[index, 20:25, index : index + 5] = 255
    source = write_frames(Path("in"), frames)
    whole = repair(source, "whole", find="dust", resume=True)
    interrupt(source, "out", find="dust")
    monkeypatch.setattr("inpaint.finders.table.find_all", None)
    resumed = repair(source, "out", find="dust", resume=True)
    assert whole.found and resumed.found == whole.found and resumed.details["pieces_reused"]
    assert np.array_equal(read(Path("out")), read(Path("whole")))


class Copying:
    """Workers that are here, but get only what can be pickled."""

    def can_see(self, paths):
        return True

    def each(self, function, shared, items):
        for item in reversed(items):
            yield item, function(pickle.loads(pickle.dumps(shared)), item, ignore)


def test_a_translucent_logo_is_unblended_after_resuming_and_by_workers():
    frames = scenery(COUNT)
    overlay(frames, lettering("NEWS", (186, 24)), 0.5)
    source = write_frames(Path("in"), frames)
    interrupt(source, "out", find="logo")
    resumed = repair(source, "out", find="logo", resume=True)
    job = Job((source,), Path("shared"), Options.of(frames=True, find="logo", quality="fast"))
    assert run_job(job, workers=Copying())["found"] == resumed.found
    assert resumed.found[0]["appearances"][0]["opacity"] < 0.7 and resumed.details["pieces_reused"]
    assert np.array_equal(read(Path("shared")), read(Path("out")))
    assert (read(Path("out")) != frames).any(axis=(1, 2, 3)).all()


def test_what_cannot_be_done_in_pieces_is_done_whole():
    source = write_animation(Path("in.gif"), with_logo(pan(COUNT)))
    assert "cannot be written in pieces" in repair(source, "out.gif", resume=True).warnings[-1]
    solved = repair(source, "out.mkv", resume=True, method="iht", quality=None, max_iter=1)
    assert any("solved as a whole" in each for each in solved.warnings)
    assert repair(save("a.png", scene()), "b.png", resume=True).warnings == [] and not partial_files()


def test_a_batch_goes_on_from_its_finished_files():
    save("in/a.png", scene())
    interrupt(clip("in/b.mp4"), "out/")
    arguments = ["run", "in", "--box", ",".join(map(str, BOX)), "-o", "out", "--resume", "--quality", "fast"]
    assert "2 done" in invoke(*arguments).stderr
    assert '"pieces_reused": 2' in Path("out/b.mp4.json").read_text()
    assert "2 skipped" in invoke(*arguments).stderr


@given(st.lists(st.booleans(), min_size=1, max_size=30), st.integers(1, 9), st.integers(4, 40))
def test_pieces_cover_the_clip_and_overlap_wherever_a_cut_meets_damage(runs, run_length, length):
    damaged = np.repeat(runs, run_length)
    pieces = cut.cut(damaged, length)
    assert [index for piece in pieces for index in piece.frames] == list(range(len(damaged)))
    assert all(piece.frames for piece in pieces)
    for piece, following in pairwise(pieces):
        seam = piece.frames.stop
        assert piece.following == (following.filled if following.filled.start < seam else None)
        assert following.filled.start >= piece.frames.start
        assert bool(piece.following) == damaged[max(seam - 3, 0) : seam + 3].any()


def test_an_hevc_header_does_not_name_the_processor():
    repair(clip("in.mp4", "libx265"), "out.mp4", resume=True)
    assert b"cpuid" in Path("in.mp4").read_bytes() and b"cpuid" not in Path("out.mp4").read_bytes()


def test_a_piece_with_another_header_is_made_again(monkeypatch):
    source = clip()
    with monkeypatch.context() as patch:
        patch.setattr(packet_file, "header_of", lambda _: b"another encoder's")
        interrupt(source, "out.mp4")
    assert repair(source, "out.mp4", resume=True).details["pieces_reused"] == 0
    assert times("out.mp4") == times(source)


@pytest.mark.parametrize("resume", [False, True])
def test_an_input_that_is_replaced_during_the_run_is_an_error(resume):
    source, other = clip(), write_video(Path("other.mp4"), pan(COUNT, seed=1), tags={"gop_size": 7})
    first = source.read_bytes()

    def swap(progress):
        if progress.kind is Stage.FILLING_FRAMES and progress.done >= 15 and other.exists():
            other.replace(source)

    with pytest.raises(InpaintError, match=r"in\.mp4 was changed or replaced"):
        repair(source, "out.mp4", resume=resume, callback=swap, report="out.json")
    assert not Path("out.mp4").exists() and not Path("out.json").exists()
    source.write_bytes(first)
    assert repair(source, "out.mp4", resume=True).details["pieces_reused"] == resume
    assert error(read(Path("out.mp4"))[:, 30:], read(source)[:, 30:]) < 4
