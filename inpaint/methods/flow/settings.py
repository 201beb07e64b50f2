"""The tuned constants of ``flow``. Levels are on a scale of 0 to 255."""

from dataclasses import dataclass

from inpaint.core.choices import Quality


@dataclass(frozen=True)
class FlowSettings:
    # Time against quality.
    flow_pixels: int  # motion is measured on the largest halving of a crop with at most this many pixels,
    flow_share: float  # or with this share of the crop's, if that is more
    broad_flow_pixels: int  # in place of the first, around a broad hole in a large frame
    warps: int  # times that the brightness error is linearised; the small levels take a multiple
    last_warps: int  # the same at the finest level, which is most of the work
    sweeps: int  # relaxation sweeps for each warp
    reach: int  # frames ahead in which the background is looked for; memory grows with it
    key_every: int  # frames between those on which a made-up fill may be renewed
    invention_rate: float  # pixels a frame: a made-up fill is not renewed until it has been paid for
    aligns: bool  # whether past and future are warped onto each other before they are mixed

    # Motion.
    smoothness: float = 3.0  # levels of brightness error that a change of one pixel in the flow is worth
    bend: float = 0.05  # pixels; smaller changes between neighbours' flows are not taken for an object's edge
    noise: float = 2.0  # levels; larger brightness errors count for less and less
    align_smoothness: float = 10.0  # stiffer: past and future differ by a drift, not by objects
    align_share: float = 0.25  # and measured on fewer pixels than the motion
    lost_contrast: float = 0.12  # an error over this share of the contrast calls for a second try,
    shift_gain: float = 0.7  # which is taken if it leaves less than this share of that error
    clean_contrast: float = 0.06  # under this share nothing is uncovered, and the flow back is the inverse
    still_gain: float = 1.05  # a flow that lowers the error by less than this factor is only noise
    plain_gain: float = 1.25  # the same where there is little but noise, which a flow can partly fit

    # Cuts. On real clips, true neighbours are well within these limits and unrelated frames are beyond one.
    cut_level: float = 4.0  # levels; a smaller blurred error after the motion is never a cut
    cut_grain_level: float = 12.0  # the same for an error that looks like noise,
    grain_share: float = 0.65  # which is one of which a blur leaves less than this
    cut_contrast: float = 0.36  # the error, over the frames' own contrast
    cut_round_trip: float = 2.0  # pixels by which the flow there and back fails to return
    cut_overlap: float = 0.2  # share of the pixels that still have a partner after the motion

    # Mixing. Doubt is in squared levels.
    rim: int = 2  # pixels around the hole on which what is carried is checked against what is known
    largest_shift: float = 30.0  # levels; a greater error on the rim is an object, not a change of light
    tolerance: float = 20.0  # doubt per frame that is put down to noise, and not counted
    noise_margin: float = 2.0  # or this many times the rim's median, in a noisier clip
    step_doubt: float = 50.0  # for each frame that a point has been carried: the nearer source wins
    smooth_doubt: float = 4000.0  # at which the carried picture and a smooth fill count the same
    fade: int = 8  # frames over which a background that comes within reach is faded in

    # Making up what is never seen.
    invented_age: float = 1e5  # frames; anything really seen is preferred to what was made up
    invented_doubt: float = 12.0  # times its doubt: once it is disturbed, a smooth fill soon does better
    trusted_doubt: float = 200.0  # what is carried with more is not drawn on
    hopeless_doubt: float = 1500.0  # what is carried with more is no better than a made-up fill
    worth_inventing: float = 0.15  # share of the hole; less is filled smoothly, and not renewed
    longest_rest: int = 100  # frames after which even the largest fill counts as paid for
    lasting: int = 8  # frames that a shot must go on for, to be worth a fill so soon after another
    stale_doubt: float = 20.0  # gathered since it was made, on average
    dissolve: int = 4  # frames from the old fill to the new

    def flow_size(self, area: int) -> float:
        """The most pixels on which the motion in a crop of this ``area`` is measured."""
        return max(self.flow_pixels, self.flow_share * area)


SETTINGS = {
    Quality.FAST: FlowSettings(
        flow_pixels=8_000,
        flow_share=0.02,
        broad_flow_pixels=8_000,
        warps=2,
        last_warps=2,
        sweeps=5,
        reach=32,
        key_every=8,
        invention_rate=150,
        aligns=False,
    ),
    Quality.BALANCED: FlowSettings(
        flow_pixels=40_000,
        flow_share=0.07,
        broad_flow_pixels=16_000,
        warps=3,
        last_warps=2,
        sweeps=6,
        reach=32,
        key_every=4,
        invention_rate=400,
        aligns=True,
    ),
    Quality.BEST: FlowSettings(
        flow_pixels=250_000,
        flow_share=0.3,
        broad_flow_pixels=250_000,
        warps=5,
        last_warps=5,
        sweeps=12,
        reach=64,
        key_every=4,
        invention_rate=10_000,
        aligns=True,
    ),
}
