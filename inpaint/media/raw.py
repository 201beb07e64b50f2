"""Recognising camera raw files. Many pass for TIFF or video, with a preview in the picture's place."""

import re
from itertools import islice
from pathlib import Path
from typing import Any

_SUFFIXES = re.compile(r"\.(dng|cr2|nef|nrw|arw|sr2|srf|pef|srw|3fr|fff|iiq|mos|mef|erf|dcr|kdc|gpr)", re.I)
# Canon's three kinds, Olympus, Panasonic, Fujifilm, Minolta, Sigma and Phase One.
_SIGNATURE = (
    rb"II\*\0....CR\x02|....ftypcrx |II\x1a\0\0\0HEAPCCDR|IIR[OS]|MMOR|IIU\0|FUJIFILMCCD-RAW|\0MRM|FOVb"
    rb"|II\*\0....IIII.waR"
)
_DNG_VERSION = 50706
_MOST_INNER = 64  # pictures looked at behind the first; damaged ones can form a loop
_SENSOR_DATA = (32803, 34892)  # the photometric interpretations of a mosaic and of linear raw


def has_raw_signature(head: bytes) -> bool:
    return bool(re.match(_SIGNATURE, head, re.DOTALL))


def is_raw_tiff(path: Path) -> bool:
    """Whether a TIFF holds a sensor's data, or a larger picture behind the page that viewers show."""
    if _SUFFIXES.fullmatch(path.suffix):
        return True
    import tifffile

    with path.open("rb") as handle, tifffile.TiffFile(handle) as file:
        first: Any = next(iter(file.pages), None)
        if first is None:
            return False
        inner = [page.aspage() for page in islice(first.pages or (), _MOST_INNER)]
        return (
            _DNG_VERSION in first.tags
            or any(page.photometric in _SENSOR_DATA for page in (first, *inner))
            or any(page.imagewidth > first.imagewidth for page in inner)
        )
