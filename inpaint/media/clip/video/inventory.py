"""Words for all that a video holds besides its frames and tracks.

The same list is made of an input and of its output, so whatever is lost is named, known to us or not.
"""

from collections.abc import Iterator
from pathlib import Path

import av
from av.container import InputContainer
from av.stream import Stream

from inpaint.media.clip.video import quicktime
from inpaint.media.clip.video.demux import demuxer_of, side_data

CAPTIONS = "closed captions"
# Tags that describe the old coding or the old container.
_STALE_TAGS = (
    *("encoder", "duration", "bps", "number_of_", "_statistics", "alpha_mode", "stereo_mode"),
    *("major_brand", "minor_version", "compatible_brands"),
)
# These are copied where they can be, but a program writes them for itself, and no one would miss them.
_ROUTINE_TAGS = (
    *("handler_name", "vendor_id", "software", "wmfsdk", "isvbr", "deviceconformance", "variant_bitrate"),
    *("operational_pattern", "uid", "generation_uid", "product_", "application_platform", "toolkit_version"),
    *("company_name", "material_package_umid", "file_package_umid", "modification_date", "aspectratio"),
)
_PLACEHOLDERS = ("", "und", "Service01", "FFmpeg", "00:00:00:00", "1970-01-01T00:00:00.000000Z")
_SIDE_DATA = {
    "A53_CC": CAPTIONS,
    "MASTERING_DISPLAY_METADATA": "HDR10 mastering display",
    "CONTENT_LIGHT_LEVEL": "HDR10 light levels",
    "AMBIENT_VIEWING_ENVIRONMENT": "HDR viewing environment",
    "DYNAMIC_HDR_PLUS": "HDR10+",
    "DYNAMIC_HDR_VIVID": "HDR Vivid",
    "DOVI_RPU_BUFFER": "Dolby Vision",
    "DOVI_METADATA": "Dolby Vision",
    "SPHERICAL": "360° mapping",
    "STEREO3D": "stereo 3D layout",
    "ICC_PROFILE": "ICC profile",
    "S12M_TIMECODE": "timecodes in the frames",
    "AFD": "active format description",
}
# The orientation is kept or applied. The others are an encoder's notes on its own work.
_NOT_CONTENT = ("DISPLAYMATRIX", "SEI_UNREGISTERED", "PANSCAN", "GOP_TIMECODE", "FILM_GRAIN_PARAMS")
_HDR_CURVES = (16, 18)  # PQ and HLG, as H.273 numbers them


def lasting_tags(tags: dict[str, str]) -> dict[str, str]:
    return {key: value for key, value in tags.items() if not key.lower().startswith(_STALE_TAGS)}


def inventory(
    path: Path, container: InputContainer, stream: Stream, first: av.VideoFrame | None
) -> dict[str, str]:
    """Words for each thing, and a tag's text, since another container may give the tag another name."""
    words = ["chapters"] if container.chapters() else []
    if first is not None:
        words += [*side_data_of(first), *(["HDR colour tags"] if first.color_trc in _HDR_CURVES else [])]
    if demuxer_of(container) == "mov":
        values = {value for each in (container, *container.streams) for value in each.metadata.values()}
        words += quicktime.other_boxes(path, values)
    return dict.fromkeys(words, "") | tags_of(container.metadata) | tags_of(stream.metadata)


def tags_of(tags: dict[str, str], owner: str = "") -> dict[str, str]:
    return {
        f"{owner}tag {' '.join(key.lower().split())[:60]}": value
        for key, value in lasting_tags(tags).items()
        if not key.lower().startswith(_ROUTINE_TAGS) and value not in _PLACEHOLDERS
        if not (owner and key.lower() == "creation_time")  # it repeats the file's own
    }


def side_data_of(picture: av.VideoFrame) -> Iterator[str]:
    for each in side_data(picture):
        name = each.type.name
        is_flat = name == "STEREO3D" and not any(bytes(each)[:4])
        if name not in _NOT_CONTENT and not is_flat:
            yield _SIDE_DATA.get(name, f"frame data ({name.lower().replace('_', ' ')})")


def missing_from(output: dict[str, str], source: dict[str, str]) -> list[str]:
    return [
        word for word, text in source.items() if word not in output and not (text and text in output.values())
    ]
