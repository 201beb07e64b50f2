"""The tuned constants of ``texture``. Values are on a scale of 0 to 255."""

from dataclasses import dataclass

from inpaint.core.choices import Quality
from inpaint.methods.patch.settings import Grouping, Schedule


@dataclass(frozen=True)
class TextureTuning:
    """What is the same at every quality."""

    size: int = 8  # a copied patch's side, in pixels of each scale
    coarse_depth: float = (
        14  # pixels: the picture is halved until the hole is no deeper, and `patch` can span it
    )
    context: float = 5  # the margin searched around a hole, in hole depths
    context_range: tuple[int, int] = (48, 1000)  # the limits of that margin in pixels, for time and memory
    colour: float = 2.0  # the gain on colour differences
    grain: tuple[float, float] = (1.5, 3.0)  # the gains on the fine and the broader grain
    grain_lift: float = 1.18  # asks for more grain than is wanted: a blurred target favours calm sources
    filled_weight: float = 0.5  # in a comparison, a filled pixel's weight beside a known one's
    remoteness: float = 0.2  # the share added to a source's distance for each hole depth that it lies away
    reuse: float = 0.2  # the share added to it, in each pass, for every further copy made of it
    selectivity: float = 2.0  # a poor match (the third quartile) votes exp(-this) as much as an exact one
    vote_taper: float = 1.0  # a patch's edge votes exp(-this) as much as its middle
    last_taper: float = 14.0  # the same for the last vote, where averaging would blur
    light: float = 2.0  # in medians of the mismatch at the rim: how much of it is put down to the light
    fade: float = 1.5  # pixels over which the rest of it fades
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
