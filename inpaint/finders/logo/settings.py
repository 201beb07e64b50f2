"""The tuned constants of the logo finder. Levels are out of 255."""

from dataclasses import dataclass

from inpaint.core.choices import Sensitivity


@dataclass(frozen=True)
class LogoSettings:
    # Views: frames that show different things
    look_seconds: float = 0.25  # between the frames that are looked at, in a long clip
    fewest_looks: int = 40  # in a short one
    changed_levels: float = 8  # by which a block of the picture must change, if its edges do not tell
    changed_share: float = 0.08  # of the blocks, at least, in a new view
    windows: tuple[int, ...] = (4, 8, 16)  # views in a row, for a logo that comes and goes

    # Edges
    persistence: float = (
        0.55  # length of an edge's mean direction; under 1, as a like scene hides it at times
    )
    chance: float = 0.75  # times the chance agreement of the scene's own edges, which is added to that
    slack: float = (
        0.015  # chance lines up fewer edges over more views, so each view lowers the agreement needed
    )
    strictest: float = 0.97  # what the edges of an opaque logo reach under any codec
    most_chance: float = 0.62  # two unrelated views agree by 0.5; above this the scene itself stands still
    doubtful_chance: float = 0.36  # above this, parts of the scene may be still and pass for logos
    most_doubtful: int = 4  # candidates in such a scene; if there are more, none is believed
    cornerness: float = 0.045  # share of a neighbourhood that is lasting edges in their rarer direction
    gap: float = 0.03  # of the frame's mean side: the space between a symbol and its word
    longest_line: float = 0.6  # of the frame's side; a longer edge is a letterbox or the horizon

    # Verdict
    largest: float = 0.15  # of the frame's area
    smallest: float = 0.02  # of the frame's mean side, along the logo's longer one
    scene_change: float = 4  # levels of deviation over time, for the scene beside a logo to count as changing
    plain: float = 0.03  # share of the views, at most, in which a plain pixel has an edge
    black: float = 32  # levels, at most, of a letterbox bar
    surrounded: float = 0.7  # share of that scene which must change
    shortest_seconds: float = 1.0
    caption_seconds: float = 15  # what is in the middle and goes sooner is a subtitle
    middle: float = 0.22  # of the width, either side of the centre
    most_figures: float = 0.4  # share of a central logo that may change; one caption after another is more
    many_views: int = 16  # enough to believe in a logo that slides in, or touches the frame's border
    edge_band: float = 0.2  # of the frame's side, within which stamps and most logos lie
    faint: float = (
        0.35  # opacity; a fainter shape beyond that band may be a reflection, unless it is lettering
    )
    most_logos: int = 24  # each costs time in every frame

    # Before a still camera, where the user says that it is
    lettering_odds: float = 2.5  # the log-odds that the network gives to the strokes of overlaid type
    digit_change: float = 80  # levels, where one digit has a stroke and another has none
    emblem_steepness: float = 12  # levels a pixel

    # Time stamps
    fewest_pixels: int = 60  # of lettering by an edge, for it to be worth reading
    fewest_letters: int = 3  # in a logo that is only a word
    beside_stamp: tuple[float, float] = (1, 2.5)  # line heights down and across, in which its emblem may be
    known_share: float = 0.7  # of a stamp; if a logo covers that much, it is the stamp

    # A mark that hops
    most_sought: int = 3  # marks; each costs a search of every look
    elsewhere: float = 0.35  # of its edges, in another place. Half as many do to go on believing it
    whole_share: float = 0.8  # of the mark; a logo found there that covers less is only a part of it

    # Time
    present: float = 0.55  # of the logo's usual agreement with its edges, to be sure that it is there
    still_present: float = 0.25  # and to go on believing it
    judges_each_frame: bool = False  # as files may be separate photos, of which some lack it
    plainly: float = 0.7  # of its own strength: beyond this, the colours need not be looked at
    surroundings: float = (
        0.1  # of the frame's shorter side: room for the parts of a logo that the survey missed
    )
    blink_seconds: float = 0.5  # a shorter absence is the scene hiding it
    fade_seconds: float = 0.6
    samples: int = 128  # frames, at most, from which its shape and opacity are measured

    # Shape
    ringing: float = 0.15  # of the steepest slope nearby: a gentler one is the codec's echo of it
    margin: int = 1  # pixels around the edges, which themselves reach one past the ink
    halo: float = (
        3  # levels by which a pixel of that margin must differ from the scene, on average, to be filled
    )
    covered: float = 0.45  # of the scene's deviation over time; a pixel that varies less is under something
    faint_edge: float = 0.06  # of the steepest edge of a logo: a piece with none steeper is the scene's
    one_way: float = 0.8  # how nearly parallel the edges of a piece are, from 0 to 1
    tint: float = 15  # levels of colour difference
    clear_figures: float = 20  # levels a pixel; figures are meant to be read, and so are never faint
    found_panel: float = 0.7  # share of a panel; if this much is marked, its own edges were found
    panel_step: float = 8  # levels across the side of a panel, in the mean of the frames
    matte_views: int = 8  # with fewer, the mean of the scene cannot be told from the logo, and it is filled


SETTINGS = {
    Sensitivity.LOW: LogoSettings(windows=(8, 16), cornerness=0.06, most_chance=0.45, shortest_seconds=2),
    Sensitivity.NORMAL: LogoSettings(),
    Sensitivity.HIGH: LogoSettings(persistence=0.48, cornerness=0.03, surrounded=0.5, smallest=0.012),
}
