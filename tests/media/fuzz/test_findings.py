"""The kinds of fault that long runs of the fuzzer have found."""

import struct
from pathlib import Path

import av
import pytest
import tifffile

from tests.media.fuzz.samples import sample
from tests.media.test_recordings import recording, run, written
from tests.support.clips import decoded, pan, read, write_video
from tests.support.pictures import refusal, repair

BOX = "4,4,3,3"


def test_a_tiff_whose_pages_form_a_loop_is_refused():
    data = bytearray(sample("stack.tif"))
    with tifffile.TiffFile(written("a.tif", data)) as file:
        assert len(file.pages) == 2
        struct.pack_into("<I", data, file.pages.next_page_offset, file.pages[0].offset)
    assert "loop" in refusal("run", written("a.tif", data), "--box", BOX)


@pytest.mark.parametrize(
    ("code", "field", "value"), [(256, 4, 2), (320, 0, 321)], ids=["two widths", "no palette"]
)
def test_a_tiff_with_senseless_tags_is_refused(code, field, value):
    data = bytearray(sample("indexed.tif"))
    with tifffile.TiffFile(written("a.tif", data)) as file:
        struct.pack_into("<H", data, file.pages[0].tags[code].offset + field, value)
    assert "damaged" in refusal("run", written("a.tif", data), "--box", BOX)


def with_last_frame_moved(left, top):
    data = bytearray(sample("moving.gif"))
    struct.pack_into("<2H", data, data.rindex(b",\0\0\0\0\x18\0\x12\0") + 1, left, top)
    return written("a.gif", data)


def test_a_gifs_later_frame_is_checked_before_it_is_decoded():
    assert "--max-pixels" in refusal("run", with_last_frame_moved(60_000, 60_000), "--box", BOX)


def test_a_frame_that_overhangs_its_gif_is_cut():
    assert read(Path(repair(with_last_frame_moved(5, 5), "--box", BOX)["output"])).shape == (3, 18, 24, 3)


def test_a_fits_file_that_is_cut_short_is_refused():
    assert "damaged" in refusal("run", written("a.fits", sample("a.fits")[:-2800]), "--box", BOX)


@pytest.mark.parametrize("count", [1, 2])
def test_a_very_short_hevc_clip_is_decoded_when_it_is_shown(count):
    def unordered(_, stream):
        stream.codec_context.options["x265-params"] += ":bframes=0"

    output, _ = run(write_video(Path("a.mp4"), pan(count, 64), "libx265", extra=unordered))
    with av.open(output) as container:
        assert [each.pts - each.dts for each in container.demux() if each.size] == [0] * count


def test_a_transport_stream_of_a_few_packets_can_be_read_back():
    for length in (1, 2, 3):
        source = write_video(Path("a.mkv"), pan(length) // 32, sounds=["aac"])
        assert len(read(Path(run(source, "-o", "b.ts")[0]))) == length


@pytest.mark.parametrize("name", ["b.mkv", "b.mp4"])
def test_a_damaged_packet_of_sound_does_not_stop_the_repair(name):
    with av.open(str(written("whole.ts", recording()))) as whole, av.open("a.ts", "w") as container:
        streams = [container.add_stream_from_template(each) for each in whole.streams]
        for number, old in enumerate(packet for packet in whole.demux() if packet.size):
            content = bytearray(bytes(old))
            if old.stream.type == "audio" and number > 20:
                content[2] |= 0x3C  # a sample rate that does not exist
            packet = av.Packet(bytes(content))
            packet.stream, packet.time_base = streams[old.stream.index], old.time_base
            packet.pts, packet.dts = old.pts, old.dts
            container.mux(packet)
    output, warnings = run("a.ts", "-o", name)
    assert len(decoded(output)) == 10 and "sound" in warnings


def test_a_y4m_of_absurd_size_is_called_that():
    source = written("a.y4m", b"YUV4MPEG2 W60000 H60000 F25:1 C420\nFRAME\n")
    assert "frame size" in refusal("run", source, "--box", BOX)
