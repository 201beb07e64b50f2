"""One case through every kind of input: `mask`, `run` and `fill_file` agree, and tags survive."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import av
import numpy as np
import pytest
import tifffile
from PIL import Image, PngImagePlugin

import inpaint
from tests.support.clips import pan, rgb
from tests.support.pictures import difference, invoke, load, opened, refusal, repair, save, snapshot

CLEAN = pan(3, step=0)
PAINT, BOXED = np.s_[16:22, 20:28], np.s_[30:34, 40:46]
TAG = "A. Painter"


def damaged():
    frames, missing = CLEAN.copy(), np.zeros(CLEAN.shape[:3], bool)
    frames[:, *PAINT], frames[:, *BOXED] = (255, 0, 255), 0
    missing[:, *PAINT] = missing[:, *BOXED] = True
    return frames, missing


def write_png(path, frames):
    (text := PngImagePlugin.PngInfo()).add_text("Artist", TAG)
    save(path, frames[0], pnginfo=text)


def write_folder(path, frames):
    for number, frame in enumerate(frames):
        write_png(path / f"{number}.png", [frame])


def write_stack(path, frames, thumbnail=False):
    with tifffile.TiffWriter(path) as file:
        for frame in frames:
            file.write(frame, photometric="rgb", metadata=None, extratags=[(315, "s", 0, TAG, True)])
        if thumbnail:
            file.write(frames[0][::4, ::4], photometric="rgb", metadata=None, subfiletype=1)


def write_animation(path, frames):
    first, *rest = map(Image.fromarray, frames)
    for index, image in enumerate(rest, start=1):
        image.putpixel((0, 0), tuple(CLEAN[0, 0, 0] + index))  # equal frames would be merged
    first.save(path, save_all=True, append_images=rest, lossless=True, xmp=TAG.encode())


def write_video(path, frames):
    with av.open(str(path), "w") as container:
        container.metadata["ARTIST"] = TAG
        stream = container.add_stream("ffv1", 25, width=64, height=48, pix_fmt="bgr0")
        for frame in frames:
            container.mux(stream.encode(av.VideoFrame.from_ndarray(frame, "rgb24")))
        container.mux(stream.encode(None))


def read_pages(path):
    with tifffile.TiffFile(path) as file:
        return np.stack([page.asarray() for page in file.pages if not page.is_reduced])


def read_animation(path):
    with Image.open(path) as image:
        return np.stack(
            [image.seek(index) or np.array(image.convert("RGB")) for index in range(image.n_frames)]
        )


def page_tags(path):
    with tifffile.TiffFile(path) as file:
        return {page.tags.valueof("Artist") for page in file.pages}


def video_tags(path):
    with av.open(str(path)) as container:
        return {container.metadata.get("ARTIST")}


@dataclass
class Kind:
    name: str
    write: Callable
    read: Callable
    tags: Callable
    flags: tuple = ()


KINDS = {
    "still": Kind(
        "a.png", write_png, lambda path: load(path)[None], lambda path: {opened(path).text["Artist"]}
    ),
    "pages": Kind("a.tif", write_stack, read_pages, page_tags, ("--pages",)),
    "stack": Kind("a.tif", write_stack, read_pages, page_tags),
    "stack with a thumbnail": Kind("a.tif", lambda *given: write_stack(*given, True), read_pages, page_tags),
    "frames": Kind(
        "a",
        write_folder,
        lambda path: np.stack([load(file) for file in sorted(path.iterdir())]),
        lambda path: {opened(file).text["Artist"] for file in path.iterdir()},
        ("--frames",),
    ),
    "animation": Kind(
        "a.webp", write_animation, read_animation, lambda path: {opened(path).info["xmp"].decode()}
    ),
    "video": Kind("a.mkv", write_video, rgb, video_tags),
}


@pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
def test_one_case_through_every_kind(kind):
    frames, missing = damaged()
    kind.write(source := Path(kind.name), frames)
    before, options = kind.read(source), ["--mask-color", "magenta", "--box", "40,30,6,4", *kind.flags]
    missing = missing[: len(before)]

    assert invoke("mask", source, *options, "--all-frames", "-o", "masks.npy").code == 0
    assert np.array_equal(np.load("masks.npy").reshape(missing.shape), missing)

    report = repair(source, *options)
    after = kind.read(output := Path(report["output"]))
    assert report["missing_fraction"] == pytest.approx(missing.mean())
    assert np.array_equal(after[~missing], before[~missing])
    assert difference(after, CLEAN[: len(after)])[missing].mean() < 8
    assert kind.tags(output) == {TAG}

    again = inpaint.fill_file(source, "again" + source.suffix, **report["settings"])
    assert np.array_equal(kind.read(Path(again["output"])), after)
    assert again["settings"] == report["settings"]

    from_masks = repair(source, "--mask", "masks.npy", *kind.flags, "-o", "drawn" + source.suffix)
    assert from_masks["missing_fraction"] == report["missing_fraction"]
    assert kind.tags(Path(from_masks["output"])) == {TAG}


def test_the_same_case_as_an_array():
    frames, missing = damaged()
    np.savez("a.npz", cube=frames[0], artist=TAG)
    options = ["--mask", save("paint.png", frames[0, ..., 1] == 0), "--box", "40,30,6,4"]
    assert invoke("mask", "a.npz", *options).code == 0
    assert np.array_equal(np.load("a.mask.npy").all(axis=2), missing[0])
    report = repair("a.npz", *options)
    after = np.load(report["output"])
    assert np.array_equal(after["cube"][~missing[0]], frames[0][~missing[0]]) and after["artist"] == TAG
    assert difference(after["cube"], CLEAN[0])[missing[0]].mean() < 8
    assert np.array_equal(
        np.load(inpaint.fill_file("a.npz", "b.npz", **report["settings"])["output"])["cube"], after["cube"]
    )


def test_pages_never_borrow_from_each_other():
    frames = pan(3)
    write_stack("a.tif", frames)
    pages = read_pages(repair("a.tif", "--box", "20,16,8,6", "--pages")["output"])
    for index, frame in enumerate(frames):
        assert np.array_equal(
            pages[index], load(repair(save("one.png", frame), "--box", "20,16,8,6")["output"])
        )


def test_pages_suits_any_single_picture_but_no_clip(photo):
    assert repair(photo, "--box", "20,16,8,6", "--pages")["method"] == "patch"
    write_video(Path("a.mkv"), CLEAN)
    assert "--pages is for a TIFF" in refusal("run", "a.mkv", "--box", "1,1,2,2", "--pages")


@pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
def test_with_nothing_to_fill_the_pixels_stay(kind):
    kind.write(source := Path(kind.name), CLEAN)
    report = repair(source, "--mask-color", "magenta", *kind.flags)
    assert report["method"] == "none" and "empty" in report["warnings"][0]
    output = Path(report["output"])
    if source.is_file():
        assert output.read_bytes() == source.read_bytes()
    else:
        assert len(snapshot(output)) == 3 and np.array_equal(kind.read(output), CLEAN)
