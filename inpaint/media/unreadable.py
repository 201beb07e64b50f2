"""Formats that are recognised but not read, each with a way to convert it that loses nothing."""

import re

_PICTURE = "Export it as a TIFF of the same depth"
_ARRAY = "Save its numbers as TIFF or .npy"
_VIDEO = "Copy it into Matroska: ffmpeg -i INPUT -c copy OUTPUT.mkv"
_DRAWING = "Render it, or take the picture out of it, as PNG or TIFF"
_KNOWN = (
    (rb"\xff\x0a|\0\0\0\x0cJXL ", "JPEG XL", _PICTURE),
    (rb"II\xbc", "JPEG XR", _PICTURE),
    (rb"\xff\xd8\xff\xf7", "JPEG-LS", _PICTURE),
    (rb"8BPS", "a Photoshop document", _PICTURE),
    (rb"gimp xcf", "a GIMP document", _PICTURE),
    (rb"DDS |\xabKTX", "a texture for a graphics card", _PICTURE),
    (rb"\0\0\x01\0[^\0]\0|icns", "an icon", _PICTURE),
    (rb"P[7Ff]\s", "PAM or PFM", _PICTURE),
    (rb"\x80\x2a\x5f\xd7|\xd7\x5f\x2a\x80", "Cineon", "Convert it to DPX of 10 bits"),
    (rb"\x59\xa6\x6a\x95", "a Sun raster", _PICTURE),
    (rb".{128}DICM", "DICOM", _ARRAY),
    (rb"\x89HDF|CDF[\x01\x02\x05]|\x0e\x03\x13\x01", "HDF or NetCDF", _ARRAY),
    (rb".{344}n[+i]1\0|NRRD|.{208}MAP ", "a NIfTI, NRRD or MRC volume", _ARRAY),
    (rb"MATLAB", "a MATLAB file", _ARRAY),
    (rb"%PDF|%!PS", "PDF or PostScript", _DRAWING),
    (rb"(?:\xef\xbb\xbf)?\s*(?:<[?!].*)?<svg\b", "SVG", _DRAWING),
    (rb"\x1f\x8b|BZh|\xfd7zXZ|\x28\xb5\x2f\xfd|7z\xbc\xaf|Rar!", "compressed", "Unpack it first"),
    (
        rb"\0\0\0?\x01[\x06\x09\x67\x27\x40\x46]",
        "bare H.264 or HEVC",
        "Copy it into MP4: ffmpeg -i INPUT -c copy OUTPUT.mp4",
    ),
    (rb"\.RMF|\x1f\x07\0[\x3f\xbf]|\xb7\xd8\0\x20", "RealMedia, DV or WTV video", _VIDEO),
)


def named_with_advice(head: bytes) -> str | None:
    """What completes "the file is ...", going by its first bytes."""
    for signature, name, advice in _KNOWN:
        if re.match(signature, head, re.DOTALL):
            return f"{name}, which inpaint does not read. {advice}."
    return None
