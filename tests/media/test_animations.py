"""Animations, folders of frames and TIFF stacks, and writing any kind of clip as any other."""

import numpy as np
import pytest
import tifffile
from PIL import Image, ImageCms

from inpaint.core.errors import InputError
from tests.support.clips import (
    HOLE,
    error,
    hole,
    pan,
    played,
    read,
    repair,
    times,
    with_logo,
    write_animation,
    write_frames,
    write_video,
)

DELAYS = [30, 200, 10, 70, 1000]


def sprite():
    """Few colours, with a transparent patch that moves."""
    frames = np.concatenate([with_logo(pan(5)) // 64 * 64, np.full((5, 48, 64, 1), 255, np.uint8)], axis=3)
    for index, frame in enumerate(frames):
        frame[34:44, 8 * index : 8 * index + 12] = 0
    return frames


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("a.gif", {"loop": 3, "disposal": 2}),
        ("a.gif", {"disposal": 2}),
        ("a.png", {"loop": 3}),
        ("a.webp", {"loop": 3, "lossless": True}),
    ],
)
def test_delays_loop_count_transparency_and_known_pixels_are_kept(tmp_path, name, options):
    source = write_animation(tmp_path / name, sprite(), duration=DELAYS, **options)
    output = source.with_stem("b")
    assert repair(source, output).warnings == []
    (before, _, _), (after, delays, loop) = played(source), played(output)
    assert (delays, loop) == (DELAYS, options.get("loop"))
    assert (after[:, ~hole()] == before[:, ~hole()]).all()
    assert (after[..., 3] == 0).any()
    assert not (after[:, *HOLE] == before[0, *HOLE]).all(axis=3).any()


@pytest.mark.parametrize("suffix", [".gif", ".apng", ".webp"])
def test_frames_that_become_alike_are_not_merged(tmp_path, suffix):
    frames = np.full((4, 48, 64, 3), 90, np.uint8)
    frames[:, *HOLE] = np.arange(4).reshape(4, 1, 1, 1) * 10
    source = write_animation(tmp_path / "a.png", frames, duration=[0, 40, 50, 60])
    repair(source, output := tmp_path / f"b{suffix}")
    after, delays, _ = played(output)
    assert delays == [0, 40, 50, 60]
    assert (after[..., :3] == 90).all()


def test_a_gif_with_all_256_colours_in_use_keeps_them(tmp_path):
    random = np.random.default_rng(0)
    images = [Image.fromarray(random.integers(256, size=(48, 64), dtype=np.uint8)) for _ in range(3)]
    for image in images:
        image.putpalette(random.integers(256, size=768, dtype=np.uint8).tobytes())
    images[0].save(source := tmp_path / "a.gif", save_all=True, append_images=images[1:], duration=50)
    repair(source, output := tmp_path / "b.gif", lossless=True)
    assert (played(output)[0][:, ~hole()] == played(source)[0][:, ~hole()]).all()


def test_a_loop_count_means_the_same_in_another_format(tmp_path):
    source = write_animation(tmp_path / "a.gif", pan(3), duration=50, loop=2)
    repair(source, tmp_path / "b.webp")
    repair(tmp_path / "b.webp", tmp_path / "c.gif")
    assert (played(tmp_path / "b.webp")[2], played(tmp_path / "c.gif")[2]) == (3, 2)


def test_delays_become_timestamps_and_rounding_does_not_add_up(tmp_path):
    repair(write_animation(tmp_path / "a.gif", pan(5), duration=DELAYS), tmp_path / "a.mp4")
    # The third frame's hundredth of a second is played as a tenth.
    assert [time * 1000 for time in times(tmp_path / "a.mp4")] == [0, 30, 230, 330, 400]
    repair(write_video(tmp_path / "b.mp4", pan(6), rate=30), tmp_path / "b.gif")
    assert sum(played(tmp_path / "b.gif")[1]) == 200


@pytest.mark.parametrize("rate", [50, 60, 120, 240])
def test_a_fast_clip_becomes_a_gif_that_plays_at_its_speed(tmp_path, rate):
    source = write_video(tmp_path / "a.mp4", pan(rate // 5, step=1), rate=rate)
    outcome = repair(source, tmp_path / "b.gif", reference=source)
    assert played(tmp_path / "b.gif")[1] == [20] * 10
    assert any("left out" in warning for warning in outcome.warnings) == (rate > 50)
    assert len(outcome.metrics["frames"]) == rate // 5


def test_an_animated_avif_is_written_back(tmp_path):
    frames = np.concatenate([pan(3), np.full((3, 48, 64, 1), 255, np.uint8)], axis=3)
    frames[:, 36:, :, 3] = 0
    source = write_animation(tmp_path / "a.avif", frames, duration=[40, 100, 60], quality=90)
    repair(source, output := tmp_path / "b.avif")
    (before, *_), (after, delays, _) = played(source), played(output)
    assert delays == [40, 100, 60] and np.abs(after.astype(int) - before)[:, ~hole()].mean() < 3


@pytest.mark.parametrize("suffix", [".png", ".webp", ".avif"])
def test_the_colour_profile_is_kept(tmp_path, suffix):
    profile = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    source = write_animation(tmp_path / f"a{suffix}", pan(3), duration=50, icc_profile=profile)
    repair(source, output := source.with_stem("b"))
    with Image.open(output) as image:
        assert image.info["icc_profile"] == profile


def test_erased_pixels_are_filled_and_hidden_colour_is_not_used(tmp_path):
    frames = np.full((3, 48, 64, 4), (40, 160, 40, 255), np.uint8)
    frames[:, 10:32, 34:44] = 255, 0, 0, 0
    frames[:, 0, 0, 2] = 0, 1, 2
    source = write_animation(tmp_path / "a.png", frames, duration=50)
    repair(source, tmp_path / "b.png")
    assert (read(tmp_path / "b.png") == frames).all()
    assert "--mask-alpha" in repair(source, tmp_path / "d.png", box=((35, 12, 6, 6),)).warnings[0]
    repair(source, tmp_path / "c.png", mask_alpha=True)
    assert (read(tmp_path / "c.png")[:, 1:] == (40, 160, 40, 255)).all()


def test_any_kind_can_be_written_as_any_other(tmp_path):
    clean = pan(6)
    source = write_frames(tmp_path / "frames", with_logo(clean))
    for step, suffix in enumerate([".tif", ".apng", ".webp", ".mkv", ".mp4", ".webm", ".avi", ".mov", ""]):
        repair(source, output := tmp_path / f"{step}{suffix}", lossless=True)
        assert (read(output)[:, ~hole()] == clean[:, ~hole()]).all(), suffix
        source = output
    repair(source, tmp_path / "last.gif")
    assert error(read(tmp_path / "last.gif"), clean) < 5


def test_frames_and_masks_are_in_natural_order_and_keep_their_names(tmp_path):
    clean, missing = pan(12), np.zeros((12, 48, 64), bool)
    for index in range(12):
        missing[index, 10:20, 4 * index : 4 * index + 8] = True
    frames = write_frames(tmp_path / "frames", clean * ~missing[..., None])
    masks = write_frames(tmp_path / "masks", missing)
    for folder in (frames, masks):
        (folder / "notes.txt").write_text("stray")
        (folder / "._1.png").write_bytes(b"stray")
        Image.new("L", (5, 5)).save(folder / "cover.png")
    assert "cover.png" in repair(frames, tmp_path / "out", mask=masks).warnings[0]
    repair(sorted(frames.glob("[0-9]*.png")), tmp_path / "listed.apng", mask=masks)
    assert {file.name for file in (tmp_path / "out").iterdir()} == {
        f"{number}.png" for number in range(1, 13)
    }
    after = np.stack([np.array(Image.open(tmp_path / "out" / f"{number}.png")) for number in range(1, 13)])
    assert error(after[missing], clean[missing]) < 3
    assert (read(tmp_path / "listed.apng") == after).all()


def test_frames_keep_their_own_format(tmp_path):
    repair(write_frames(tmp_path / "frames", pan(3), ".JPG"), tmp_path / "out")
    assert Image.open(tmp_path / "out" / "2.JPG").format == "JPEG"


def test_frames_of_different_sizes_are_refused(tmp_path):
    frames = write_frames(tmp_path / "frames", [*pan(2), pan(1, 50)[0]])
    with pytest.raises(InputError, match=r"3\.png is 64×50.*64×48"):
        repair(frames, tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_the_input_frames_are_never_the_output(tmp_path):
    frames = write_frames(tmp_path / "frames", pan(2))
    with pytest.raises(InputError, match="is an input"):
        repair(frames, frames, overwrite=True)
    (links := tmp_path / "links").mkdir()
    for frame in frames.iterdir():
        (links / frame.name).symlink_to(frame)
    with pytest.raises(InputError, match="would replace the input"):
        repair(links, frames, overwrite=True)


def test_a_16_bit_stack_keeps_its_depth_and_layout(tmp_path):
    clean = pan(6)[..., 0].astype(np.uint16) * 13
    options = {"imagej": True, "resolution": (4.0, 4.0), "metadata": {"axes": "TYX", "finterval": 0.5}}
    tifffile.imwrite(source := tmp_path / "a.tif", clean * ~hole(), **options)
    repair(source, output := tmp_path / "b.tif")
    with tifffile.TiffFile(output) as tiff:
        after = tiff.asarray()
        assert (tiff.imagej_metadata["finterval"], tiff.pages.first.resolution) == (0.5, (4, 4))
    assert after.dtype == np.uint16
    assert (after[:, ~hole()] == clean[:, ~hole()]).all()
    assert error(after[:, *HOLE], clean[:, *HOLE]) < 3 * 13
    repair(output, tmp_path / "c.apng")
    repair(tmp_path / "c.apng", tmp_path / "d.tif")
    assert (tifffile.imread(tmp_path / "d.tif")[:, ~hole()] == clean[:, ~hole()]).all()


def test_nan_in_a_float_stack_is_filled_unclipped(tmp_path):
    clean = pan(6)[..., 0].astype(np.float32) * 40 - 2000
    tifffile.imwrite(source := tmp_path / "a.tif", np.where(hole(), np.nan, clean), photometric="minisblack")
    repair(source, output := tmp_path / "b.tif", box=(), frames=True)
    assert error(tifffile.imread(output)[:, *HOLE], clean[:, *HOLE]) < 3 * 40


@pytest.mark.parametrize(
    "name",
    [
        "clips/newtonscradle.gif",
        "formats/misc/iss634.gif",
        "formats/misc/iss634.apng",
        "formats/webp/iss634.webp",
    ],
)
def test_real_animations(tmp_path, data, name):
    source = data / name
    repair(source, output := tmp_path / source.name, lossless=True)
    (before, *timing), (after, *kept) = played(source), played(output)
    known = ~hole(before.shape[1:3])
    assert kept == timing
    assert (after[:, known] == before[:, known]).all()
    assert output.stat().st_size < 2 * source.stat().st_size
