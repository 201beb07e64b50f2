"""Taking what a video says about itself to its output, and finding out what did not arrive."""

from collections.abc import Iterable
from contextlib import closing
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import av
from av.container import InputContainer, OutputContainer

from inpaint.media.clip.video import matroska, quicktime, xmp
from inpaint.media.clip.video.demux import decoded, open_container, packets_of
from inpaint.media.clip.video.inventory import CAPTIONS, inventory, lasting_tags, missing_from
from inpaint.media.clip.video.muxers import Muxer
from inpaint.media.clip.video.read import Video

_CAPTIONED = ("h264", "hevc", "mpeg2video")  # codecs whose encoders pass a frame's captions on
_ASPECT_TOLERANCE = 0.01  # MPEG-1 and MPEG-2 know only a few shapes of pixel


class Carrier:
    """``size`` and ``aspect`` are those of the output's stored frames and pixels."""

    def __init__(self, video: Video, muxer: Muxer, size: tuple[int, ...], aspect: Fraction) -> None:
        self._video, self._muxer, self._aspect = video, muxer, aspect
        self._boxes = _boxes_for(video, muxer) if muxer.demuxer == "mov" else quicktime.Additions()
        self._elements: matroska.Elements = {}
        if muxer.demuxer == "matroska":
            self._elements = video.viewing.elements()
            if aspect != 1 or video.viewing.stereo:
                self._elements |= matroska.display_size(size[0], size[1], aspect * video.viewing.eye_aspect)

    @property
    def options(self) -> dict[str, str]:
        """For the muxer."""
        return {"write_crc32": "0"} if self._elements else {}

    def begin(
        self, source: InputContainer, output: OutputContainer, stream: av.VideoStream, *, is_excerpt: bool
    ) -> None:
        """Copy tags and chapters, and leave room in the header for `finish`."""
        old = source.streams[self._video.stream_index]
        output.metadata.update(lasting_tags(source.metadata))
        stream.metadata.update(lasting_tags(old.metadata))
        stream.disposition = old.disposition.value  # type: ignore[assignment]
        chapters, shift = source.chapters(), Fraction(self._video.clock[old.index].shift[0])
        for chapter in chapters:
            ticks = round(shift / (chapter["time_base"] or 1))
            chapter["start"], chapter["end"] = (
                max(0, chapter["start"] + ticks),
                max(0, chapter["end"] + ticks),
            )
            if is_excerpt:
                end = round(self._video.timeline.time(-1) / (chapter["time_base"] or 1))
                chapter["end"] = min(chapter["end"], end)
        output.set_chapters([each for each in chapters if not is_excerpt or each["start"] < each["end"]])
        if self._elements:
            stream.metadata["title"] = stream.metadata.get("title", "") + matroska.room_for(self._elements)
        if self._boxes.room:
            name = stream.metadata.pop("HANDLER_NAME", stream.metadata.get("handler_name", "VideoHandler"))
            stream.metadata["handler_name"] = (
                name.encode("ascii", "replace").decode()[:200] + self._boxes.room
            )

    def finish(self, path: Path) -> None:
        if self._elements:
            matroska.add_to_video(path, self._elements)
        if self._boxes != quicktime.Additions():
            quicktime.add_boxes(path, self._boxes)
        if self._muxer.name == "avi" and "xmp" in self._video.notes:
            xmp.add_to_avi(path, self._video.notes["xmp"])

    def lost(self, path: Path, codec: str, tracks: list[int], extras: Iterable[str]) -> list[str]:
        """Read the finished file, into which the source's ``tracks`` were carried in that order.

        ``extras`` came with its frames: captions and the like need not be in the first.
        """
        others = {other.index: other for other in self._video.other_tracks}
        with open_container(path) as container:
            stream = container.streams.video[0]
            packets = packets_of(container, [stream.index])
            with closing(decoded(container, stream.index, packets, self._video.max_pixels)) as pictures:
                found = inventory(path, container, stream, next(pictures, None))
            found |= {CAPTIONS: ""} if codec in _CAPTIONED else {}
            lost = missing_from(found, self._video.contents | dict.fromkeys(extras, ""))
            texts = {text: text for each in container.streams for text in each.metadata.values()}
            lost += [word for index in tracks for word in missing_from(texts, others[index].tags)]
            aspect = Fraction(stream.sample_aspect_ratio or 1)
        return lost + (["pixel aspect"] if abs(aspect / self._aspect - 1) > _ASPECT_TOLERANCE else [])


def _boxes_for(video: Video, muxer: Muxer) -> quicktime.Additions:
    packet = video.notes.get("xmp")
    additions = quicktime.xmp_additions(packet, muxer.name) if packet else quicktime.Additions()
    old_spherical = quicktime.old_spherical_box(video.path) if video.demuxer == "mov" else b""
    return replace(additions, description=video.viewing.boxes(), track=old_spherical)
