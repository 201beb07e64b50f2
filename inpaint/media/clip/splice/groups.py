"""A video's groups of pictures: which frames must be encoded so that all other packets can be copied."""

from collections.abc import Generator, Iterator
from dataclasses import dataclass
from itertools import chain

import av
import numpy as np

from inpaint.media.clip.splice.codecs import SpliceError, Splicing, splicing_for
from inpaint.media.clip.video.demux import corrected, open_container, packets_of
from inpaint.media.clip.video.read import Video
from inpaint.media.kinds import Format, decoding

HIDDEN = -1  # stands for the frame of a packet that is not shown


@dataclass(frozen=True)
class Groups:
    """The arrays have an entry for each packet, in the order of decoding."""

    frames: np.ndarray  # the index of its frame, or HIDDEN
    times: np.ndarray  # at which it is shown, in ticks
    resumes: np.ndarray  # whether copying can resume at it
    lead_in: np.ndarray  # whether an edit list hides it before the first frame, as the output's can too
    lost: np.ndarray  # whether it is hidden in any other way, though later ones may be predicted from it
    delay: int  # the most frames by which reordering holds back the showing

    @property
    def longest(self) -> int:
        return int(np.diff(np.flatnonzero(self.resumes), prepend=0, append=len(self.frames)).max())

    def spans(self, changes: np.ndarray) -> list[range]:
        """The stretches to encode, given for each frame whether it ``changes``.

        One begins wherever all that is decoded before is also shown before, which need not be at a key
        frame. It ends before a key frame, and so takes in the frames of an open group that lead up to it.
        """
        places = np.flatnonzero(self.frames != HIDDEN)
        order = self.frames[places]
        latest = np.append(-1, np.maximum.accumulate(order))[:-1]  # shown of all the packets before each
        starts = np.flatnonzero(latest == np.arange(len(order)) - 1)
        is_stop = self.resumes[places] & (order > latest)
        stops = np.append(order[is_stop], len(order))
        after_lost = np.searchsorted(places, np.flatnonzero(self.lost))
        orphans = [order[at] for at in after_lost[after_lost < len(order)] if not is_stop[at]]
        spans: list[range] = []
        for frame in sorted({*np.flatnonzero(changes).tolist(), *orphans}):
            if spans and frame < spans[-1].stop:
                continue
            start = int(starts[np.searchsorted(starts, frame, "right") - 1])
            if spans and start <= spans[-1].stop:
                start = spans.pop().start
            spans.append(range(start, int(stops[np.searchsorted(stops, frame, "right")])))
        return spans

    def copied(self, spans: list[range]) -> np.ndarray:
        stays = np.ones(self.frames.max() + 1, bool)
        for span in spans:
            stays[span.start : span.stop] = False
        return np.where(self.frames == HIDDEN, self.lead_in & stays[0], stays[self.frames])

    def decoding_times(self, spans: list[range], ticks: np.ndarray) -> Iterator[int]:
        """For the output's packets: the times of showing in their own order, held back by the `delay`."""
        shown = np.sort(np.append(self.times[self.copied(spans) & self.lead_in], ticks)).tolist()
        step = shown[1] - shown[0]
        return chain(range(shown[0] - self.delay * step, shown[0], step), shown)


def source_packets(video: Video) -> Generator[av.Packet, None, None]:
    with decoding(video.path, Format.VIDEO), open_container(video.path) as container:
        yield from corrected(packets_of(container, [video.stream_index]), video.clock)


def survey(video: Video, container: str) -> tuple[Splicing, Groups]:
    """Go through all the packets, for an output that the demuxer ``container`` reads."""
    with decoding(video.path, Format.VIDEO), open_container(video.path) as source:
        splicing = splicing_for(source.streams[video.stream_index].codec_context, container)
    rows = []
    for packet in source_packets(video):
        if packet.pts is None or not video.is_stamped:
            raise SpliceError("its packets do not say when they are shown")
        if packet.has_sidedata("new_extradata"):
            raise SpliceError("its header changes in mid-stream")
        rows.append((packet.pts, splicing.survey(packet), packet.is_discard))
    (times, resumes, hidden), ticks = map(np.array, zip(*rows, strict=True)), video.timeline.ticks[:-1]
    frames = np.where(np.isin(times, ticks) & ~hidden, np.searchsorted(ticks, times), HIDDEN)
    if not np.array_equal(np.sort(frames[frames != HIDDEN]), np.arange(len(ticks))):
        raise SpliceError("its packets do not hold one frame each")
    lead_in = hidden & (times < min(0, ticks[0])) & (container == "mov")
    delay = max(splicing.delay, int((np.arange(len(times)) - times.argsort().argsort()).max()))
    return splicing, Groups(frames, times, resumes, lead_in, hidden & ~lead_in, delay)
