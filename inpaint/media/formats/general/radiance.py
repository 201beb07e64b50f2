"""The header of a Radiance HDR file: lines of text, an empty one, and then the size."""

import re

from inpaint.media.formats.general.plugins import Header, check_whole

_END = b"\n\n"


def header(data: bytes) -> Header:
    lines, _, rest = data.partition(_END)
    if not (size := re.match(rb"-Y (\d{1,10}) \+X (\d{1,10})\n", rest)):
        raise ValueError("its rows are not stored from the top left")
    check_whole(_has_last_row(rest[size.end() :], int(size[2]), int(size[1])))
    names = re.findall(rb"\n(?!FORMAT|SOFTWARE|PIXASPECT=[01](?:\.0*)?$)([A-Z]{1,32})=", lines, re.MULTILINE)
    return Header(int(size[2]), int(size[1]), extras=tuple(f"header line {name.decode()}" for name in names))


def _has_last_row(rows: bytes, width: int, height: int) -> bool:
    """A run-length coded row begins with a mark, which may also turn up by chance among its bytes."""
    mark = b"\x02\x02" + (width & 0xFFFF).to_bytes(2)
    if not rows.startswith(mark):
        return len(rows) >= 4 * width * height or b"\x01\x01\x01" in rows  # plain, or in the oldest runs
    for found in list(re.finditer(re.escape(mark), rows))[height - 1 :]:
        position, values = found.end(), 0
        while values < 4 * width and position < len(rows):
            count = rows[position]
            values, position = (
                (values + count - 128, position + 2)
                if count > 128
                else (values + count, position + 1 + count)
            )
        if values == 4 * width and position <= len(rows):
            return True
    return False


def restored(source: bytes, written: bytes) -> bytes:
    """The new rows under the source's lines, whose exposure and primaries say what the numbers mean."""
    return source.partition(_END)[0] + _END + written.partition(_END)[2]
