"""Small clips made on the spot, and ways to look inside what was written."""

from fractions import Fraction
from pathlib import Path
from types import SimpleNamespace

import av
import cv2
import numpy as np
from PIL import Image, ImageSequence

from inpaint import fill_file
from inpaint.media.clip import open_clip

BOX = (20, 16, 14, 10)
HOLE = np.s_[16:26, 20:34]


def texture(height=48, width=64, seed=0):
    noise = np.random.default_rng(seed).normal(size=(height, width, 3)).astype(np.float32)
    layers = sum(cv2.GaussianBlur(noise, (0, 0), sigma) * sigma for sigma in (1.5, 4, 9))
    return np.clip(128 + 35 * layers / layers.std(), 20, 235).astype(np.uint8)


def pan(count=8, height=48, width=64, step=3, seed=0):
    scene = texture(height, width + step * count, seed)
    return np.stack([scene[:, step * index : step * index + width] for index in range(count)])


def hole(shape=(48, 64)):
    missing = np.zeros(shape, bool)
    missing[HOLE] = True
    return missing


def with_logo(frames):
    marked = frames.copy()
    marked[:, *HOLE, :3] = 255, 0, 255
    return marked


def error(first, second):
    return np.abs(first.astype(np.float64) - second).mean()


def write_video(
    path, frames, codec="libx264", pix_fmt="yuv420p", *, rate=25, times=None, tags=None, sounds=(), extra=None
):
    """``times`` are in milliseconds. ``extra`` may change the container and its video stream first."""
    tick = Fraction(1, 1000) if times else 1 / Fraction(rate)
    stamps = times or range(len(frames))
    options = {"libx264": {"crf": "8"}, "libx265": {"x265-params": "log-level=none"}}.get(codec, {"b": "5M"})
    with av.open(f"file:{path}", "w") as container:
        stream = container.add_stream(codec, Fraction(rate), options, time_base=tick)
        stream.codec_context.height, stream.codec_context.width = frames[0].shape[:2]
        stream.codec_context.pix_fmt = pix_fmt
        for name, value in (tags or {}).items():
            setattr(stream.codec_context, name, value)
        tracks = [container.add_stream(sound, 48000, layout="mono") for sound in sounds]
        for track, language in zip(tracks, ("eng", "deu"), strict=False):
            track.metadata["language"] = language
        packets = (extra(container, stream) if extra else None) or []
        for pixels, stamp in zip(frames, stamps, strict=True):
            picture = av.VideoFrame.from_ndarray(
                pixels, "rgb24" if pixels.shape[2] == 3 else "rgba"
            ).reformat(
                format=pix_fmt,
                dst_colorspace="ITU709" if tags and tags.get("colorspace") == 1 else None,
                dst_color_range=(tags or {}).get("color_range"),
            )
            picture.pts, picture.time_base = stamp, tick
            container.mux(stream.encode(picture))
        container.mux(stream.encode(None))
        for pitch, track in enumerate(tracks, start=1):
            samples = np.sin(np.arange(int(48000 * tick * (stamps[-1] + 1))) * 0.05 * pitch) / 2
            sound = av.AudioFrame.from_ndarray(samples[None].astype(np.float32), "flt", "mono")
            sound.sample_rate, sound.pts, sound.time_base = 48000, 0, Fraction(1, 48000)
            container.mux(track.encode(sound) + track.encode(None))
        container.mux(packets)
    return path


def add_subtitle(container, _):
    stream = container.add_mux_stream("subrip", time_base=Fraction(1, 1000))
    packet = av.Packet(b"Hello there")
    packet.stream, packet.time_base = stream, Fraction(1, 1000)
    packet.pts = packet.dts = 80
    packet.duration = 120
    return [packet]


def write_animation(path, frames, **options):
    first, *rest = (Image.fromarray(frame) for frame in frames)
    first.save(path, save_all=True, append_images=rest, **options)
    return path


def write_frames(folder, frames, suffix=".png"):
    folder.mkdir()
    for number, frame in enumerate(frames, start=1):
        Image.fromarray(frame).save(folder / f"{number}{suffix}")
    return folder


def repair(source, output, **options):
    """The report, with its keys as attributes. The hole is ``BOX`` unless some option says otherwise."""
    has_source = {"mask", "box", "mask_color", "mask_alpha", "sample_ratio", "find"} & set(options)
    is_frames = isinstance(source, list) or source.is_dir()
    given = {"frames": is_frames, **({} if has_source else {"box": BOX}), **options}
    return SimpleNamespace(**fill_file(source, output, **given))


def before_any_filling(progress):
    """A callback for a run that must be refused early."""
    assert progress.kind.name in ("READING", "MASKING"), progress


def read(path):
    return np.stack([frame.pixels() for frame in open_clip([path], 10**8).frames()])


def decoded(path):
    """The frames as PyAV alone gives them."""
    with av.open(f"file:{path}") as container:
        return list(container.decode(video=0))


def rgb(path):
    return np.stack([picture.to_ndarray(format="rgb24") for picture in decoded(path)])


def planes(picture):
    dtype = np.uint8 if picture.format.components[0].bits == 8 else np.uint16
    return [
        np.frombuffer(plane, dtype).reshape(plane.height, -1)[:, : plane.width] for plane in picture.planes
    ]


def times(path):
    return [picture.pts * picture.time_base for picture in decoded(path)]


def packets(path, kind):
    """For each track of a kind: its codec, language, and each packet's time and bytes."""
    with av.open(f"file:{path}") as container:
        found = {
            s.index: (s.codec_context.name, s.language or "und", [])
            for s in container.streams
            if s.type == kind
        }
        for packet in container.demux():
            if packet.size and packet.stream.index in found:
                found[packet.stream.index][2].append(((packet.pts or 0) * packet.time_base, bytes(packet)))
    return list(found.values())


def played(path):
    """An animation as Pillow alone shows it: RGBA frames, delays and loop count."""
    with Image.open(path) as image:
        loop = image.info.get("loop")
        shown = [
            (np.array(frame.convert("RGBA")), frame.info["duration"])
            for frame in ImageSequence.Iterator(image)
        ]
    frames = np.stack([pixels for pixels, _ in shown])
    frames[frames[..., 3] == 0] = 0
    return frames, [delay for _, delay in shown], loop


def encoding_with(**options):
    """For ``extra``: further options for the encoder. A list such as x265-params is added to."""

    def configure(_, stream):
        own = stream.codec_context.options
        for key, value in options.items():
            key = key.replace("_", "-")
            own[key] = f"{own[key]}:{value}" if key.endswith("-params") and key in own else value

    return configure


def remux(source, target, change=lambda packet: [packet]):
    """Copy a file's packets. ``change`` gives those to write in place of each."""
    with av.open(str(source)) as old, av.open(str(target), "w") as new:
        streams = [new.add_stream_from_template(each, opaque=True) for each in old.streams]
        for packet in filter(lambda each: each.size, old.demux()):
            for each in change(packet):
                each.stream = streams[packet.stream.index]
                new.mux(each)
    return Path(target)
