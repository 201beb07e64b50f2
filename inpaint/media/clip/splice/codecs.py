"""What each codec needs for new packets to stand among the source's in one valid stream."""

import re
from typing import Any

from inpaint.core.errors import InpaintError
from inpaint.media.clip.splice import nal
from inpaint.media.clip.video.packet_file import av1_header


class SpliceError(InpaintError):
    """Packets cannot safely be copied. The message is a clause that says why."""


class Splicing:
    """For a codec that begins anew at every key frame. It is shown all the source's packets first."""

    ending = b""  # follows the last packet before each join
    mismatch = ""  # why an encoder may not be accepted, if there is more to say than that

    def __init__(self, decoder: Any, container: str) -> None:
        self.header, self.container = bytes(decoder.extradata or b""), container
        self.profile, self.level, self.delay = decoder.profile or "", decoder.level, decoder.reorder_depth
        self.tag: str | None = None  # the codec's name in MP4 and MOV, if the encoder's will not do

    def survey(self, packet: Any) -> bool:
        """Return whether copying can resume at this packet."""
        return packet.is_keyframe

    def settings(self) -> list[dict[str, str]]:
        """Options for the encoder, to be tried in order."""
        return [{}]

    def accepts(self, own_header: bytes, profile: str | None) -> bool:
        """Whether the packets of an encoder with this header and profile can be joined to the source's."""
        return own_header in (b"", self.header) and (profile or "") == self.profile

    def joined_header(self, own_header: bytes) -> bytes:
        return self.header

    def header_at_join(self, data: bytes) -> bytes | None:
        """A further description of the stream, for the container to use from the packet at a join on."""
        return None

    def copied(self, data: bytes, resumes: bool) -> bytes:
        """At a packet that ``resumes`` the copying, those that are shown ahead of it have been left out."""
        return data

    def encoded(self, data: bytes) -> bytes:
        return data


class _Dnxhd(Splicing):
    """DNxHD, unlike DNxHR, has one profile for all its qualities, which its encoder picks by the bit rate."""

    _RATES = 36, 60, 84, 90, 120, 185, 365  # megabits in 25 frames

    def survey(self, packet: Any) -> bool:
        self._megabits = packet.size * 8 * 25 / 1e6
        return True

    def settings(self) -> list[dict[str, str]]:
        rate = min(self._RATES, key=lambda each: abs(each - self._megabits))
        return [{"profile": "dnxhd", "b": f"{rate}M"} if self.profile == "DNXHD" else {}]


class _Av1(Splicing):
    """Matroska allows a track one sequence header. MP4 allows several, each in a description of its own."""

    mismatch = (
        "no encoder here matches its AV1 header. An .mp4 can hold two headers, and other files only one"
    )

    def survey(self, packet: Any) -> bool:
        header = av1_header(bytes(packet)) if packet.is_keyframe else b""
        self.header = header or self.header
        return bool(header)

    def settings(self) -> list[dict[str, str]]:
        return [{}, *({"preset": str(each)} for each in (10, 8, 7, 6, 5))]  # each has its own coding tools

    def accepts(self, own_header: bytes, profile: str | None) -> bool:
        return profile == self.profile and (self.container == "mov" or own_header == self.header)

    def header_at_join(self, data: bytes) -> bytes | None:
        return av1_header(data) if self.container == "mov" else None


class _Mpeg2(Splicing):
    """Each stretch is a sequence of its own, with its own header."""

    ending = b"\0\0\1\xb7"
    _GROUP, _PICTURE = b"\0\0\1\xb8", re.compile(b"(?<=\0\0\1\0)..", re.DOTALL)
    _left_out = 0  # pictures at the start of the current group

    def survey(self, packet: Any) -> bool:
        return packet.is_keyframe and b"\0\0\1\xb3" in (data := bytes(packet)) and self._GROUP in data

    def settings(self) -> list[dict[str, str]]:
        profile = {"4:2:2": "0", "High": "1", "Simple": "5"}.get(self.profile, "4")
        return [{"profile": profile, "level": str(self.level)}]

    def copied(self, data: bytes, resumes: bool) -> bytes:
        """A group that has lost its first pictures is closed, and the others are numbered from 0 again."""
        if self._GROUP in data:
            first = self._PICTURE.search(data)
            self._left_out = int.from_bytes(first[0]) >> 6 if resumes and first else 0
            if self._left_out:
                at = data.index(self._GROUP) + 7
                data = data[:at] + bytes([data[at] | 0x40]) + data[at + 1 :]
        if not self._left_out:
            return data
        step = self._left_out << 6
        return self._PICTURE.sub(lambda found: ((int.from_bytes(found[0]) - step) % 2**16).to_bytes(2), data)


class _H264(Splicing):
    """The new frames have parameter sets with a number of their own, listed after the source's.

    Copying resumes only at an IDR frame, since no other may bring the source's sets back into use.
    """

    _IS_HEVC, _SETS, _PPS, _RESUMES, _TAGS = False, range(7, 9), 8, range(5, 6), ("avc1", "avc3")

    def __init__(self, decoder: Any, container: str) -> None:
        super().__init__(decoder, container)
        self._listed, self._length_size = nal.read_header(self.header, is_hevc=self._IS_HEVC)
        self._sets = {unit.rstrip(b"\0") for unit in self._listed}
        self.tag = self._TAGS[0]

    def _kind(self, unit: bytes) -> int:
        return unit[0] >> 1 if self._IS_HEVC else unit[0] & 0x1F

    def survey(self, packet: Any) -> bool:
        units = nal.split(bytes(packet), self._length_size)
        if unlisted := {unit.rstrip(b"\0") for unit in units if self._kind(unit) in self._SETS} - self._sets:
            self._sets, self.tag = self._sets | unlisted, self._TAGS[1]  # it allows sets among the frames
        return packet.is_keyframe and any(self._kind(unit) in self._RESUMES for unit in units)

    def settings(self) -> list[dict[str, str]]:
        names = {"Baseline": "baseline", "Extended": "baseline", "Main": "main", "High": "high"}
        name = self.profile.removeprefix("Constrained ")
        profile = names.get(name) or "".join(re.findall(r"high|\d", name.lower()))
        self._number = self._free_number()
        own = {"x264-params": f"sps-id={self._number}", "flags": "+global_header"}
        return [own | {"profile": profile, "level": str(self.level)}]

    def _free_number(self) -> int:
        payloads = [unit[1 + self._IS_HEVC :] for unit in self._sets if self._kind(unit) == self._PPS]
        used = {number for payload in payloads for number in nal.leading_numbers(payload)}
        for number in range(1, 9):
            if number not in used and nal.hevc_pps_number(number) not in used:
                return number
        raise SpliceError("its parameter sets leave no number free")

    def accepts(self, own_header: bytes, profile: str | None) -> bool:
        return True  # the encoder names a lower profile if it needs no more

    def joined_header(self, own_header: bytes) -> bytes:
        own = [self._as_own(unit) for unit in nal.split(own_header) if self._kind(unit) in self._SETS]
        return nal.joined(sorted([*self._listed, *own], key=self._kind))

    def copied(self, data: bytes, resumes: bool) -> bytes:
        units = nal.split(data, self._length_size)
        kept = [self._resuming(unit) if resumes else unit for unit in units if self._stays(unit)]
        return data if kept == units and not self._length_size else nal.joined(kept)

    def encoded(self, data: bytes) -> bytes:
        # A decoder would take x264's note of its version to hold for the source's frames too.
        units = (unit for unit in nal.split(data) if not (unit[:2] == b"\6\5" and b"x264 - core" in unit))
        return nal.joined(self._as_own(unit) for unit in units if self._kind(unit) not in self._SETS)

    def _stays(self, unit: bytes) -> bool:
        return self._kind(unit) not in self._SETS or self.container != "mov" or self.tag != self._TAGS[0]

    def _as_own(self, unit: bytes) -> bytes:
        return unit

    def _resuming(self, unit: bytes) -> bytes:
        return unit


class _Hevc(_H264):
    """Copying also resumes in an open group, whose key frame is then marked as a broken link."""

    _IS_HEVC, _SETS, _PPS, _RESUMES, _TAGS = True, range(32, 35), 34, range(16, 22), ("hvc1", "hev1")
    _BROKEN_LINK, _OPEN_KEY, _DOLBY_VISION = 16, 21, 62

    def settings(self) -> list[dict[str, str]]:
        self._number = self._free_number()
        level = f"level-idc={self.level / 30:.1f}:high-tier=0"
        # x265 turns down a level that is too low for the picture, which some files claim.
        return [{"x265-params": each, "flags": "+global_header"} for each in (level, "high-tier=0")]

    def _stays(self, unit: bytes) -> bool:
        return super()._stays(unit) and self._kind(unit) < self._DOLBY_VISION  # the new frames have none

    def _as_own(self, unit: bytes) -> bytes:
        return nal.renumbered_hevc(unit, self._number)

    def _resuming(self, unit: bytes) -> bytes:
        if self._kind(unit) != self._OPEN_KEY or len(unit) < 3:
            return unit
        # The flag that is cleared would discard the frames that are decoded but not yet shown.
        return bytes([self._BROKEN_LINK << 1 | unit[0] & 1, unit[1], unit[2] & ~0x40]) + unit[3:]


_SPLICINGS = {
    "h264": _H264,
    "hevc": _Hevc,
    "av1": _Av1,
    "mpeg2video": _Mpeg2,
    "dnxhd": _Dnxhd,
} | dict.fromkeys(("vp8", "vp9", "ffv1", "png"), Splicing)


def splicing_for(decoder: Any, container: str) -> Splicing:
    """``container`` is the name of the output's demuxer."""
    name = decoder.codec.canonical_name
    if name not in _SPLICINGS and not decoder.codec.intra_only:
        raise SpliceError(f"new frames cannot be joined to {name}")
    return _SPLICINGS.get(name, Splicing)(decoder, container)
