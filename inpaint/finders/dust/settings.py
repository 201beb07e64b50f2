"""How readily a mark is taken for dust. Odds are log-odds, and a level is 1/255 of white."""

from dataclasses import dataclass

from inpaint.core.choices import Sensitivity


@dataclass(frozen=True)
class DustSettings:
    """What ``--sensitivity`` changes. The defaults are for ``normal``."""

    outline: float = -1.5  # odds at a mark's edge; under even, since a rim that is left spoils the fill
    night_cost: float = 3.5  # odds taken off a light mark in a picture that may be of stars
    sure: float = 1.2  # odds that a scene's own details seldom reach
    clean_bar: float = 2.5  # odds that a mark needs in a picture with no other sign of dust
    dusty_bar: float = -0.6  # odds that a mark needs among many sure ones of its tone
    most_pixels: float = 12e6  # a larger scan, whose specks are wider too, is searched from half its size on
    finds_cracks: bool = False  # with a second network, which takes some fine lines of a scene too

    infrared_density: float = 0.08  # natural logarithm of the least shading; fainter dust does not show
    infrared_deviations: float = 6.0  # of the pass's noise, which gives no stray in 100 megapixels

    film_noise: float = 3.0  # levels by which even well-matched frames differ
    film_least: float = 1.0  # times the frames' mismatch, by which every pixel of a mark stands out
    film_bar: float = 3.0  # the same, for some pixel of it, at even odds
    film_odds_weight: float = 0.4  # how much of that one unit of odds is worth
    scratch_levels: float = 4.0  # by which a lasting scratch stands out; a fainter one is lost in grain
    scratch_odds: float = 0.0  # that a lasting line needs where the scene behind it stands still


SETTINGS = {
    Sensitivity.LOW: DustSettings(
        sure=2.0,
        clean_bar=3.5,
        dusty_bar=0.5,
        infrared_density=0.16,
        film_bar=4.5,
        scratch_levels=8.0,
        scratch_odds=2.0,
    ),
    Sensitivity.NORMAL: DustSettings(),
    Sensitivity.HIGH: DustSettings(
        outline=-2.8,
        night_cost=0.0,
        sure=0.5,
        clean_bar=0.3,
        dusty_bar=-1.0,
        most_pixels=50e6,
        finds_cracks=True,
        infrared_density=0.04,
        infrared_deviations=5.0,
        film_bar=2.0,
        scratch_levels=2.5,
        scratch_odds=-2.0,
    ),
}


@dataclass(frozen=True)
class SpeckSettings:
    """Judging the marks of one picture. Lengths and areas are in pixels."""

    small: int = 8  # the area of an everyday speck
    around: int = 13  # over which the scene's roughness around a mark is taken
    rough_cost: float = 0.1  # odds taken off a speck for each doubling of that roughness
    bulk_cost: float = 0.35  # and as much again for each doubling of its area
    sharp_gain: float = 1.0  # odds for each doubling of the scene's own sharpness: dust is in better focus
    sharp_range: tuple[float, float] = (-2, 1)  # the doublings that count
    dusty_counts: tuple[float, float] = (3, 12)  # sure marks in a megapixel, from a clean scan to a dusty one
    large: int = 40  # a mark of more may well be a lamp or a mast
    large_odds: float = 1.7  # which some pixel of it needs, or it is only a doubt
    lone_bar: float = 2.5  # and which it needs as a whole where nothing else is dust, at any sensitivity
    most_doubts: int = 10  # nobody looks at more in one picture
    spot_tries: int = 8  # places that are tried for a sensor's spots, where there is no dust
    night: int = 40  # levels; a picture that is darker may be of stars
    night_percent: int = 85  # of it
    plain: float = 0.35  # doublings of the grain, below which a wider fill loses no detail
    haloed: int = 24  # the halo of a smaller mark is lost in the grain
    border: int = 3  # a line along the picture's edge is a margin or a flaw of cropping
    same: float = 0.7  # the share of a mark that, if it was seen at a larger size, makes it the same mark
    hot_levels: int = 70  # by which one channel of a hot pixel stands out, beyond the others and the detail
    least_side: int = 120  # a smaller copy shows too little of the scene
    trusted_side: int = 700  # the long one; reduced further, a scene's own details look like dust
    trusted_dpi: int = 900  # the same, for a piece cut from a fine scan


@dataclass(frozen=True)
class CrackSettings:
    """A pixel is evidence by as much as its odds are beyond `likely`."""

    outline: float = -2.2  # odds at a crack's edge
    likely: float = -0.5
    least_share: float = 0.08  # evidence for each pixel: a collar or a bow has a wide outline and no core
    plain_share: float = 1.0  # the same, for a crack that is plain all along
    sure: float = 60  # evidence that the lines of a portrait seldom gather
    doubtful: float = 10  # evidence that is enough in a cracked print
    colourful: float = 15  # levels of colour that toning does not explain; the network learned on old prints
    sure_in_colour: float = 1500  # evidence that masts and wires seldom gather
    flakes: int = 4  # pixels from a crack
    most_pixels: float = 6e6  # in a larger copy, cracks are too wide to be known
    least_side: int = 400  # pixels, the long one; reduced further, a face's own lines look like cracks


@dataclass(frozen=True)
class FilmSettings:
    """Comparing a frame with its neighbours."""

    long_side: int = 1280  # pixels; larger frames are reduced, to the size of dust that the network knows
    combed: float = 0.003  # the share of a frame in which rows alternate, if it is interlaced
    comb_levels: int = 12  # by which they alternate
    reach: int = 4  # frames on each side that may be asked for
    longest_repeat: int = 3  # video frames to one film frame, as from 18 to 50 a second
    flicker_window: int = 31  # pixels; wider than dust, narrower than uneven light
    around: tuple[int, int] = (13, 13)  # pixels over which the frames' agreement is judged
    suspect: int = 8  # levels; what stands out by more may be dust, and says nothing about the agreement
    most_mismatch: int = 40  # levels; so that a neighbour's own speck does not count for much
    edge_error: float = 0.05  # of an edge's height, by which frames of unequal sharpness differ there
    figure: tuple[int, int] = (41, 41)  # pixels within which a moving figure may have put a foot or a wheel
    restless: int = 5  # levels by which the neighbours differ there, when the network's doubt counts once
    least_say: float = 0.25  # times that it counts in a calm part
    most_say: float = 2.5  # and in a busy one
    one_sided_say: float = 1.5  # the least at the end of a shot, where what enters is in one frame only
    plain: float = 6.0  # times the mismatch; standing out by more does not make a mark likelier to be dust
    seeded: float = 0.15  # the share of a mark that must pass the bar, or a stray pixel could take a limb


@dataclass(frozen=True)
class FlightSettings:
    """Telling dust from what flies."""

    fastest: int = 48  # pixels from one frame to the next
    swerve: int = 3  # pixels by which a flight may depart from a straight and even one
    alike: float = 0.5  # the share of a mark's energy that its likeness elsewhere may leave unexplained
    rim: int = 2  # pixels around a mark, so that it is not matched with a part of a larger one


@dataclass(frozen=True)
class ScratchSettings:
    """Lines that last."""

    bands: int = 48  # a frame is averaged down to this many rows, which leaves a scratch and calms the grain
    half_width: int = 3  # pixels from a scratch's middle to the scene on either side
    gaps: int = 30  # percent of the height in which a scratch may not show
    headroom: int = 20  # levels; nearer to white, a light scratch cannot show, nor a dark one nearer to black
    around: int = 31  # columns on each side of a line, by which the scene is followed
    weave: int = 2  # pixels that a scratch wanders from frame to frame
    steady: float = 0.6  # the share of the nearby frames that must have it
    wander: int = 8  # pixels within which a line is sought again in the first and the last of those frames
    farthest: int = 96  # pixels that the scene is followed for between the two
    flank: float = 0.25  # of a scratch's contrast, down to which its flanks are part of it
    parts: int = 4  # a scratch may lean, so its columns are chosen anew in each of these parts of the height


@dataclass(frozen=True)
class InfraredSettings:
    """A scanner's infrared pass."""

    samples: int = 400_000  # pixels that the statistics are taken from
    darkest: float = 0.01  # of the brightest value; keeps the logarithm off the noise of opaque parts
    holder: float = 0.4  # what passes less of the infrared than this is the holder and not film
    background_side: int = 256  # pixels of the small copy whose median is the film without its dust
    background_window: int = 15  # pixels of that copy
    most_shift: int = 6  # pixels by which a second pass of the scanner may be off the first
    least_film: float = 0.25  # the share of the scan that must let infrared through
    most_leak: float = 0.3  # of the picture's contrast; silver shows all of it, and dyes a few hundredths
    most_shaded: float = 0.15  # the share of the scan that dust may cover
    few: float = 1e-4  # shadows on less of the scan than this are too few to check against the picture
    seen: float = 1.5  # times the picture's usual contrast, which it has under true shadows
    shifted: float = 0.5  # or times that contrast by which it is darker or lighter there
    contrasty: int = 70  # the percentile of the contrast from which a pixel tells the leak
    blank: float = 0.1  # a frame with fewer such pixels is blank
    better: tuple[float, float] = (1.1, 0.02)  # the factor and the density that a shift must gain
    cut_out: float = 0.02  # alpha that is exactly clear in more of the picture than this is true alpha


@dataclass(frozen=True)
class ToneSettings:
    """Showing a deep scan in 8 bits."""

    samples: int = 60_000  # pixels that the exposure is judged by
    bright: float = 99.9  # the percentile that is taken for white
    underexposed: float = 0.7  # of full scale; a deep picture whose white is lower is brightened up to this
    middle: float = 0.35  # of white; the median of a linear scan is lower, and is raised towards this
    linear: float = 1 / 2.2  # the most that the gamma may do


SPECKS, CRACK, TONE, INFRARED = SpeckSettings(), CrackSettings(), ToneSettings(), InfraredSettings()
FILM, FLIGHT, SCRATCH = FilmSettings(), FlightSettings(), ScratchSettings()
