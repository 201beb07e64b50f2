"""Whatever a picture's file holds is in the output or in a warning, and no XMP claims what is gone."""

import io
import re
import struct
import zlib
from pathlib import Path
from xml.etree import ElementTree

import imagecodecs
import numpy as np
import pytest
import tifffile
from PIL import Image
from PIL.PngImagePlugin import PngInfo

from inpaint.media.formats.jpeg import segments as jpeg_segments
from inpaint.media.formats.jpeg.segments import Segment
from tests.media.test_metadata import exif_with_thumbnail
from tests.support.clips import pan, write_animation
from tests.support.pictures import BOX, HOLE, difference, opened, painted, repair, save, scene

NAMESPACES = {
    "rdf": "www.w3.org/1999/02/22-rdf-syntax-ns#",
    "hdrgm": "ns.adobe.com/hdr-gain-map/1.0/",
    "Cam": "ns.google.com/photos/1.0/camera/",
    "Container": "ns.google.com/photos/1.0/container/",
    "Item": "ns.google.com/photos/1.0/container/item/",
    "xmp": "ns.adobe.com/xap/1.0/",
}
VIDEO = b"\0\0\0\x18ftypmp42" + b"SECRET" * 99


def xmp(attributes="", elements="", **lengths):
    items = "".join(
        f'<rdf:li><Container:Item Item:Semantic="{name}" Item:Length="{length}"/></rdf:li>'
        for name, length in {"Primary": 0, **lengths}.items()
    )
    declared = " ".join(f'xmlns:{prefix}="http://{address}"' for prefix, address in NAMESPACES.items())
    directory = f"<Container:Directory><rdf:Seq>{items}</rdf:Seq></Container:Directory>"
    description = f'<rdf:Description xmp:Rating="4" {attributes}>{elements}{directory}</rdf:Description>'
    return f"<rdf:RDF {declared}>{description}</rdf:RDF>".encode()


def jpeg(pixels, **options):
    Image.fromarray(pixels).save(file := io.BytesIO(), "JPEG", quality=95, **options)
    return file.getvalue()


def gains_for(pixels):
    return np.array(Image.fromarray(pixels).convert("L").reduce(2))


def hdr_photo(video=b""):
    gains = jpeg(gains_for(painted(scene(), 255)), xmp=xmp('hdrgm:Version="1.0" hdrgm:GainMapMax="2"'))
    claims = xmp('hdrgm:Version="1.0" Cam:MotionPhoto="1"', GainMap=len(gains), MotionPhoto=len(video))
    Path("a.jpg").write_bytes(jpeg(painted(scene(), 255), xmp=claims) + gains + video)
    return "a.jpg"


def warnings_of(source, *options):
    return " ".join(repair(source, "--box", BOX, *options)["warnings"])


def test_a_gain_map_is_repaired_with_its_picture():
    assert "motion video" in (warnings := warnings_of(hdr_photo(VIDEO))) and "gain" not in warnings
    written = Path("a.inpainted.jpg").read_bytes()
    _, trailer = jpeg_segments.split(written)
    claims = opened("a.inpainted.jpg").info["xmp"]
    assert b"hdrgm:Version" in claims and b"Motion" not in claims and b"SECRET" not in written
    assert re.findall(rb'Length="(\d+)"', claims) == [b"0", b"%d" % len(trailer)]
    size, place = struct.unpack_from(">2I", written, (index := written.index(b"MPF\0") + 4) + 70)
    assert written[index + place :] == trailer and size == len(trailer)
    with Image.open(io.BytesIO(trailer)) as gains:
        assert (
            b"GainMapMax" in gains.info["xmp"] and difference(np.array(gains), gains_for(scene())).max() < 12
        )


def test_the_reference_decoder_shows_a_repaired_ultra_hdr_photo_without_the_damage():
    light = np.dstack([(scene() / 128.0) ** 2.2, np.ones((48, 64))]).astype(np.float16)
    damaged = light.copy()
    damaged[*HOLE, :3] = 8
    Path("a.jpg").write_bytes(imagecodecs.ultrahdr_encode(damaged))
    assert not warnings_of("a.jpg", "--dilate", 2)
    shown = imagecodecs.ultrahdr_decode(Path("a.inpainted.jpg").read_bytes())
    assert difference(shown, light)[HOLE].mean() < 0.15


@pytest.mark.parametrize("suffix", [".png", ".tif", ".webp", ".avif"])
def test_where_a_gain_map_cannot_go_its_loss_is_told_and_no_xmp_claims_it(suffix):
    assert "HDR gain map" in warnings_of(hdr_photo(), "-o", "b" + suffix)
    claims = opened("b" + suffix).info["xmp"]
    assert not re.search(rb"hdrgm|GainMap|Motion|Length", claims) and b'Rating="4"' in claims
    ElementTree.fromstring(claims)


@pytest.mark.parametrize(
    "claim",
    [
        {"attributes": 'Cam:MotionPhoto="1" Cam:MotionPhotoVersion="1"', "MotionPhoto": len(VIDEO)},
        {"attributes": "Cam:MicroVideo='1' Cam:MicroVideoOffset='606'"},
        {"elements": "<Cam:MotionPhoto>1</Cam:MotionPhoto>"},
    ],
)
def test_no_xmp_claims_a_motion_video_that_is_gone(claim):
    Path("a.jpg").write_bytes(jpeg(scene(), xmp=xmp(**claim)) + VIDEO)
    assert "motion video" in warnings_of("a.jpg")
    claims = opened("a.inpainted.jpg").info["xmp"]
    assert not re.search(rb"Motion|Micro|Length", claims) and b'Rating="4"' in claims
    ElementTree.fromstring(claims)


@pytest.mark.parametrize("suffix", [".jpg", ".png", ".webp", ".avif"])
def test_a_dropped_thumbnail_is_named(suffix):
    assert "thumbnail" in warnings_of(save("a" + suffix, scene(), exif=exif_with_thumbnail()))


def test_a_jpegs_segments_are_kept_or_named():
    segments, _ = jpeg_segments.split(jpeg(scene()))
    added = [Segment(0xE5, b"maker"), Segment(0xEB, b"JP signed"), Segment(0xED, b"Photoshop 3.0\0")]
    Path("a.jpg").write_bytes(jpeg_segments.join(segments[:1] + added + segments[1:]))
    own, other = warnings_of("a.jpg"), warnings_of("a.jpg", "-o", "b.png")
    assert "C2PA" in own and "APP5" not in own and "IPTC" not in own
    assert all(word in other for word in ("C2PA", "APP5", "IPTC"))


def test_a_pngs_chunks_are_kept_or_named():
    chunks = PngInfo()
    for name, content in ((b"gAMA", bytes([0, 1, 0, 0])), (b"saFe", b"1"), (b"riSK", b"2")):
        chunks.add(name, content)
    source = save("a.png", scene(), pnginfo=chunks)
    source.write_bytes(source.read_bytes() + b"more")
    own, other = warnings_of(source), warnings_of(source, "-o", "b.tif")
    assert "riSK" in own and "behind" in own and "saFe" not in own and "gamma" not in own
    assert all(word in other for word in ("riSK", "saFe", "gamma"))


def test_text_that_would_inflate_without_bound_is_dropped():
    chunks, packed = PngInfo(), zlib.compress(bytes(25_000_000))
    for name in b"abc":
        chunks.add(b"zTXt", bytes([name, 0, 0]) + packed)
    assert "zTXt" in warnings_of(save("a.png", scene(), pnginfo=chunks))
    assert Path("a.inpainted.png").read_bytes().count(packed) == 2


@pytest.mark.parametrize(("pages", "output"), [(1, "b.png"), (1, "b.npy"), (5, "b.npy"), (5, "b.mkv")])
def test_a_tiffs_tags_are_named_where_they_cannot_go(pages, output):
    tags = [(33550, "d", 3, (1.0, 1.0, 0.0), True), (65000, "s", 0, "mine", True)]
    tifffile.imwrite("a.tif", np.stack([scene()] * pages).squeeze(), extratags=tags)
    warnings = warnings_of("a.tif", "-o", output)
    assert "GeoTIFF" in warnings and "tag 65000" in warnings


def test_an_animations_other_parts_are_named():
    source = write_animation(Path("a.gif"), pan(3), duration=50)
    source.write_bytes(source.read_bytes()[:-1] + b"!\xff\x0bXMP DataXMP\x01x\0;")
    text = PngInfo()
    text.add_text("Title", "Harbour")
    assert "XMP" in warnings_of(source)
    assert "text" in warnings_of(
        write_animation(Path("a.png"), pan(3), duration=50, pnginfo=text), "-o", "b.mkv"
    )


def test_the_metadata_of_frames_is_named_where_it_cannot_go():
    for number, frame in enumerate(pan(3)):
        save(f"in/{number}.jpg", frame, xmp=b"<a/>")
    assert "XMP" in warnings_of("in", "--frames", "-o", "b.mkv")
    assert "XMP" not in warnings_of("in", "--frames", "-o", "out")
