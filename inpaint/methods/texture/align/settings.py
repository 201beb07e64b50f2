"""The tuned constants of aligning. Values are on a scale of 0 to 255, and pixels are those it works on."""

from dataclasses import dataclass


@dataclass(frozen=True)
class AlignTuning:
    """What is the same at every quality that aligns. A depth is that of the hole."""

    # Pixels: the picture is halved until the hole is no deeper than the second. A hole that is shallower
    # than the first gets sites as large as if it were that deep.
    depths: tuple[int, int] = (36, 72)
    thinnest: float = 6  # pixels of depth: small patches span a thinner leftover as well, and sooner

    # A site's evidence. A pair is for the first round and the last.
    reach: float = 2.0  # in depths: far enough to see both sides of the hole from its middle
    decay: float = 1.5  # a pixel's chance to be drawn falls with its squared distance to this power
    cores: tuple[float, float] = (15, 8)  # pixels within which it hardly falls
    start_trust: float = 0.02  # the structure's weight as evidence, beside a known pixel's
    trusts: tuple[float, float] = (0.2, 0.6)  # the same for the fill so far, where its sources agree
    trust_variance: float = 300  # the variance among the sources that halves it
    line: float = 7  # the weight added to a pixel on a strong line that heads for the site
    line_width: float = 10  # pixels by which that line may miss it
    faint_line: float = 4  # the slope under which a line is not strong
    boost: float = 1.0  # the most contrast that is given back to a mix, as a share of what it has
    boost_blur: float = 6  # pixels: broader shapes lose none by mixing

    # The weave.
    weave_blur: float = 1.0  # pixels: finer slopes are mostly noise
    weave_area: float = 3.0  # pixels over which slopes are averaged
    weave: float = 12  # the gain on differences of its square root, so that a dark wall's lines count too
    search_weave: float = 4  # the gain on its plain differences in the search

    # The search for sources.
    radius: float = 5  # in depths
    search_points: int = 64  # of the evidence: enough to propose a place, which the rest then judges
    search_remoteness: float = 0.08  # the share added to a squared distance for each depth away
    peaks: int = 5  # places taken for each pose
    peak_gap: int = 3  # the least number of places between them
    clearance: float = 6  # pixels from a source's centre to the nearest one that holds nothing
    wild: float = 0.6  # the share of the poses that are turned and sheared, not only zoomed a little
    pose_spread: tuple[float, float, float] = (0.32, 0.1, 0.05)  # of their log zoom, radians and shear
    mirrored: tuple[float, float] = (0.15, 0.03)  # the shares mirrored left to right, and upside down

    # What a site takes from others.
    passed: int = 7  # warps from each neighbour
    strangers: int = 16  # cells further off, whose two best warps are tried too
    kin: int = 6  # pairs of the best warps that are undone and chained
    screening: int = 4  # one point of the evidence in this many picks out those that are worth refitting

    # Fitting a warp.
    blurs: tuple[float, ...] = (3, 1.5, 0.7)  # pixels: a blurred picture draws a warp in from further off
    steps: int = 3  # at each blur
    stiffness: float = 0.01  # beside the mean curvature: holds back sliding along an edge
    damping: float = 0.1  # a squared slope: holds back all motion where there is only noise
    outlier: float = 2.5  # in mean differences: the most that one point may pull
    plain: int = 4  # of the best warps are also tried as mere shifts, which a wall seen head-on needs

    # The cost of a warp: its mean distance from the evidence, with these shares added.
    noise: float = 3.0  # the least distance of a point, so that noise does not decide between flat sources
    forgiven: float = 0.85  # of a source's mean difference in colour: this much is put down to the light
    # At the picture's border the evidence lies on one side, and cannot tell what a source brings into the
    # hole. The rim can. Inside the picture this would only keep out what belongs there, such as a window.
    rim: int = 2  # pixels
    familiar: float = 1  # in deviations of the rim's colours: one that is further from them is foreign
    foreign: float = 3.0  # the weight of that excess, beside the distance from the evidence
    distortion_fees: tuple[float, float] = (0.1, 0.3)  # times the distortion, and its square
    zoom_share: float = 0.5  # a log zoom's worth as distortion: unlike a shear, it keeps lines' directions
    most_distortion: float = 1.0  # a warp that bends more has found a likeness by chance
    mirror_fee: float = 0.2  # a mirror turns slanted lines the wrong way, and its symmetry catches the eye
    remoteness: float = 0.04  # for each depth away
    unseen_fee: float = 0.5  # times the share of the site's own pixels that the source does not know
    twins: float = 2.5  # pixels: sources that are nearer to each other count as one

    # Mixing the sources, at a boldness of 1.
    selectivity: float = 4  # a source's share falls with its cost to about this power
    ridge: float = 0.2  # keeps the least-squares shares from fitting the evidence's noise
    site_selectivity: float = 1.5  # a site's say falls with its error to this power

    # The mosaic, which shows one source at each pixel.
    shown: int = 3  # sources that each site offers
    span: float = 0.75  # in depths: how far from its site a source may be shown
    grain: float = 2.0  # the gain on differences in grain: a blurred mix favours calm sources
    grain_lift: float = 1.1  # asks for more grain than the mix has, for the same reason
    tile: int = 15  # pixels over which a source is compared with the mix
    straying: float = 0.5  # added to the log of that distance at the end of the span
    passes: int = 2  # of choosing; in each but the first, neighbours come to agree
    coherence: float = 0.7  # the weight of the mosaic so far in those, beside the mix
    feather: float = 0.8  # pixels over which one source gives way to the next

    # Joining the mosaic's sharpness with the mix, which errs less and has no seams.
    # Bands of detail: the blur in pixels that takes each away, and the most of it that the mosaic gives.
    bands: tuple[tuple[float, float], ...] = ((1, 0.8), (2.5, 0.5), (6, 0.3))
    gains: tuple[float, float] = (0.5, 2)  # the limits of what gives a band the mosaic's contrast
    agreement: float = 0.12  # the mix is sharp where the sources' variance is under this share of its own
    smudge: float = 8  # the most by which the broad shapes of a smooth source are changed
    masking: float = 2  # times a source's own variance: what its detail hides besides, squared
    structure_share: float = 0.35  # of the broad shapes, where the sources disagree
    # At the picture's border one source is less often right, so the mix and the structure count for more.
    open_bands: tuple[tuple[float, float], ...] = ((1, 0.65), (2.5, 0.3), (6, 0.1))
    open_structure_share: float = 0.6


ALIGN = AlignTuning()


@dataclass(frozen=True)
class LatticeTuning:
    """How a pattern that repeats all around a hole is recognised. A likeness is a correlation, up to 1."""

    depth: float = 144  # pixels: the picture is halved until the hole is no deeper, which keeps a fine mesh
    band: float = 0.3  # in depths: the width of the strip around the hole that is examined
    least_band: int = 16  # pixels
    noise: float = 2.0  # detail that is fainter than this is no pattern
    basis_likeness: float = 0.75  # at two short shifts that cross; a façade in perspective stays under it
    basis_overlap: float = 0.3  # the share of the strip on which those must be measured
    likeness: float = 0.55  # at any shift that is used, and around any pixel that is copied
    least_overlap: float = 0.04  # the same share for those shifts
    least_rim: float = 0.75  # the share of the rim that must follow the pattern
    selectivity: float = 4  # a shift's worth is what it covers, times its likeness to this power


LATTICE = LatticeTuning()
