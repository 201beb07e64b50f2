"""What tells a player how to show a video: HDR10's light levels, a 360° mapping and a stereo layout.

FFmpeg hands these over as C structures on each decoded frame, but PyAV has no way to hand them back.
"""

import struct
from dataclasses import dataclass
from fractions import Fraction

import av

from inpaint.media.boxes import box
from inpaint.media.clip.video.demux import side_data
from inpaint.media.clip.video.matroska import COLOUR, Elements, element

_CHROMA_UNIT, _LUMINANCE_UNIT = 50_000, 10_000  # steps in 1, as SMPTE ST 2086 counts them
_EQUIRECTANGULAR, _CUBEMAP, _TILE = 0, 1, 2  # FFmpeg's numbers for the projections that both containers know
_STEREO_MODES = {
    1: (2, 1),
    2: (1, 3),
}  # from FFmpeg's side by side and top to bottom, to MP4's and Matroska's
_SWAPPED_EYES = {1: 11, 3: 2}  # Matroska's modes with the right eye first
_FIXED_POINT = 1 << 16  # of an angle in degrees


@dataclass(frozen=True)
class Mastering:
    """The display that the video was graded on, in the standard's whole steps."""

    points: tuple[int, ...]  # x and y of red, green, blue and white
    darkest: int
    brightest: int

    @property
    def from_green(self) -> tuple[int, ...]:
        """The values in the order of a video stream, and of MP4."""
        return *self.points[2:6], *self.points[:2], *self.points[6:], self.brightest, self.darkest


@dataclass(frozen=True)
class Sphere:
    is_cube: bool
    pose: tuple[int, ...]  # yaw, pitch and roll
    fields: (
        bytes  # the bounds of the picture, or the cube's layout and padding, as both containers store them
    )


@dataclass(frozen=True)
class Viewing:
    mastering: Mastering | None = None
    light: tuple[int, int] | None = None  # cd/m² of the brightest pixel and of the brightest frame
    ambient: tuple[int, ...] | None = None  # the room that HLG video is meant for: its light, then x and y
    sphere: Sphere | None = None
    stereo: tuple[int, bool] | None = None  # FFmpeg's number, and whether the right eye comes first

    @classmethod
    def of(cls, picture: av.VideoFrame) -> "Viewing":
        data = {each.type.name: bytes(each) for each in side_data(picture)}
        light, stereo = data.get("CONTENT_LIGHT_LEVEL"), data.get("STEREO3D")
        kind, flags = struct.unpack_from("2i", stereo) if stereo else (0, 0)
        ambient = data.get("AMBIENT_VIEWING_ENVIRONMENT")
        pixel, frame = struct.unpack_from("2I", light) if light else (0, 0)
        return cls(
            _mastering(data.get("MASTERING_DISPLAY_METADATA")),
            (min(pixel, 0xFFFF), min(frame, 0xFFFF)) if light else None,
            _in_steps(ambient, [_LUMINANCE_UNIT, _CHROMA_UNIT, _CHROMA_UNIT]) if ambient else None,
            _sphere(data.get("SPHERICAL")),
            (kind, bool(flags & 1)) if kind in _STEREO_MODES else None,
        )

    def encoder_options(self, encoder: str, options: dict[str, str]) -> dict[str, str]:
        """``options`` with the light levels added, if the encoder can put them into the stream itself."""
        names = {
            "libx264": ("x264-params", "mastering-display", "cll"),
            "libx265": ("x265-params", "master-display", "max-cll"),
            "libsvtav1": ("svtav1-params", "mastering-display", "content-light"),
        }
        if encoder not in names or not (self.mastering or self.light):
            return options
        option, display, light = names[encoder]
        parts = [options[option]] if option in options else []
        if self.mastering:
            units = [_CHROMA_UNIT] * 8 + [_LUMINANCE_UNIT] * 2
            values = [
                f"{value / unit:.5f}" if encoder == "libsvtav1" else value
                for value, unit in zip(self.mastering.from_green, units, strict=True)
            ]
            parts.append(f"{display}=" + "G({},{})B({},{})R({},{})WP({},{})L({},{})".format(*values))
        if self.light:
            parts.append(f"{light}={self.light[0]},{self.light[1]}")
        return options | {option: ":".join(parts)}

    @property
    def eye_aspect(self) -> Fraction:
        """The shape of one eye's picture over that of the frame. Matroska's display size is one eye's."""
        return {None: Fraction(1), 1: Fraction(1, 2), 2: Fraction(2)}[self.stereo and self.stereo[0]]

    def boxes(self) -> bytes:
        """For the description of an MP4's pictures."""
        found = []
        if self.mastering:
            found.append(box(b"mdcv", struct.pack(">8H2I", *self.mastering.from_green)))
        if self.light:
            found.append(box(b"clli", struct.pack(">2H", *self.light)))
        if self.ambient:
            found.append(box(b"amve", struct.pack(">I2H", *self.ambient)))
        if self.stereo and not self.stereo[1]:
            found.append(box(b"st3d", bytes([0, 0, 0, 0, _STEREO_MODES[self.stereo[0]][0]])))
        if self.sphere:
            projection = box(b"prhd", struct.pack(">4x3i", *self.sphere.pose))
            projection += box(b"cbmp" if self.sphere.is_cube else b"equi", self.sphere.fields)
            found.append(box(b"sv3d", box(b"svhd", bytes(4) + b"inpaint\0") + box(b"proj", projection)))
        return b"".join(found)

    def elements(self) -> Elements:
        """For the description of a Matroska track's pictures."""
        found, colour = {}, b""
        if self.light:
            colour += element(0x55BC, self.light[0]) + element(0x55BD, self.light[1])
        if mastering := self.mastering:
            values = [value / _CHROMA_UNIT for value in mastering.points]
            values += [mastering.brightest / _LUMINANCE_UNIT, mastering.darkest / _LUMINANCE_UNIT]
            colour += element(
                0x55D0, b"".join(element(0x55D1 + at, value) for at, value in enumerate(values))
            )
        if colour:
            found[COLOUR] = colour
        if self.stereo:
            mode = _STEREO_MODES[self.stereo[0]][1]
            found[0x53B8] = bytes([_SWAPPED_EYES[mode] if self.stereo[1] else mode])
        if sphere := self.sphere:
            pose = b"".join(
                element(0x7673 + at, angle / _FIXED_POINT) for at, angle in enumerate(sphere.pose)
            )
            found[0x7670] = element(0x7671, 1 + sphere.is_cube) + element(0x7672, sphere.fields) + pose
        return found


def _in_steps(ratios: bytes, units: list[int]) -> tuple[int, ...]:
    """FFmpeg's fractions as whole numbers of ``units``, within the bits that each is stored in."""
    pairs = struct.iter_unpack("2i", ratios[: 8 * len(units)])
    return tuple(
        min(max(0, round(Fraction(above, below or 1) * unit)), 0xFFFF if unit == _CHROMA_UNIT else 2**31 - 1)
        for (above, below), unit in zip(pairs, units, strict=True)
    )


def _mastering(data: bytes | None) -> Mastering | None:
    if not data or not any(struct.unpack_from("2i", data, 80)):  # it has neither colours nor luminance
        return None
    *points, darkest, brightest = _in_steps(data, [_CHROMA_UNIT] * 8 + [_LUMINANCE_UNIT] * 2)
    return Mastering(tuple(points), darkest, brightest)


def _sphere(data: bytes | None) -> Sphere | None:
    if not data:
        return None
    projection, *pose, left, top, right, bottom, padding = struct.unpack_from("4i5I", data)
    if projection == _CUBEMAP:
        return Sphere(True, tuple(pose), struct.pack(">8xI", padding))
    if projection in (_EQUIRECTANGULAR, _TILE):
        return Sphere(False, tuple(pose), struct.pack(">4x4I", top, bottom, left, right))
    return None
