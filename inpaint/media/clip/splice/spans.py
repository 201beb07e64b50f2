"""Which frames must be encoded so that the packets of all the others can be copied."""

from dataclasses import dataclass

import numpy as np

HIDDEN = -1  # stands for the frame of a packet that is not shown


@dataclass(frozen=True)
class Groups:
    """A video's packets, in the order of decoding."""

    frames: np.ndarray  # the index of each one's frame, or HIDDEN
    resumes: np.ndarray  # whether copying can resume at it
    lost: np.ndarray  # whether it is hidden and cannot be copied, though later ones may be predicted from it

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
