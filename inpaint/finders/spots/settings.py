"""What is taken for a spot. Lengths are in pixels of the reduced copy, and a depth is a natural logarithm."""

from dataclasses import dataclass


@dataclass(frozen=True)
class SpotSettings:
    side: int = 1536  # the longer one of the copy, at most
    black: float = 2  # levels of 255 that are added, to keep the logarithm off the noise of shadows
    smoothing: float = 0.8  # as a Gaussian width, against grain
    steps: int = 4  # of a fit
    noise: float = 0.001  # depth a pixel, by which even a clear sky varies
    around: int = 9  # over which a picture's roughness is taken
    radii: tuple[float, ...] = (2.5, 4, 6.5, 10, 16)  # at which spots are sought
    depths: tuple[float, float] = (0.012, 0.5)  # a fainter one does not show, and a darker one is a thing
    most_candidates: int = 200
    patience: int = 30  # candidates in a row that are no spots, after which no more are tried
    least_fit: float = 0.2  # the share of the slopes around it that a spot explains
    least_pictures: int = 5  # from one camera; in fewer, the scenes' own blobs do not average out
    shared: float = 5  # standard errors of its depth, without the two pictures that show it best
    widest: float = 2.2  # times the radius of the sure spots; a wider shade is the skies' own
    sure_fit: float = 0.55  # as `least_fit`, in one picture alone
    sure_steepness: float = 2.4  # the aperture's shadow has a rim, and a cloud's blob has none
    plain_fit: float = 0.8  # beyond which it needs no rim
    roughness: float = 0.005  # depth a pixel that may be left there: only a plain part can be judged
    company: int = 3  # sure spots, beside which a doubtful one of their size is taken too
    same_size: float = 0.2  # the share by which its radius may differ: one aperture makes them all
    blurs: tuple[float, ...] = (1, 0.7, 1.4, 2)  # times their learned size, which follows the aperture
    strengths: tuple[float, float] = (0.4, 2.5)  # times their learned depth, in a picture that has them
    leeway: float = 0.07  # by which that is expected to differ from 1, in the units of its standard error
    presence: float = 6  # standard errors of the spots' strength, in a picture that has them


SETTINGS = SpotSettings()
