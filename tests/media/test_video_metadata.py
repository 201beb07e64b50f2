"""What a video says about itself is kept, or else named in a warning."""

import struct
from fractions import Fraction
from pathlib import Path

import av
import pytest

from tests.media.test_recordings import run
from tests.support.clips import decoded, pan, write_video

XMP = b'<x:xmpmeta xmlns:x="adobe:ns:meta/"><xmp:Rating>4</xmp:Rating></x:xmpmeta>'
XMP_UUID = bytes.fromhex("be7acfcb97a942e89c71999491e3afac")
HDR10 = (
    "master-display=G(13250,34500)B(7500,3000)R(34000,16000)WP(15635,16450)L(10000000,50):max-cll=1000,400"
)


def box(name, *parts):
    return struct.pack(">I4s", sum(map(len, parts)) + 8, name) + b"".join(parts)


def with_boxes(path, parents, added):
    """Put boxes at the end of the first that has the last of the names. The index must follow the media."""
    data = bytearray(path.read_bytes())
    start = data.rindex(b"moov") - 4
    for name in parents:
        start = data.index(name, start) - 4
        (size,) = struct.unpack_from(">I", data, start)
        struct.pack_into(">I", data, start, size + len(added))
    path.write_bytes(data[: start + size] + added + data[start + size :])
    return path


def described_with(added):
    parents = b"moov trak mdia minf stbl stsd avc1".split()
    return with_boxes(write_video(Path("a.mp4"), pan(4), sounds=["aac"]), parents, added)


def side_data(path, name):
    found = decoded(path)[0].side_data.get(name)
    return found and bytes(found)


def hdr10():
    def extra(_, stream):
        stream.codec_context.options["x265-params"] += ":" + HDR10

    tags = {"color_primaries": 9, "color_trc": 16, "colorspace": 9}
    return write_video(Path("a.mp4"), pan(4, 64), "libx265", "yuv420p10le", tags=tags, extra=extra)


@pytest.mark.parametrize("suffix", [".mp4", ".mov", ".mkv", ".webm", ".ts", ".avi"])
def test_hdr10_is_kept(suffix):
    output, warnings = run(hdr10(), "-o", "b" + suffix)
    ratios = struct.iter_unpack("2i", side_data(output, "MASTERING_DISPLAY_METADATA")[:80])
    expected = [0.68, 0.32, 0.265, 0.69, 0.15, 0.06, 0.3127, 0.329, 0.005, 1000]
    assert [float(Fraction(*each)) for each in ratios] == pytest.approx(expected, abs=1e-4)
    assert struct.unpack("2I", side_data(output, "CONTENT_LIGHT_LEVEL")) == (1000, 400)
    assert decoded(output)[0].color_trc == 16 and "HDR" not in warnings


@pytest.mark.parametrize("name", ["b.ivf", "b.apng", "frames"])
def test_the_loss_of_hdr10_is_named(name):
    assert "HDR10 mastering display" in run(hdr10(), "-o", name)[1]


@pytest.mark.parametrize(
    "projection", [box(b"equi", struct.pack(">5I", 0, 1, 2, 3, 4)), box(b"cbmp", struct.pack(">3I", 0, 0, 2))]
)
def test_a_360_degree_mapping_and_its_stereo_layout_are_kept(projection):
    pose = box(b"prhd", struct.pack(">4x3i", 90 << 16, -10 << 16, 0))
    mapping = box(b"sv3d", box(b"svhd", bytes(5)), box(b"proj", pose, projection))
    source = output = described_with(box(b"st3d", b"\0\0\0\0\1") + mapping)
    for name in ("b.mkv", "c.mov", "d.webm", "e.mp4"):
        output, warnings = run(output, "-o", name)
        assert "keep" not in warnings
        assert side_data(output, "SPHERICAL") == side_data(source, "SPHERICAL") is not None
        assert side_data(output, "STEREO3D")[:8] == side_data(source, "STEREO3D")[:8]
        assert b"####" not in Path(output).read_bytes()
    assert "360° mapping" in run(source, "-o", "f.avi")[1]


def test_xmp_is_kept_in_mp4_mov_and_avi_and_named_elsewhere():
    source = write_video(Path("a.mp4"), pan(4))
    source.write_bytes(source.read_bytes() + box(b"uuid", XMP_UUID, XMP))
    output = source
    for name, stored in (("b.mov", box(b"XMP_", XMP)), ("c.mp4", box(b"uuid", XMP_UUID, XMP))):
        output, warnings = run(output, "-o", name)
        assert stored in Path(output).read_bytes() and not warnings
        with av.open(output, options={"export_xmp": "1"}) as container:
            assert container.metadata["xmp"] == XMP.decode()
            assert container.streams[0].metadata["handler_name"] == "VideoHandler"
    avi, warnings = run(source, "-o", "d.avi")
    content = Path(avi).read_bytes()
    assert b"_PMX" in content and int.from_bytes(content[4:8], "little") + 8 == len(content) and not warnings
    assert XMP in Path(run(avi, "-o", "e.mp4")[0]).read_bytes()
    assert "XMP" in run(avi, "-o", "f.mkv")[1]


def test_closed_captions_are_kept_or_named():
    caption = b"\xb5\x001GA94\x03\xc1\xff\xfc\x94\x20\xff"
    message = b"\0\0\x01\x06\x04" + bytes([len(caption)]) + caption + b"\x80"
    with av.open(str(write_video(Path("plain.ts"), pan(4)))) as plain, av.open("a.ts", "w") as container:
        stream = container.add_stream_from_template(plain.streams[0])
        for number, old in enumerate(packet for packet in plain.demux() if packet.size):
            packet = av.Packet(bytes(old)[:6] + message * (number > 0) + bytes(old)[6:])
            packet.stream, packet.time_base, packet.pts, packet.dts = stream, old.time_base, old.pts, old.dts
            container.mux(packet)
    output, warnings = run("a.ts", "-o", "b.mp4")
    assert sum("A53_CC" in picture.side_data for picture in decoded(output)) == 3 and not warnings
    assert "closed captions" in run("a.ts", "-o", "b.webm")[1]


def test_what_no_one_thought_of_is_named():
    source = with_boxes(described_with(box(b"abcd", b"1")), [b"moov", b"udta"], box(b"GPMF", b"2"))
    with_boxes(source, b"moov udta meta ilst".split(), box(b"mood", box(b"data", b"\0\0\0\1\0\0\0\0calm")))
    source.write_bytes(source.read_bytes() + box(b"uuid", bytes(range(16)), b"3"))
    warnings = run(source)[1]
    assert all(name in warnings for name in ("abcd", "GPMF", "uuid 00010203", "tag mood"))


def test_tags_and_chapters_that_a_container_cannot_hold_are_named():
    def extra(container, _):
        container.metadata["diver"] = "Me"
        container.set_chapters(
            [{"id": 1, "start": 0, "end": 99, "time_base": Fraction(1, 1000), "metadata": {}}]
        )

    source = write_video(Path("a.mkv"), pan(4), sounds=["aac"], extra=extra)
    assert not run(source)[1]
    warnings = run(source, "-o", "b.avi")[1]
    assert all(word in warnings for word in ("tag diver", "chapters", "sound track 1's tag language"))
