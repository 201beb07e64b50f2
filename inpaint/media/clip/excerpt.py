"""A stretch of a clip, described to a writer as if it were the whole."""

from dataclasses import replace

import numpy as np

from inpaint.media.clip.folder import FrameFiles
from inpaint.media.clip.source import Clip, Timeline
from inpaint.media.clip.video.clock import Correction
from inpaint.media.clip.video.read import Video


def excerpt_of(clip: Clip, part: range) -> Clip:
    """It begins at the time zero. Its frames must still be read from ``clip``."""
    ticks = clip.timeline.ticks[part.start : part.stop + 1]
    excerpt = replace(clip, timeline=Timeline(ticks - ticks[0], clip.timeline.tick))
    if isinstance(excerpt, FrameFiles):
        return replace(excerpt, names=excerpt.names[part.start : part.stop])
    if not isinstance(excerpt, Video):
        return excerpt
    start, length = float(clip.timeline.time(part.start)), float(excerpt.timeline.duration)
    clock = {index: Correction(each.shift - start, each.kept.copy()) for index, each in excerpt.clock.items()}
    tracks = []
    for track in excerpt.other_tracks:
        starts = track.starts - start
        inside = (starts >= 0) & (starts < length)
        if track.kind == "audio":  # the packet that is playing at the start, and one to prime the decoder
            inside[np.flatnonzero(starts < 0)[-2:]] = inside.any()
        elif track.kind == "subtitle":  # those that are over by then are left out when they are written
            inside = starts < length
        if track.index in clock:
            kept = clock[track.index].kept
            kept[np.flatnonzero(kept)] = inside
        tracks.append(replace(track, starts=starts[inside]))
    return replace(excerpt, clock=clock, other_tracks=tuple(tracks))
