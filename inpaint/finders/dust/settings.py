"""How readily a mark is taken for dust."""

from dataclasses import dataclass

from inpaint.core.choices import Sensitivity


@dataclass(frozen=True)
class DustSettings:
    """The defaults are for ``--sensitivity normal``. Odds are log-odds, and a level is 1/255 of white."""

    outline: float = -1.5  # odds at a mark's edge; under even, since a rim that is left spoils the fill
    rough_cost: float = 0.1  # odds taken off a speck for each doubling of the roughness around it
    bulk_cost: float = 0.35  # and as much again for each doubling of its area
    night_cost: float = 3.5  # odds taken off a light mark in a picture that may be of stars
    slender_gain: float = 0.0  # odds added to a scratch for each doubling of its slenderness
    sure: float = 1.3  # odds that a scene's own details seldom reach
    dusty_counts: tuple[float, float] = (3, 12)  # sure marks in a megapixel, from a clean scan to a dusty one
    clean_bar: float = 2.5  # odds that a mark needs in a picture with no other sign of dust
    blot_bar: float = 2.5  # and the least that a large blob needs there, at any sensitivity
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
        slender_gain=1.0,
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
