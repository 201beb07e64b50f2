"""The tuned constants of ``patch``. Levels and distances are on a scale of 0 to 255."""

from dataclasses import dataclass

from inpaint.core.choices import Quality


@dataclass(frozen=True)
class PatchTuning:
    """What is the same at every quality."""

    # Patches are compared after a mild high-pass filter, with the response (Laplacian + floor)^order.
    # What a group fails to explain is smooth, not white; unfiltered, the fill would be flat and blocky.
    whitening_order: float = 0.25
    whitening_floor: float = 0.05
    prediction_share: float = 0.65  # the closing pass's weight beside the rounds': their errors differ
    taper: float = 0.4  # a patch's edge counts exp(-taper) as much as its middle
    vote_taper: float = 1.5  # the same, for a predicted patch
    trust: float = 0.25  # a filled pixel's weight in matching, beside a known one's
    colour: float = 2.0  # the gain on colour differences: they are small, but tell objects apart
    guides: int = 3  # the principal components that the groups are made on; the others follow
    wide_depth: float = 5.5  # pixels from the nearest known one, beyond which damage needs larger patches
    wide_share: float = 0.02  # the share of the damage that must be so deep


TUNING = PatchTuning()


@dataclass(frozen=True)
class Grouping:
    """How groups of similar patches are drawn."""

    size: int  # a patch's side in pixels, at most 16
    members: int  # patches in a group, a multiple of 16
    stride: int  # pixels between reference patches
    window: tuple[int, int]  # the rows (a multiple of 4) and columns (of 16) searched in a frame
    handicap: float = 0.0  # the squared distance added to a wholly missing patch
    frames: int = 1  # the frames searched


@dataclass(frozen=True)
class Schedule:
    """The work done on one tile."""

    grouping: Grouping
    rounds: int  # each groups anew, thresholds, and solves
    steps: int  # conjugate-gradient steps in a round
    levels: tuple[float, float] = (20.0, 2.0)  # the threshold of the first and last round, per pixel
    colour_every: int = 99  # rounds between those that move the colour too; the last always does
    second: Grouping | None = None  # of another size: small patches follow edges, large ones texture
    prediction: Grouping | None = None  # the groups of the closing pass, if there is one

    @property
    def extent(self) -> tuple[int, int]:
        """The height and width that a search window takes up."""
        groupings = [each for each in (self.grouping, self.second, self.prediction) if each]
        rows, columns = (max(each.window[axis] + each.size for each in groupings) for axis in (0, 1))
        return rows, columns


THIN = {
    Quality.FAST: Schedule(
        Grouping(size=10, members=16, stride=9, window=(16, 16)), rounds=3, steps=7, levels=(14, 3)
    ),
    Quality.BALANCED: Schedule(
        Grouping(size=12, members=32, stride=11, window=(24, 32)),
        rounds=6,
        steps=6,
        colour_every=4,
        prediction=Grouping(size=7, members=96, stride=3, window=(32, 32)),
    ),
    Quality.BEST: Schedule(
        Grouping(size=7, members=16, stride=4, window=(80, 80)),
        rounds=20,
        steps=6,
        levels=(30, 2),
        colour_every=4,
        second=Grouping(size=12, members=32, stride=15, window=(32, 32)),
        prediction=Grouping(size=7, members=192, stride=2, window=(64, 64)),
    ),
}
WIDE = {
    Quality.FAST: Schedule(
        Grouping(size=16, members=16, stride=10, window=(32, 32), handicap=80),
        rounds=4,
        steps=8,
        levels=(16, 2.5),
    ),
    Quality.BALANCED: Schedule(
        Grouping(size=16, members=32, stride=8, window=(48, 48), handicap=80),
        rounds=7,
        steps=8,
        colour_every=3,
    ),
    Quality.BEST: Schedule(
        Grouping(size=16, members=48, stride=6, window=(64, 64), handicap=80),
        rounds=14,
        steps=12,
        colour_every=2,
    ),
}
CLIP = {
    Quality.FAST: Schedule(
        Grouping(size=16, members=16, stride=15, window=(4, 16), frames=7), rounds=4, steps=5, levels=(12, 2)
    ),
    Quality.BALANCED: Schedule(
        Grouping(size=16, members=16, stride=13, window=(8, 16), frames=11),
        rounds=8,
        steps=6,
        levels=(15, 1.5),
        colour_every=4,
    ),
    Quality.BEST: Schedule(
        Grouping(size=14, members=32, stride=10, window=(8, 16), frames=15),
        rounds=12,
        steps=8,
        levels=(15, 1.5),
        colour_every=3,
    ),
}
