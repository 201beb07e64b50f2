"""JPEG. An edit recodes only the blocks that it touches; the rest keep their coefficients."""

import io
from pathlib import Path

import numpy as np

from inpaint.media.formats.jpeg import gain_map as jpeg_gain_map
from inpaint.media.formats.jpeg import segments as jpeg_segments
from inpaint.media.formats.jpeg.segments import APP14, Segment
from inpaint.media.formats.pillow import (
    encoded,
    image_of,
    metadata_of,
    open_image,
    pixels_of,
    previews_of,
    save_options,
)
from inpaint.media.kinds import Format, check_size
from inpaint.media.picture import Model, Still
from inpaint.media.xmp_claims import GAIN_MAP

_QUALITY = 95  # for a picture that was not a JPEG
_MEAN_STEP = 5.8  # in the table for brightness at that quality
_SEGMENT_BYTES = 65_500
_LARGEST_PADDING = 64  # bytes after the picture that are too few to hold anything


def read(path: Path, max_pixels: int) -> Still:
    """The layout is the file itself."""
    with open_image(path, Format.JPEG) as image:
        check_size(path, *image.size, max_pixels)
        model = Model.CMYK if image.mode == "CMYK" else Model.LIGHT
        subsampled = len({layer[1:3] for layer in image.layer}) > 1  # type: ignore[attr-defined]
        metadata, layout = metadata_of(image.info), path.read_bytes()
        extras, dropped = _contents(layout, previews_of(image.info))
        return Still(
            pixels_of(image),
            Format.JPEG,
            metadata,
            model,
            subsampled=subsampled,
            layout=layout,
            extras=extras,
            dropped=dropped,
        )


def _contents(data: bytes, previews: tuple[str, ...]) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The ``extras`` and ``dropped`` of a `Still`."""
    segments, trailer = jpeg_segments.split(data)
    gain_map, other_bytes = jpeg_gain_map.split_trailer(segments, trailer.rstrip(b"\0\xff"))
    dropped = [
        word
        for word in (*previews, *jpeg_segments.dropped_words(segments))
        if not (gain_map and word == GAIN_MAP)
    ]
    if other_bytes > _LARGEST_PADDING and not {"motion video", "depth map"} & set(dropped):
        dropped.append("further pictures, video or data behind the picture")
    extras = [*jpeg_segments.extra_words(segments), *([GAIN_MAP] if gain_map else [])]
    return tuple(dict.fromkeys(extras)), tuple(dict.fromkeys(dropped))


def write(path: Path, still: Still, changed: np.ndarray, lossless: bool) -> list[str]:
    if still.layout is None:
        return _write_new(path, still)
    from inpaint.media.formats.jpeg.blocks import recode_changed
    from inpaint.media.formats.jpeg.coefficients import UnusualJpeg

    segments, trailer = jpeg_segments.split(still.layout)
    metadata, warnings = jpeg_segments.lasting_metadata(segments), []
    try:
        body = recode_changed(segments, still.pixels, changed)
    except UnusualJpeg as reason:
        metadata = [segment for segment in metadata if segment.marker != APP14]  # it names the old coding
        body = recoded(still)
        warnings.append(f"The whole JPEG was compressed again, with its own tables, because {reason}.")
    data = jpeg_segments.join(metadata + body)
    if gain_map := jpeg_gain_map.split_trailer(segments, trailer)[0]:
        try:
            data = jpeg_gain_map.joined(
                segments, metadata, body, jpeg_gain_map.repaired(gain_map, still, changed)
            )
        except (UnusualJpeg, OSError, ValueError):
            warnings.append(f"The {GAIN_MAP} is damaged or unusual, and was dropped. The output is not HDR.")
    path.write_bytes(data)
    return warnings


def _write_new(path: Path, still: Still) -> list[str]:
    options = save_options(still.metadata)
    too_long = [name for name in ("exif", "xmp", "comment") if len(options.get(name, b"")) > _SEGMENT_BYTES]
    for name in too_long:
        del options[name]
    path.write_bytes(encoded(image_of(still), Format.JPEG, quality=_QUALITY, subsampling="4:4:4", **options))
    warnings = ["JPEG is lossy, and changes every pixel a little. Write .png to keep those outside the mask."]
    return warnings + [f"JPEG cannot hold {name} data this long, which was dropped." for name in too_long]


def recoded(still: Still, *, is_moved: bool = False) -> list[Segment]:
    """Under blocks that have moved, the file's own tables would cost as much again, so coarse ones go."""
    from PIL.JpegImagePlugin import get_sampling

    with open_image(io.BytesIO(still.layout), Format.JPEG) as source:
        tables = list(source.quantization.values())  # type: ignore[attr-defined]
        is_fine = tables and not (is_moved and np.mean(tables[0]) > _MEAN_STEP)
        coding = {"qtables": tables} if is_fine else {"quality": _QUALITY}
        shared = {"subsampling": get_sampling(source), "progressive": "progressive" in source.info}
        coded = encoded(image_of(still), Format.JPEG, **coding, **shared)
    segments, _ = jpeg_segments.split(coded)
    return [each for each in segments if each.marker == APP14 or not jpeg_segments.is_metadata(each)]
