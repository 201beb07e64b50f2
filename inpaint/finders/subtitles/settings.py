"""The tuned constants of the subtitle finder. Levels are out of 255, and odds are the network's log-odds."""

from dataclasses import dataclass

from inpaint.core.choices import Sensitivity


@dataclass(frozen=True)
class SubtitleSettings:
    # Looking
    top_band: float = 0.3  # of the height. Lettering between the two bands is a title or a sign
    bottom_band: float = 0.45
    look_seconds: float = 0.2  # between two looks, so that the briefest caption gets one
    steady_seconds: float = 0.1  # for which an edge must have stood to be looked at
    edge_levels: int = 30  # across two pixels, at the side of a stroke; red on black has 65
    fresh_levels: int = 20  # by which a pixel must have changed to be looked at again
    wavering: float = (
        0.4  # share of its steepness by which a standing edge may vary, as the scene passes behind it
    )
    standing_share: float = 0.5  # share of a letter's edges that must stand
    known_share: float = 0.9  # share of a piece that must lie under watched lettering to be a part of that
    fewest_edges: int = 24  # pixels of such edges, in the shortest word
    lowest_line: float = 0.012  # of the frame's shorter side: the small letters of the smallest type
    tallest_line: float = 0.2
    most_spotted: int = 16  # pieces of lettering from one look: the largest, so a shop window leaves room
    most_watched: int = 64  # at once; each costs time in every frame

    # Time
    present: float = 0.6  # likeness; another caption in its place reaches about 0.2
    intact: float = 0.9  # likeness of the frames from which its letters are cut out
    fade_seconds: float = 0.8  # the longest fade that is followed to its end
    scene_fade: float = 0.7  # of its contrast; a picture that keeps less is fading as a whole
    faintest: float = 0.03  # of full strength: a fainter caption is lost in the codec's noise
    drift: int = 8  # reduced pixels, within which lettering that moves with the scene is found again
    found_again: float = 0.6  # correlation; another caption in its place reaches about 0.4
    flash_levels: float = 40  # by which a flash lightens the frame
    scene_change: float = 5  # levels of deviation beside a caption, for the scene to count as moving

    # Letters
    covered_odds: float = -1.0  # a missed pixel tints the whole fill, so doubt counts as covered
    gap_odds: float = -2.0  # below these, a pixel between two strokes surely shows the scene
    box_step: float = 6  # levels across the side of a box
    set_off: float = 25  # levels by which letters and their outline both differ from the scene
    black: float = 24  # levels, at most, of a letterbox bar
    page_share: float = 0.3  # of the frame that is as light as the ground of the letters, in a slide
    page_levels: float = 5

    # Verdict
    least_odds: float = 1.5  # from these up to the next, RapidOCR decides whether it is lettering
    certain_odds: float = 5.0
    sure_odds: float = 3.0  # without RapidOCR; eyes and fences that look like letters get less
    words: float = (
        7  # strokes that a line through the letters crosses: more than the scene lines up by chance
    )
    off_centre: float = 0.06  # of the width, for a caption that counts as centred
    low: float = 0.7  # of the height: below this, centred type is seldom anything but a caption
    tallest_caption: float = 0.35  # of the height; more is a title card
    shortest_seconds: float = 0.15  # a word of quick speech
    shortest_aside: float = 0.35  # seconds, off centre: a ticker seems to stand for a few frames by chance
    longest_seconds: float = 15  # what stays longer is a logo
    same_ink: float = 40  # levels between the lightest, or the darkest, parts of two captions in one style
    plain_contrast: float = 150  # levels that type needs when only its looks speak for it


SETTINGS = {
    Sensitivity.LOW: SubtitleSettings(
        least_odds=3, sure_odds=4, words=12, shortest_seconds=0.6, shortest_aside=0.6, plain_contrast=256
    ),
    Sensitivity.NORMAL: SubtitleSettings(),
    Sensitivity.HIGH: SubtitleSettings(
        top_band=1, edge_levels=20, least_odds=1, sure_odds=2, words=4, off_centre=0.2
    ),
}
