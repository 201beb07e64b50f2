"""Warnings about a recording that is not whole, or whose clock had to be mended."""

from collections.abc import Iterator
from itertools import chain, islice
from pathlib import Path

import av
import numpy as np
from av.container import InputContainer

from inpaint.media.clip.video.demux import TrackLog, decoder_of, demuxer_of, open_container, packets_of
from inpaint.media.clip.video.timing import Timing
from inpaint.media.clip.video.truncation import breaks_off

_LONGEST_GROUP = 600  # frames; the last group is decoded to see if it is whole, unless it is longer
_UNFRAMED = ("mpegts", "mpeg", "mpegvideo")  # only the decoder can tell where one of their pictures ends
_REORDERED = 4  # frames at the end among which a cut can leave a gap
_GAP = 1.9  # of the longest step before it; repeated fields make steps of 1.5
_LONGEST_ENDING = 4096  # bytes that may follow an FLV's last packet
_SPOILT_AT_A_JOIN = 3  # packets before a break, which FFmpeg flags because the packet counter breaks too


def recording_warnings(
    path: Path,
    container: InputContainer,
    logs: dict[int, TrackLog],
    main: int,
    timing: Timing,
    max_pixels: int,
) -> Iterator[str]:
    if timing.undecodable:
        yield (
            f"{path} starts in the middle of a group of frames. The first {timing.undecodable} cannot be "
            "decoded, and are left out."
        )
    if timing.breaks:
        times = "once" if timing.breaks == 1 else f"{timing.breaks} times"
        yield f"The clock of {path} jumps or starts again {times}. Its parts were joined end to end."
    if _is_truncated(path, container, logs, main, timing) or (
        demuxer_of(container) in _UNFRAMED and _ends_in_mid_picture(path, logs[main], main, max_pixels)
    ):
        yield f"{path} is truncated: it stops after {len(timing.timeline)} frames. So does the output."
    elif demuxer_of(container) == "flv" and _unread_bytes(path, logs) > _LONGEST_ENDING:
        yield f"{path} goes on after the end that its header states. That part is left out."
    elif logs[main]["corrupt"].sum() > _SPOILT_AT_A_JOIN * timing.breaks:
        yield f"{path} has lost data on its way, so some frames may be damaged or missing."


def _unread_bytes(path: Path, logs: dict[int, TrackLog]) -> float:
    """At least as many follow the last packet, if that is no longer than the longest before it."""
    positions = np.sort(np.nan_to_num(np.concatenate([log["position"] for log in logs.values()])))
    size = path.stat().st_size
    return size - positions[-1] - 2 * np.diff(positions).max() if len(positions) > 1 else 0


def _is_truncated(
    path: Path, container: InputContainer, logs: dict[int, TrackLog], main: int, timing: Timing
) -> bool:
    demuxer, log = demuxer_of(container), logs[main]
    if breaks_off(path, demuxer) or any(each["corrupt"][-1] for each in logs.values()):
        return True
    if demuxer == "ivf":  # its header gives a number of frames, or with some writers of ticks
        return container.streams[main].frames > max(len(log["pts"]), timing.timeline.ticks[-1])
    if demuxer == "yuv4mpegpipe":  # its frames are all of one size
        steps = np.diff(log["position"], append=path.stat().st_size + len(b"FRAME\n"))
        return bool(steps[-1] > steps[0] + len(b"FRAME\n"))
    if demuxer in _UNFRAMED and len(timing.timeline) > 2:
        # Frames are sent ahead of those that are shown before them, which a cut then leaves as a gap.
        steps, decoder = np.diff(timing.timeline.ticks), container.streams[main].codec_context
        before, end = steps[:-_REORDERED], steps[-_REORDERED:]
        return bool(
            getattr(decoder, "has_b_frames", False) and end.max() > _GAP * before.max(initial=end.min())
        )
    return False


def _ends_in_mid_picture(path: Path, log: TrackLog, main: int, max_pixels: int) -> bool:
    keys = np.flatnonzero(log["key"])
    if not len(keys) or len(log["key"]) - keys[-1] > _LONGEST_GROUP:
        return False
    with open_container(path) as container:
        decoder = decoder_of(container, main, max_pixels)
        packets = chain(islice(packets_of(container, [main]), keys[-1], None), [None])
        try:
            return any(picture.is_corrupt for packet in packets for picture in decoder.decode(packet))
        except av.FFmpegError:
            return True
