"""EXIF, XMP and Photoshop's resources on a larger canvas.

Each function takes the canvas as stored, and adds words to ``lost`` for what cannot stay true.
"""

import re
import struct
from contextlib import suppress

from inpaint.media.exif import byte_order, entries, first_directory
from inpaint.media.extend.canvas import Extension
from inpaint.media.formats.jpeg.segments import without_photoshop_resources
from inpaint.media.xmp_claims import Claim, prefixes_of, without

_CAMERA, _SUBJECT_PLACES, _LONG, _SHORT = 0x8769, (0x9214, 0xA214), 4, 3
_WIDTHS, _HEIGHTS = (0x0100, 0xA002), (0x0101, 0xA003)
_PHOTOSHOP_PLACES = {1025, 1032, 1050, 1073, *range(2000, 3000)}

_EXIF = Claim("subject's place", rb"ns\.adobe\.com/exif/1\.0/[\"']", rb"exif", rb"Subject(?:Area|Location)")
_TIFF = Claim("", rb"ns\.adobe\.com/tiff/", rb"tiff")
_PANORAMA = Claim("place in a panorama (GPano)", rb"ns\.google\.com/photos/1\.0/panorama/", rb"GPano")
_PLACES = (
    _EXIF,
    Claim("marked regions", rb"www\.metadataworkinggroup\.com/schemas/regions/", rb"mwg-rs", rb"Regions"),
    Claim("marked regions", rb"ns\.microsoft\.com/photo/1\.2/[\"']", rb"MP", rb"RegionInfo"),
    Claim("marked regions", rb"iptc\.org/std/Iptc4xmpExt/", rb"Iptc4xmpExt", rb"ImageRegion"),
    Claim(
        "crop and local edits of Camera Raw",
        rb"ns\.adobe\.com/camera-raw-settings/",
        rb"crs",
        rb"(?:HasCrop|Crop\w+|Retouch\w+|RedEyeInfo|\w+BasedCorrections)",
    ),
    Claim(
        "optical centre",
        rb"pix4d\.com/camera/",
        rb"Camera|drone-dji",
        rb"(?:PrincipalPoint|CalibratedOpticalCenter.)",
    ),
)


def exif_on(exif: bytes, canvas: Extension, size: tuple[int, int]) -> bytes:
    """``size`` is the width and height as written, which in another format is upright."""
    data, order = bytearray(exif), byte_order(exif)
    with suppress(struct.error):  # damaged EXIF is mended as far as it can be read
        first = list(entries(exif, first_directory(exif)))
        camera = [entry for tag, start, _ in first if tag == _CAMERA for entry in entries(exif, start)]
        for tag, _, place in first + camera:
            kind, count, start = struct.unpack_from(order + "HII", exif, place + 2)
            if tag in _WIDTHS + _HEIGHTS:
                struct.pack_into(order + "HII", data, place + 2, _LONG, 1, size[tag in _HEIGHTS])
            elif tag in _SUBJECT_PLACES and kind == _SHORT and count >= 2:
                start = place + 8 if count == 2 else start
                x, y = struct.unpack_from(order + "2H", exif, start)
                struct.pack_into(order + "2H", data, start, x + canvas.left, y + canvas.top)
    return bytes(data)


def xmp_on(xmp: bytes, canvas: Extension, size: tuple[int, int], lost: list[str]) -> bytes:
    for claim, names in (
        (_EXIF, (b"PixelXDimension", b"PixelYDimension")),
        (_TIFF, (b"ImageWidth", b"Image(?:Length|Height)")),
    ):
        for name, side in zip(names, size, strict=True):
            xmp = _number(claim, name, xmp).sub(rb"\g<1>%d" % side, xmp)
    panorama = _panorama_on(xmp, canvas)
    xmp = panorama or xmp
    for claim in _PLACES if panorama else (*_PLACES, _PANORAMA):
        if (rest := without(claim, xmp)) != xmp:
            xmp = rest
            lost.append(claim.words)
    return xmp


def _panorama_on(xmp: bytes, canvas: Extension) -> bytes | None:
    """None unless the canvas fits in the full panorama. That may be stated at another scale than ours."""
    for side, edge, before, inner, outer in (
        (b"Width", b"Left", canvas.left, canvas.inner_width, canvas.width),
        (b"Height", b"Top", canvas.top, canvas.inner_height, canvas.height),
    ):
        names = b"FullPano%bPixels" % side, b"CroppedAreaImage%bPixels" % side, b"CroppedArea%bPixels" % edge
        patterns = [_number(_PANORAMA, name, xmp) for name in names]
        numbers = [float(found[2]) for each in patterns if (found := each.search(xmp))]
        if len(numbers) < 3:
            return None
        full, length, start = numbers
        start, length = round(start - before * length / inner), round(outer * length / inner)
        if not 0 < length <= full or (edge == b"Top" and not 0 <= start <= full - length):
            return None
        xmp = patterns[1].sub(rb"\g<1>%d" % length, xmp)
        xmp = patterns[2].sub(rb"\g<1>%d" % (start % full), xmp)  # across, it runs round
    return xmp


def _number(claim: Claim, name: bytes, xmp: bytes) -> re.Pattern[bytes]:
    """A property's attribute or opening tag, and then its value."""
    return re.compile(
        rb"([\s<]%b:%b\s*(?:=\s*[\"']|>)\s*)(-?\d{1,9}(?:\.\d+)?)" % (prefixes_of(claim, xmp), name)
    )


def photoshop_on(resources: bytes, lost: list[str]) -> bytes:
    kept = without_photoshop_resources(resources, _PHOTOSHOP_PLACES)
    if kept != resources:
        lost.append("Photoshop's paths, guides and slices")
    return kept
