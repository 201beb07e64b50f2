"""What XMP says about pictures and video that are stored beside the main picture, or inside the XMP.

It is edited as text, so that all else stays byte for byte, and since much XMP in the wild is not valid XML.
"""

import re
from dataclasses import dataclass

GAIN_MAP = "HDR gain map"


@dataclass(frozen=True)
class Claim:
    words: str
    namespace: bytes  # a pattern for its address, less the scheme
    prefixes: bytes  # the usual ones, which count even where they are not declared
    properties: bytes = rb"\w+"


_CLAIMS = (
    Claim(GAIN_MAP, rb"ns\.adobe\.com/hdr-gain-map/|ns\.apple\.com/HDRGainMap/", rb"hdrgm|HDRGainMap"),
    Claim(
        "motion video", rb"ns\.google\.com/photos/1\.0/camera/", rb"GCamera", rb"M(?:otionPhoto|icroVideo)\w*"
    ),
    Claim("depth map", rb"ns\.google\.com/photos/(?:1\.0/depthmap|dd/)", rb"GDepth"),
    Claim("second picture", rb"ns\.google\.com/photos/1\.0/image/", rb"GImage"),
    Claim("sound", rb"ns\.google\.com/photos/1\.0/audio/", rb"GAudio"),
    Claim("thumbnail", rb"ns\.adobe\.com/xap/1\.0/[\"']", rb"xmp|xap", rb"Thumbnails"),
    Claim("extended XMP", rb"ns\.adobe\.com/xmp/note/", rb"xmpNote", rb"HasExtendedXMP"),
)
_DIRECTORY = Claim("", rb"ns\.google\.com/photos/1\.0/container/", rb"G?Container", rb"Directory")
_ITEM = re.compile(rb"<rdf:li\b.*?(?:</rdf:li>|\Z)", re.DOTALL)
_LENGTH = re.compile(rb"(:Length(?:\s*=\s*[\"']|>))\d+")
_PADDING = re.compile(rb"(:Padding(?:\s*=\s*[\"']|>))\d+")
_MOST_PREFIXES = 8  # for one namespace; more is damage


def claims_in(xmp: bytes) -> list[str]:
    return [claim.words for claim in _CLAIMS if _pattern(claim, xmp).search(xmp)]


def without_claims(xmp: bytes, gain_map_bytes: int | None = None) -> bytes:
    """XMP for a file with nothing beside its picture, or with only a gain map of that length."""
    for claim in _CLAIMS:
        if gain_map_bytes is None or claim.words != GAIN_MAP:
            xmp = without(claim, xmp)
    if gain_map_bytes is None:
        return without(_DIRECTORY, xmp)

    def item(found: re.Match[bytes]) -> bytes:
        text = _PADDING.sub(rb"\g<1>0", found[0])
        if b"GainMap" in text:
            return _LENGTH.sub(rb"\g<1>%d" % gain_map_bytes, text)
        return _LENGTH.sub(rb"\g<1>0", text) if b"Primary" in text else b""

    return _pattern(_DIRECTORY, xmp).sub(lambda directory: _ITEM.sub(item, directory[0]), xmp)


def prefixes_of(claim: Claim, xmp: bytes) -> bytes:
    declared = re.findall(rb"xmlns:([\w.-]{1,64})\s*=\s*[\"']https?://(?:" + claim.namespace + rb")", xmp)
    return (
        b"(?:" + b"|".join([claim.prefixes, *map(re.escape, sorted(set(declared))[:_MOST_PREFIXES])]) + b")"
    )


def _pattern(claim: Claim, xmp: bytes) -> re.Pattern[bytes]:
    """A property is an element or an attribute. One that is never closed runs to the end."""
    name = prefixes_of(claim, xmp) + b":" + claim.properties
    element = rb"<(" + name + rb")\b(?:[^<>]*/>|.*?(?:</\1\s*>|\Z))"
    return re.compile(element + rb"|\s" + name + rb"\s*=\s*(?:\"[^\"]*\"|'[^']*')", re.DOTALL)


def without(claim: Claim, xmp: bytes) -> bytes:
    """Some programs go by the namespace alone, so that goes too once nothing uses it."""
    prefixes = prefixes_of(claim, xmp)
    xmp, count = _pattern(claim, xmp).subn(b"", xmp)
    if not count or re.search(rb"[\s<]" + prefixes + b":", xmp):
        return xmp
    return re.sub(rb"\sxmlns:" + prefixes + rb"\s*=\s*(?:\"[^\"]*\"|'[^']*')", b"", xmp)
