"""The header of a Radiance HDR file: lines of text, an empty one, and then the size."""

import re

from inpaint.media.formats.general.plugins import Header

_END = b"\n\n"


def header(data: bytes) -> Header:
    lines, _, rest = data.partition(_END)
    if not (size := re.match(rb"-Y (\d{1,10}) \+X (\d{1,10})\n", rest)):
        raise ValueError("its rows are not stored from the top left")
    names = re.findall(rb"\n(?!FORMAT|SOFTWARE|PIXASPECT=[01](?:\.0*)?$)([A-Z]{1,32})=", lines, re.MULTILINE)
    return Header(int(size[2]), int(size[1]), extras=tuple(f"header line {name.decode()}" for name in names))


def restored(source: bytes, written: bytes) -> bytes:
    """The new rows under the source's lines, whose exposure and primaries say what the numbers mean."""
    return source.partition(_END)[0] + _END + written.partition(_END)[2]
