"""Files that are too large, cut short or altered give a result or a clear error."""

import io
import resource
import shutil
import struct
import zipfile
import zlib
from functools import cache
from pathlib import Path

import numpy as np
import pytest
import tifffile
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from inpaint.cli import main
from inpaint.media.still import Still, write_still
from tests.media.test_metadata import ICC, camera_exif
from tests.support.pictures import BOX, invoke, load, names, refusal, save

SAMPLES = [
    "a.png",
    "p.png",
    "a.jpg",
    "p.jpg",
    "a.tif",
    "s.tif",
    "a.webp",
    "a.avif",
    "a.heic",
    "a.bmp",
    "p.bmp",
    "a.gif",
    "a.ppm",
    "a.npy",
    "a.npz",
]

PHOTO = Path(__file__).parents[2] / "sample_images" / "astronaut-scratched.png"


@cache
def sample(name):
    path, pixels = Path("sample" + name), load(PHOTO)[100:124, 200:232].copy()
    if name.endswith(("npy", "npz")):
        (np.save if name.endswith("npy") else np.savez_compressed)(path, pixels)
    elif name == "s.tif":
        tifffile.imwrite(path, np.stack([pixels] * 2), compression="zlib")
    elif name.endswith("heic"):
        write_still(path, Still(pixels))
    else:
        image = Image.fromarray(pixels).quantize(16) if name in ("p.png", "p.bmp") else pixels
        save(
            path, image, exif=camera_exif(6), icc_profile=ICC[:200], progressive=name[0] == "p", dpi=(96, 96)
        )
    content = path.read_bytes()
    path.unlink()
    return content


@pytest.mark.parametrize("name", SAMPLES)
@given(
    edits=st.lists(st.tuples(st.floats(0, 1), st.integers(0, 255)), max_size=4),
    cut=st.none() | st.floats(0, 1),
)
def test_an_altered_file_gives_a_result_or_a_clear_error(name, edits, cut):
    content = bytearray(sample(name))
    for place, value in edits:
        content[int(place**3 * (len(content) - 1))] = value  # mostly in the header
    for path in Path().iterdir():
        path.unlink()
    Path(name).write_bytes(content if cut is None else content[: int(cut * len(content))])
    run = invoke(
        "run", name, "--box", "4,4,3,3", "--method", "iht", "--max-iter", 1, "--max-pixels", 10**5, "-q"
    )
    assert len(run.stderr.splitlines()) == (run.code != 0) and len(names()) == (1 if run.code else 3)
    assert run.code in (0, 2), run.stderr


@pytest.mark.parametrize("share", [0.0001, 0.01, 0.5, 0.99])
def test_a_sample_photo_cut_short_is_refused_as_input_and_as_mask(share):
    content = PHOTO.read_bytes()
    Path("a.png").write_bytes(content[: int(share * len(content))])
    assert "a.png is a damaged" in refusal("run", "a.png", "--box", BOX)
    assert "a.png is a damaged" in refusal("run", PHOTO, "--mask", "a.png", "-o", "b.png")


def giant(suffix):
    """A file whose header claims 60,000 pixels a side, or the most that its format can."""
    side, content = 60_000, bytearray(sample("a" + suffix))
    if suffix == ".png":
        content[16:24] = struct.pack(">II", side, side)
        content[29:33] = struct.pack(">I", zlib.crc32(content[12:29]))
    elif suffix == ".jpg":
        struct.pack_into(">HH", content, content.rindex(b"\xff\xc0") + 5, side, side)
    elif suffix == ".tif":
        with tifffile.TiffFile(io.BytesIO(content)) as file:
            for code in (256, 257):
                struct.pack_into("<H", content, file.pages[0].tags[code].valueoffset, side)
    elif suffix == ".webp":
        content[24:30] = (side - 1).to_bytes(3, "little") * 2
    elif suffix in (".avif", ".heic"):
        struct.pack_into(">II", content, content.index(b"ispe") + 8, side, side)
    elif suffix in (".bmp", ".gif"):
        struct.pack_into(*(("<II", content, 18) if suffix == ".bmp" else ("<HH", content, 6)), side, side)
    elif suffix == ".ppm":
        return b"P6 60000 60000 255\n"
    else:
        header, archive = io.BytesIO(), io.BytesIO()
        np.lib.format.write_array_header_1_0(
            header, {"descr": "<f8", "fortran_order": False, "shape": (side, side)}
        )
        with zipfile.ZipFile(archive, "w") as file:
            file.writestr("a.npy", header.getvalue())
        return (header if suffix == ".npy" else archive).getvalue()
    return content


@pytest.mark.parametrize("suffix", sorted({Path(name).suffix for name in SAMPLES}))
def test_a_giant_is_refused_from_its_header(photo, suffix):
    Path("a" + suffix).write_bytes(giant(suffix))
    assert "--max-pixels" in refusal("run", "a" + suffix, "--box", BOX)
    assert "--max-pixels" in refusal("run", photo, "--mask", "a" + suffix)


def test_giants_are_refused_within_a_gigabyte(command):
    for suffix in {Path(name).suffix for name in SAMPLES}:
        Path("a" + suffix).write_bytes(giant(suffix))
    run = command(
        "run", ".", "--box", BOX, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (10**9, 10**9))
    )
    assert run.returncode == 1 and run.stderr.count("--max-pixels") == len(names())


@pytest.mark.parametrize(
    ("target", "source"),
    [("av.open", PHOTO.with_name("coffee-pan.mp4")), ("imagecodecs.png_decode", PHOTO)],
)
@pytest.mark.parametrize("mistake", [lambda: None, lambda *_, **__: None], ids=["arguments", "result"])
def test_a_library_that_has_changed_is_not_blamed_on_the_file(monkeypatch, capsys, target, source, mistake):
    copy = shutil.copy(source, ".")
    monkeypatch.setattr(target, mistake)
    with pytest.raises(SystemExit) as stop:
        main(["run", copy, "--box", BOX])
    message = capsys.readouterr().err
    assert stop.value.code == 1 and "This is a bug" in message and "damaged" not in message
