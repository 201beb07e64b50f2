"""The tuned constants of ``--find text``. Levels are out of 255, and odds are the network's log-odds."""

from dataclasses import dataclass

from inpaint.core.choices import Sensitivity


@dataclass(frozen=True)
class TextSettings:
    # Looking
    picture_pixels: tuple[float, float] = (0.4e6, 2.4e6)  # between which a picture is shown to the detector
    frame_pixels: tuple[float, float] = (0.2e6, 0.52e6)  # and a frame, of which there are many
    most_zoom: float = 2
    word_gap: float = 1.2  # line heights, across which two outlines are one line, as the parts of a date are
    look_seconds: float = 0.4  # between two looks at a clip
    soonest_seconds: float = 0.12  # when a line has gone or the shot has changed, and another may have come
    fresh_levels: int = 24  # by which a place must have changed to be looked at again

    # Verdict
    sure_reading: float = 0.8  # the reader's score; windows and fences are read as letters, but less surely
    fewest_letters: int = 3  # that prove a line by being read
    sure_score: float = 0.7  # the detector's, for a line that cannot be read
    sure_odds: float = 2.4  # and the network's for its strokes
    shortest_unread: float = 2.2  # heights of such a line

    # Strokes
    tallest: int = 96  # pixels; a taller line is reduced to this
    best_height: int = 34  # pixels of an outline's height at which the network is surest
    contrast: float = 150  # levels to which faint lettering is raised for the network
    covered_odds: float = 0.0  # the halo makes up for what this leaves out
    halo_reach: float = 0.12  # of the height: how far a glow, a shadow or the codec's ringing goes
    halo_levels: float = 6  # by which such a pixel must differ from the ground
    halo_noise: float = 2.5  # times the ground's own roughness, which it must exceed too
    glow: float = 0.3  # of that difference, for the median of a whole ring
    margin: float = (
        0.028  # of the height, rounded down: large type has a soft edge that is too faint to measure
    )
    legible: float = 0.75  # the reader's score, for what is left of a line to count as legible

    # Time
    present: float = 0.5  # likeness, where the line is expected; other lettering there reaches about 0.3
    found_again: float = 0.7  # and further off, where chance has more tries
    still_present: float = 0.35  # for the last few frames of one that is being lost
    blink_seconds: float = 0.2  # for which a flash may hide it
    shared_looks: int = 8  # that make one mask: more would gather too much of the scene, and fewer flicker
    most_readings: int = 3  # of a line among those looks, to prove it


SETTINGS = {
    Sensitivity.LOW: TextSettings(sure_reading=0.93, sure_score=0.78, sure_odds=4),
    Sensitivity.NORMAL: TextSettings(),
    Sensitivity.HIGH: TextSettings(sure_reading=0.6, fewest_letters=1, sure_score=0.55, sure_odds=1.5),
}
