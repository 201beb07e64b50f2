"""Altering a file, and taking it through its reader and a writer. The fill is left out, for speed."""

import struct
import tempfile
import zlib
from contextlib import closing
from pathlib import Path

import numpy as np

from inpaint.core.errors import InputError
from inpaint.core.options import Options
from inpaint.media.array import read_array, write_array
from inpaint.media.clip import destination_for, open_clip
from inpaint.media.contents import Kind, kind_of
from inpaint.media.formats import png_chunks
from inpaint.media.kinds import Format
from inpaint.media.still import read_still, write_still

MAX_PIXELS = 10**5
# Half of the inputs keep their format, which None stands for.
PICTURE_OUTPUTS = [None] * 4 + [Format.PNG, Format.TIFF, Format.JPEG, Format.WEBP]
CLIP_OUTPUTS = [None] * 4 + ["out.mkv", "out.mp4", "out.avi", "out.gif"]
EDGES = [0, 1, 2, 8, 16, 64, 2**7, 2**8 - 1, 2**15, 2**16 - 1, 2**31 - 1, 2**31, 2**32 - 1]


def altered(content, random):
    """A few changed bytes, numbers at their limits, parts cut out or repeated; mostly near either end."""
    data = bytearray(content)
    for _ in range(random.choice([1, 1, 2, 4])):
        depth = int(random.random() ** random.choice([1, 3]) * len(data))
        place, length = random.choice([depth, depth, len(data) - depth]), random.choice([1, 2, 4])
        match random.randrange(10):
            case 0:
                del data[place : place + random.choice([length, 188, len(data)])]
            case 1:
                data[place:place] = data[place : place + random.randrange(400)]
            case 2 | 3 | 4:
                edge = random.choice(EDGES) % 256**length
                data[place : place + length] = edge.to_bytes(length, random.choice(["big", "little"]))
            case _:
                data[place : place + 1] = random.randbytes(1)
    return _with_checksums(bytes(data))


def _with_checksums(data):
    """Or nearly every altered PNG would be turned away at the door."""
    if not data.startswith(png_chunks.SIGNATURE):
        return data
    mended, end = bytearray(data), len(png_chunks.SIGNATURE)
    for name, content in png_chunks.read_chunks(data):
        end += len(content) + 12
        mended[end - 4 : end] = struct.pack(">I", zlib.crc32(name + content))
    return bytes(mended)


def exercise(content, choice):
    """Whether the file gave a result. Anything but a readable result or a refusal raises."""
    with tempfile.TemporaryDirectory() as folder:
        (source := Path(folder, "in")).write_bytes(content)
        try:
            steps = {Kind.STILL: _picture, Kind.ARRAY: _array, Kind.CLIP: _clip}[kind_of(source)]
            read_back = steps(source, source.with_name("out"), choice)
        except InputError as error:
            assert "\n" not in str(error)
            return False
        read_back()
        return True


def _picture(source, output, choice):
    still = read_still(source, MAX_PIXELS)
    changed = np.zeros(still.pixels.shape[:2], bool)
    changed[4:9, 4:9] = True
    format = PICTURE_OUTPUTS[choice % len(PICTURE_OUTPUTS)] or still.format
    write_still(output, still, changed=changed, format=format)

    def read_back():
        assert read_still(output, MAX_PIXELS).pixels.shape[:2] == changed.shape

    return read_back


def _array(source, output, choice):
    if choice % 2 and source.read_bytes()[:2] in (b"II", b"MM"):
        return _clip(source, output, choice)
    array = read_array(source, MAX_PIXELS)
    write_array(output, array, array.format)
    return lambda: read_array(output, MAX_PIXELS)


def _clip(source, output, choice):
    clip = open_clip([source], MAX_PIXELS)
    output = output.with_name(CLIP_OUTPUTS[choice % len(CLIP_OUTPUTS)] or "out" + clip.suffixes[0])
    with closing(clip.frames()) as frames:
        destination_for(clip, output, Options.of(quality="fast")).write(frames, output)
    return lambda: open_clip([output], MAX_PIXELS)
