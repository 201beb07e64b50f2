"""From a video's packets to the times of its frames, and the corrections to its tracks' clocks."""

from dataclasses import dataclass, replace
from fractions import Fraction

import av
import numpy as np
from av.container import InputContainer

from inpaint.media.clip.source import Timeline
from inpaint.media.clip.video.clock import Correction, Stamps, corrections
from inpaint.media.clip.video.demux import TrackLog, demuxer_of, is_stream

_LATEST_TICK = 2**53  # beyond this a timestamp is damage, and no longer exact as a float


@dataclass(frozen=True)
class Timing:
    timeline: Timeline
    clock: dict[int, Correction]  # by track
    breaks: int  # in the file's own clock
    undecodable: int  # frames at the start that lean on others from before the recording began


def first_key(container: InputContainer, log: TrackLog) -> int:
    """The number of the packet at which decoding can begin."""
    return int(log["key"].argmax()) if is_stream(container) else 0


def timing_of(
    container: InputContainer, logs: dict[int, TrackLog], main: int, first: av.VideoFrame, rate: Fraction
) -> Timing:
    """``first`` is the first frame that decodes, with the file's own timestamp."""
    log = logs[main]
    usual = max(1, round(1 / rate / log.tick))
    shown, used = _frame_ticks(container, log, first, usual)
    chosen = {index: _used(each) for index, each in logs.items()} | {main: used}
    stamps = {
        index: _stamps(each, chosen[index], container.streams[index].type == "audio")
        for index, each in logs.items()
    }
    lengths = np.nan_to_num(log["duration"][used], nan=usual)
    stamps[main] = replace(
        stamps[main], shown=shown[used] * float(log.tick), length=lengths * float(log.tick)
    )
    found, breaks = corrections(stamps, main, is_stream=is_stream(container))
    shifts = np.rint(found[main].shift / float(log.tick))
    starts = shown[used] + shifts
    if np.abs([starts, lengths]).max() > _LATEST_TICK:
        raise ValueError("its timestamps cannot be right")
    end = starts.max() + max(lengths[starts.argmax()], 1)
    stream = container.streams[main]
    # With reordered frames, an MP4's packets carry each other's durations. Its header has the true end.
    if demuxer_of(container) == "mov" and not breaks and stream.duration and stream.start_time is not None:
        stated = stream.start_time + stream.duration + shifts[0]
        # That of a late fragment counts from zero, and so takes in the wait before it.
        end = end if shifts[0] and stated > end - shifts[0] / 2 else max(stated, starts.max() + 1)
    clock = {index: _for_every_packet(found[index], chosen[index]) for index in logs}
    clock[main].kept[: first_key(container, log)] = False
    timeline = Timeline(np.append(np.sort(starts), min(end, _LATEST_TICK)).astype(np.int64), log.tick)
    return Timing(timeline, clock, breaks, int(np.count_nonzero(~used & ~log["discard"])))


def _used(log: TrackLog) -> np.ndarray:
    """The packets that an edit list leaves in, if it leaves any."""
    return ~log["discard"] | log["discard"].all()


def _frame_ticks(
    container: InputContainer, log: TrackLog, first: av.VideoFrame, usual: int
) -> tuple[np.ndarray, np.ndarray]:
    """When each packet's frame is shown, and which packets give a frame."""
    used, start, stamp = _used(log), first_key(container, log), first.best_effort_timestamp
    shown = log["dts"] if demuxer_of(container) == "avi" else log["pts"]
    if is_stream(container):
        used[:start] = False
        if stamp is not None:  # those that follow the key frame but are shown ahead of it
            used[start + 1 :] &= ~np.logical_and.accumulate(shown[start + 1 :] < stamp)
    if np.isnan(shown[used]).any():  # then frames are shown at the pace at which they are decoded
        shown = _continued(log["dts"], np.full(len(used), usual))
        if stamp is not None and demuxer_of(container) != "avi":
            later = np.flatnonzero(used)[1:2]
            shown[start] = shown[later[0]] - usual if len(later) else shown[start]
            shown += stamp - shown[start]
    return shown, used


def _stamps(log: TrackLog, used: np.ndarray, is_sound: bool) -> Stamps:
    lengths = np.nan_to_num(log["duration"])
    decoded = _continued(np.where(np.isnan(log["dts"]), log["pts"], log["dts"]), lengths)
    shown = np.where(np.isnan(log["pts"]), decoded, log["pts"])
    seconds = [each[used] * float(log.tick) for each in (shown, decoded, lengths)]
    position = _continued(log["position"], np.zeros(len(used)))
    return Stamps(seconds[0], seconds[1], seconds[2], position[used], log["key"][used], is_sound)


def _continued(values: np.ndarray, steps: np.ndarray) -> np.ndarray:
    """``values`` with each NaN replaced by the value before it and that one's step."""
    known, elapsed = ~np.isnan(values), np.cumsum(steps) - steps
    if not known.any():
        return elapsed.astype(np.float64)
    latest = np.maximum.accumulate(np.where(known, np.arange(len(values)), known.argmax()))
    return values[latest] + (elapsed - elapsed[latest])


def _for_every_packet(correction: Correction, used: np.ndarray) -> Correction:
    """An unused packet may still be needed to decode the next, and so moves with it."""
    following = np.minimum(np.cumsum(used) - used, len(correction.shift) - 1)
    return Correction(correction.shift[following], correction.kept[following])
