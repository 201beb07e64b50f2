"""One clock for a recording whose own starts late, jumps, wraps or starts again.

Each track is cut into runs over which its clock is unbroken. The picture's runs are laid end to end, and
every other run moves with the picture that it stands beside in the file, so the sound stays in step.
"""

from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np


@dataclass(frozen=True)
class _ClockSettings:
    longest_pause: float = 10.0  # seconds; a longer one in all tracks is a jump of the clock, as in FFmpeg
    pause_in_steps: int = 10  # but a slide show's pause must also be this many of its usual steps
    codec_slack: float = 0.1  # seconds by which a codec's padding makes sound start early or end late
    latest_start: float = 1.0  # seconds; a file that is no stream may wait this long on purpose


_SETTINGS = _ClockSettings()


@dataclass(frozen=True)
class Stamps:
    """One track's packets in the order of the file. Times are in seconds."""

    shown: np.ndarray
    decoded: np.ndarray
    length: np.ndarray
    position: np.ndarray  # in the file
    is_key: np.ndarray
    is_sound: bool

    def __len__(self) -> int:
        return len(self.shown)


@dataclass(frozen=True)
class Correction:
    shift: np.ndarray  # seconds to add to each packet's times
    kept: np.ndarray  # false for the padding that would overlap the next run of sound


@dataclass
class _PacketRun:
    track: int
    packets: np.ndarray  # their numbers, in order
    stamps: Stamps
    follows_jump: bool = False
    shift: float | None = None
    followers: list["_PacketRun"] = field(default_factory=list)  # the sound that goes with a run of pictures

    def __post_init__(self) -> None:
        shown, position = self.stamps.shown[self.packets], self.stamps.position[self.packets]
        self.start, self.end = float(shown.min()), float((shown + self.stamps.length[self.packets]).max())
        self.first_byte, self.last_byte = int(position.min()), int(position.max())

    def nearness(self, other: "_PacketRun") -> tuple[int, int]:
        """How many of its packets stand among the other's in the file, and then how far the two overlap."""
        position = self.stamps.position[self.packets]
        among = np.count_nonzero((other.first_byte <= position) & (position <= other.last_byte))
        return int(among), min(self.last_byte, other.last_byte) - max(self.first_byte, other.first_byte)

    def shared_time(self, other: "_PacketRun") -> float:
        return min(self.end, other.end) - max(self.start, other.start)


def corrections(
    tracks: dict[int, Stamps], main: int, *, is_stream: bool
) -> tuple[dict[int, Correction], int]:
    """What to do to each track's packets, and the number of breaks in the picture's clock that this mends.

    Only a stream's clock can jump forward. In any other file a long pause is meant.
    """
    pictures = _runs(main, tracks[main], is_stream)
    if len(pictures) == 1 and not is_stream:
        start = _origin(pictures[0].start, [each.shown.min() for each in tracks.values() if each.is_sound])
        is_early = pictures[0].start < -_SETTINGS.codec_slack  # an MP4 would hide what comes before zero
        shift = -start if start > _SETTINGS.latest_start else -pictures[0].start * is_early
        return {index: _moved_by(np.full(len(each), shift)) for index, each in tracks.items()}, 0
    sounds = {index: _runs(index, each, is_stream) for index, each in tracks.items() if each.is_sound}
    _attach([run for runs in sounds.values() for run in runs], pictures)
    _lay_end_to_end(pictures)
    found = {index: _sound_correction(runs, pictures[0]) for index, runs in sounds.items()}
    shifts = np.array([run.shift for run in pictures])
    found[main] = _moved_by(np.zeros(len(tracks[main])))
    for run in pictures:
        found[main].shift[run.packets] = run.shift
    boundaries = np.maximum.accumulate([run.first_byte for run in pictures])[1:]
    for index in tracks.keys() - found.keys():  # subtitles are too sparse to show a break themselves
        found[index] = _moved_by(shifts[np.searchsorted(boundaries, tracks[index].position)])
    return found, int(np.count_nonzero(np.diff(shifts)))


def _moved_by(shift: np.ndarray) -> Correction:
    return Correction(shift, np.ones(len(shift), bool))


def _runs(track: int, stamps: Stamps, is_stream: bool) -> list[_PacketRun]:
    steps = np.diff(stamps.decoded)
    # Other files' times of decoding are guessed, but no key frame is shown before the packet ahead of it.
    restarts = steps < 0 if is_stream else stamps.is_key[1:] & (np.diff(stamps.shown) < 0)
    usual = np.sort(steps)[(len(steps) - 1) // 2] if len(steps) > 1 else 0
    longest = max(_SETTINGS.longest_pause, _SETTINGS.pause_in_steps * usual) if is_stream else np.inf
    runs = []
    for numbers in np.split(np.arange(len(stamps)), np.flatnonzero(restarts) + 1):
        # In the order of showing, since reordered frames from both sides of a jump can be mixed.
        numbers = numbers[np.argsort(stamps.shown[numbers], kind="stable")]
        parts = np.split(numbers, np.flatnonzero(np.diff(stamps.shown[numbers]) > longest) + 1)
        runs += [
            _PacketRun(track, np.sort(part), stamps, follows_jump=at > 0) for at, part in enumerate(parts)
        ]
    return runs


def _attach(sounds: list[_PacketRun], pictures: list[_PacketRun]) -> None:
    """Give each run of sound to the pictures beside it in the file that have the same clock."""
    starts = np.maximum.accumulate([run.first_byte for run in pictures])
    for sound in sounds:
        first, last = np.searchsorted(starts, [sound.first_byte, sound.last_byte])
        nearby = pictures[max(first - 2, 0) : last + 1]
        in_step = [run for run in nearby if run.shared_time(sound) > -_SETTINGS.longest_pause]
        if not in_step:
            continue
        best = max(in_step, key=sound.nearness)
        for run in in_step:
            # Sound that plays on while the picture pauses ties the pictures on both sides together.
            is_across = run.end <= best.start or best.end <= run.start
            if run is best or (is_across and run.shared_time(sound) > 0):
                run.followers.append(sound)


def _lay_end_to_end(pictures: list[_PacketRun]) -> None:
    ends: dict[int, float] = {}  # of each track, so far
    for previous, run in zip([None, *pictures], pictures, strict=False):
        placed = [sound.shift for sound in run.followers if sound.shift is not None]
        fresh = [sound for sound in run.followers if sound.shift is None]
        if previous is None:
            run.shift = -_origin(run.start, [sound.start for sound in fresh])
        elif placed:
            run.shift = placed[0]
        else:
            run.shift = _shift_after(previous, run)
            overlap = max((ends.get(each.track, 0) - each.start - run.shift for each in fresh), default=0)
            if overlap > _SETTINGS.codec_slack:  # the picture waits, and no sound is lost
                run.shift += overlap
        for sound in fresh:
            sound.shift, ends[sound.track] = run.shift, sound.end + run.shift


def _origin(picture_start: float, sound_starts: list[float]) -> float:
    earliest = min(sound_starts, default=picture_start)
    return earliest if earliest < picture_start - _SETTINGS.codec_slack else picture_start


def _shift_after(previous: _PacketRun, run: _PacketRun) -> float:
    stamps, first, shift = run.stamps, run.packets[0], previous.shift or 0.0
    if run.follows_jump or stamps.is_key[first] or first - 1 not in previous.packets:
        return previous.end + shift - run.start
    # Amid reordered frames, only the order of decoding runs on.
    return float(stamps.decoded[first - 1] + stamps.length[first - 1] + shift - stamps.decoded[first])


def _sound_correction(runs: list[_PacketRun], first_pictures: _PacketRun) -> Correction:
    stamps = runs[0].stamps
    correction = _moved_by(np.zeros(len(stamps)))
    end = first_pictures.start + (first_pictures.shift or 0.0)
    for run in runs:  # one with a clock of its own follows on from the one before
        correction.shift[run.packets] = shift = end - run.start if run.shift is None else run.shift
        end = run.end + shift
    starts = stamps.shown + correction.shift
    for run, following in pairwise(runs):
        middles = starts[run.packets] + stamps.length[run.packets] / 2
        limit = starts[following.packets[0]]
        correction.kept[run.packets] = (middles < limit) | (middles > limit + _SETTINGS.codec_slack)
    return correction
