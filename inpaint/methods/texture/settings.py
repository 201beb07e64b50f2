"""The tuned constants of ``texture``. Values are on a scale of 0 to 255."""

import math
from dataclasses import dataclass

from inpaint.core.choices import Quality
from inpaint.methods.patch.settings import Grouping, Schedule


@dataclass(frozen=True)
class TextureTuning:
    """What is the same at every quality."""

    coarse_depth: float = 14  # pixels: the picture is halved until `patch` can span the hole, at this depth
    stride: int = 3  # pixels between copied patches, but for the smallest scales
    first_sweeps: int = 5  # of the first search, which has no coarser one to start from
    context: float = 5  # the margin searched around a hole, in hole depths
    context_range: tuple[int, int] = (48, 1000)  # the limits of that margin in pixels, for time and memory
    colour: float = 2.0  # the gain on colour differences
    grain: tuple[float, float] = (1.5, 3.0)  # the gains on the fine and the broader grain
    grain_areas: tuple[int, int] = (5, 9)  # the sides of the squares over which they are measured, in pixels
    grain_blur: float = 2  # pixels: the broader grain is what this leaves
    grain_lift: float = 1.18  # asks for more grain than is wanted: a blurred target favours calm sources
    reuse: float = (
        0.2  # the share added to a source's distance, in each pass, for every further copy made of it
    )
    selectivity: float = 2.0  # a poor match (the third quartile) votes exp(-this) as much as an exact one
    vote_taper: float = 1.0  # a patch's edge votes exp(-this) as much as its middle
    light: float = 2.0  # in medians of the mismatch at the rim: how much of it is put down to the light
    fade: float = 1.5  # pixels over which the rest of it fades
    faded: float = 0.02 / fade  # the rim's share of a pixel's surroundings at which half of that is left
    anchor: float = 0.3  # how far each pass pulls the fill's broad shapes back to the structure
    grain_anchor: float = 0.8  # the same for its grain
    anchor_blur: float = 1.5  # in pixels of the coarsest scale: what counts as a broad shape
    # The whole picture is low-rank only if its edges run along its rows and columns. On a scale from
    # -1 (all diagonal) to 1 (all aligned), IHT gave the better start above this, and the worse below.
    alignment: float = 0.3
    rank: int = 8  # of that start
    # A hole with fewer pixels or less depth is left to small patches: a brush's dab must fill at once.
    least_aligned: int = 4000
    least_aligned_depth: float = 16


TUNING = TextureTuning()


@dataclass(frozen=True)
class Copying:
    """How patches are chosen and laid down."""

    size: int = 8  # a patch's side, in pixels of each scale
    filled_weight: float = 0.5  # in a comparison, a filled pixel's weight beside a known one's
    remoteness: float = 0.2  # the share added to a source's distance for each hole depth that it lies away
    jump: float = 0.0  # the share added if it does not continue its neighbours' sources
    last_taper: float = 14.0  # as `vote_taper`, for the last vote, where averaging would blur
    most_light: float = math.inf  # the most by which a source's colour is changed to meet the rim
    is_strict: bool = False  # whether to keep to the allowed sources, however few they are


COPYING = Copying()
# Sources that the user chose are wanted however far off they lie, and in their own colours.
CHOSEN = Copying(remoteness=0, jump=0.3, most_light=24, is_strict=True)


@dataclass(frozen=True)
class DetailTuning:
    """How detail is copied onto a thick stroke that `patch` has filled."""

    # Larger patches than in a wide hole: with no coarser scale to join them up, small ones form a stipple.
    copying: Copying = Copying(size=12, filled_weight=0.3, jump=0.3, last_taper=30, is_strict=True)
    passes: int = 2
    grain_lift: float = 1.17  # as for a wide hole
    blur: float = 3  # pixels: `patch` errs less on what is broader
    surroundings: float = 9  # pixels, as a Gaussian's width
    missing: tuple[float, float] = (0.15, 0.5)  # the shares of them at which a pixel takes no detail, and all
    loss_power: float = 0.3  # it also goes with this power of the share of the detail that `patch` lacks
    noise: float = 0.5  # fainter detail does not count in that share


DETAIL = DetailTuning()


@dataclass(frozen=True)
class PlainTuning:
    """How a plain surface is recognised and continued. Roughness is the rim's distance from a smooth line."""

    band: int = 10  # pixels from which the grain is taken, as far as they are like the rim
    cells: int = 24  # along one depth of the hole: the rim is judged by the means of such squares
    least_cell: int = 4  # pixels
    smoothing: float = 3  # cells: what is broader than this is light and shade, and no roughness
    noise_share: float = 0.06  # of the variance in a cell: enough to tell a fine pattern from grain
    scatter: float = 2  # the factor by which one surface's roughness varies from place to place
    rough: float = 2.5  # a place that is rougher still by this much is no part of the surface
    # A triple is a mean roughness that is calm, one that passes in a gap, and the most that a place counts.
    at_once: tuple[float, float, float] = (1.1, 2.2, 5.5)  # the surface wins before anything is copied
    over_clutter: tuple[float, float, float] = (7, 10, 18)  # it wins if the copy is clutter
    clutter: float = 3  # a copy is clutter where it is so many times as rough as the rim
    floating: float = 0.01  # the share of a part that clutter may cover if it touches no edge at the rim
    rooted: float = 0.25  # the same if it does
    speck_share: float = 0.6  # of the rim near it: what covers less is a speck, and is left out
    line_area: float = 1.5  # cells over which the direction of an edge is measured
    straightness: float = 0.85  # from 0 to 1: how well its slopes must agree for it to go on into the hole
    line_miss: tuple[float, float] = (1, 0.06)  # cells and radians by which a line's two ends may disagree
    line_width: int = 4  # cells that are left to copying
    least_share: float = 0.45  # of a hole: with less of it plain, all is copied
    least_depth: float = 0.25  # of the hole's depth: a part at the picture's border needs only that
    disagreement: float = 8  # the deviation among the rim's colours beyond which they are not one surface
    unbroken: float = 0.96  # the share of a rim that must be free of edges for that not to count
    agreeing: float = 0.9  # the share of a part that must stay under it
    levelling: float = 16  # the variance of the rim's places, in pixels, at which half of a slope is believed
    grain_size: float = 3  # pixels: what is finer is grain
    outlier: float = 5  # in medians of the grain: a pixel that differs more is something else


PLAIN = PlainTuning()


@dataclass(frozen=True)
class Searching:
    """The work done on aligning."""

    sites: float  # along one depth of the hole
    points: int  # of each site's evidence
    rounds: int  # of fitting every site and mixing their sources
    sharp_rounds: int  # the last of those, which go by a mosaic of the sources and not by their mix
    poses: int  # searched for by a site in a round
    found: int  # of the warps that this search finds, those that are fitted in full
    taken: int  # the same for the warps of other sites
    kept: int  # sources of a site
    mixed: int  # of those, the ones with the largest shares, which make the mix
    cells: float  # places that the search tries along one depth
    # How far the best source is preferred to a mix of several. After a long search it is more often right.
    boldness: float


@dataclass(frozen=True)
class Effort:
    """The work done on one hole."""

    structure: Schedule  # `patch` at the coarsest scale
    passes: int  # of matching and voting, at each scale
    large_passes: int  # the same at a scale where the hole is large, and its layout long settled
    search: Searching | None = None  # without it, small patches do all the work


EFFORT = {
    Quality.FAST: Effort(
        Schedule(
            Grouping(size=14, members=16, stride=7, window=(32, 32), handicap=80),
            rounds=5,
            steps=8,
            levels=(12, 1.5),
            colour_every=2,
        ),
        passes=2,
        large_passes=1,
    ),
    Quality.BALANCED: Effort(
        Schedule(
            Grouping(size=16, members=32, stride=7, window=(48, 48), handicap=80),
            rounds=5,
            steps=8,
            levels=(12, 1.5),
            colour_every=2,
        ),
        passes=3,
        large_passes=2,
        search=Searching(
            sites=2.8,
            points=256,
            rounds=4,
            sharp_rounds=2,
            poses=1,
            found=4,
            taken=12,
            kept=10,
            mixed=6,
            cells=20,
            boldness=1.3,
        ),
    ),
    Quality.BEST: Effort(
        Schedule(
            Grouping(size=16, members=32, stride=5, window=(48, 48), handicap=80),
            rounds=8,
            steps=10,
            levels=(12, 1.5),
            colour_every=1,
        ),
        passes=5,
        large_passes=3,
        search=Searching(
            sites=3.7,
            points=448,
            rounds=9,
            sharp_rounds=6,
            poses=2,
            found=8,
            taken=20,
            kept=14,
            mixed=4,
            cells=24,
            boldness=2,
        ),
    ),
}
