"""PBM, PGM and PPM, as text or binary, with any maximum. Libraries cut deep colour to 8 bits."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from inpaint.media.kinds import Format, check_size, read_head
from inpaint.media.palette import Palette, pack_rows
from inpaint.media.picture import Metadata, Still, full_scale, rescale

_NUMBER = rb"(?:\s|#[^\n\r]*+)++(\d{1,10}+)"
_HEADERS = re.compile(rb"P[14]" + _NUMBER * 2 + rb"\s"), re.compile(rb"P[2356]" + _NUMBER * 3 + rb"\s")
_HEADER_BYTES = 1 << 16
_INK = np.array([255, 0], np.uint8)  # in a bitmap, 1 is black


@dataclass(frozen=True)
class PnmLayout:
    kind: int  # 1 to 3 are bitmap, grey and colour as text; 4 to 6 the same in binary
    maximum: int


def read(path: Path, max_pixels: int) -> Still:
    head = read_head(path, _HEADER_BYTES)
    header = _HEADERS[0].match(head) or _HEADERS[1].match(head)
    if header is None:
        raise ValueError("its header is incomplete")
    width, height, maximum = (*map(int, header.groups()), 1)[:3]
    check_size(path, width, height, max_pixels)
    if not 0 < maximum < 2**16:
        raise ValueError(f"its maximum is {maximum}")
    layout = PnmLayout(int(head[1:2]), maximum)
    shape = (height, width, 3) if layout.kind % 3 == 0 else (height, width)
    values = _decoded(path.read_bytes()[header.end() :], layout, shape)
    comment = b"\n".join(re.findall(rb"# ?([^\n\r]*)", header[0])).decode(errors="replace")
    metadata = Metadata(text={"Comment": comment} if comment else {})
    palette = Palette(_INK, values) if layout.kind % 3 == 1 else None
    pixels = palette.pixels() if palette else rescale(values, values.dtype, maximum)
    return Still(pixels, Format.PNM, metadata, palette=palette, layout=layout)


def write(path: Path, still: Still, changed: np.ndarray, lossless: bool) -> list[str]:
    dtype = still.pixels.dtype
    layout = still.layout or PnmLayout(5 if still.channels == 1 else 6, int(full_scale(dtype)))
    values = still.palette.indices if still.palette else rescale(still.pixels, dtype, new=layout.maximum)
    comments = [f"# {line}" for line in still.metadata.comment().splitlines()]
    size = [f"{values.shape[1]} {values.shape[0]}"] + ([] if still.palette else [str(layout.maximum)])
    with path.open("wb") as file:
        file.write("\n".join([f"P{layout.kind}", *comments, *size, ""]).encode())
        if layout.kind <= 3:
            np.savetxt(file, values.reshape(len(values), -1), "%d")
        else:
            file.write(
                (pack_rows(values, 1) if still.palette else values.astype(dtype.newbyteorder(">"))).tobytes()
            )
    return []


def _decoded(body: bytes, layout: PnmLayout, shape: tuple[int, ...]) -> np.ndarray:
    dtype, count = np.dtype(np.uint8 if layout.maximum < 256 else np.uint16), int(np.prod(shape))
    if layout.kind == 4:
        rows = np.frombuffer(body, np.uint8, shape[0] * -(-shape[1] // 8)).reshape(shape[0], -1)
        return np.unpackbits(rows, axis=1, count=shape[1])
    if layout.kind > 4:
        return np.frombuffer(body, dtype.newbyteorder(">"), count).astype(dtype).reshape(shape)
    words = re.findall(rb"[01]" if layout.kind == 1 else rb"\d+", re.sub(rb"#[^\n\r]*", b"", body))
    return np.array(list(map(int, words[:count])), dtype).reshape(shape)
