"""A TIFF page on a larger canvas. A map keeps its place on the ground."""

import re
from dataclasses import replace

import numpy as np
from tifffile import PLANARCONFIG, TIFF

from inpaint.media.extend.canvas import Extension
from inpaint.media.extend.notes import photoshop_on, xmp_on
from inpaint.media.formats.tiff.pages import PHOTOSHOP, XMP, Page

_DESCRIPTION, _SCALE, _TIE_POINTS, _MATRIX, _RPC = 270, 33550, 33922, 34264, 50844
_DOUBLE = 12
# Position on a page, clipping path, Pixar's and Intergraph's frames, the subject's place, ImageJ's overlays.
_PLACES = (286, 287, 343, 344, 345, 33300, 33301, 33920, 37396, 41492, 50838, 50839)


def page_on(page: Page, canvas: Extension, lost: list[str]) -> Page:
    if page.options["planarconfig"] == PLANARCONFIG.SEPARATE:
        values = np.stack([canvas.padded(plane) for plane in page.values])
    else:
        values = canvas.padded(page.values)
    old = page.options["extratags"]
    number = np.dtype(page.file_options["byteorder"] + "f8")
    numbers = {
        code: np.frombuffer(content, number).copy() for code, kind, _, content, _ in old if kind == _DOUBLE
    }
    _move_map(numbers, np.array([canvas.left, canvas.top]))
    tags = []
    for code, kind, count, content, once in old:
        if code in _PLACES or (code == _DESCRIPTION and b"<OME" in content and b"<ROI" in content):
            lost.append(f"tag {TIFF.TAGS.get(code, code)}")
            continue
        if code in numbers:
            content = numbers[code].tobytes()
        elif code in (XMP, PHOTOSHOP, _DESCRIPTION):
            content = _text_on(code, content, (page.values.shape, values.shape), canvas, lost) or b" "
            count = len(content)
        tags.append((code, kind, count, content, once))
    return replace(page, values=values, options=page.options | {"extratags": tags})


def _move_map(numbers: dict[int, np.ndarray], margins: np.ndarray) -> None:
    """GeoTIFF ties columns and rows to the ground by one point and a scale, by several, or by a matrix."""
    ties, scale, matrix, rpc = (
        numbers.get(code, np.zeros(0)) for code in (_TIE_POINTS, _SCALE, _MATRIX, _RPC)
    )
    if len(ties) == 6 and len(scale) >= 2:  # many readers take this point for the corner, so it stays that
        ties[3:5] -= margins * scale[:2] * (1, -1)
    elif len(ties) % 6 == 0:
        ties.reshape(-1, 6)[:, :2] += margins
    if len(matrix) == 16:
        matrix[3::4] -= matrix.reshape(4, 4)[:, :2] @ margins
    if len(rpc) > 3:
        rpc[2:4] += margins[::-1]


def _text_on(
    code: int, content: bytes, shapes: tuple[tuple[int, ...], ...], canvas: Extension, lost: list[str]
) -> bytes:
    if code == XMP:
        return xmp_on(content, canvas, (canvas.width, canvas.height), lost)
    if code == PHOTOSHOP:
        return photoshop_on(content, lost)
    # These descriptions are tifffile's, OME's and ImageJ's.
    if content.startswith(b'{"shape"'):
        old, new = (", ".join(map(str, shape)).encode() for shape in shapes)
        return re.sub(rb"^([^]]*)\b%b\b" % old, rb"\g<1>" + new, content)  # a page's axes come last
    for axis, inner, outer, margin in (
        (b"X", canvas.inner_width, canvas.width, canvas.left),
        (b"Y", canvas.inner_height, canvas.height, canvas.top),
    ):
        content = content.replace(b' Size%b="%d"' % (axis, inner), b' Size%b="%d"' % (axis, outer))
        if origin := re.search(rb"\n%borigin=(-?\d+\.?\d*)" % axis.lower(), content):
            content = content.replace(origin[0], b"\n%borigin=%r" % (axis.lower(), float(origin[1]) + margin))
    return content
