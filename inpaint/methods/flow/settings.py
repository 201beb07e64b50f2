"""The tuned constants of ``flow``. Levels are on a scale of 0 to 255."""

from dataclasses import dataclass

from inpaint.choices import Quality


@dataclass(frozen=True)
class FlowSettings:
    flow_pixels: int  # motion is measured at the largest halving of the crop with at most this many
    flow_share: float  # or with this share of its pixels, if that is more
    warps: int  # times the brightness error is linearised again, per level
    sweeps: int  # Gauss-Seidel sweeps per warp
    reach: int  # frames ahead in which the background is looked for; memory grows with it

    smoothness: float = 3.0
    bend: float = 0.05
    blur: float = 0.6
    mostly: float = 0.5
    effort: int = 3
    grow: float = 1.0
    noise: float = 2.0
    ring: int = 2
    gain: float = 1.0
    step_doubt: float = 50.0
    power: float = 1.0
    spatial: float = 4000.0
    tolerance: float = 20.0
    smallest: int = 8
    invented_age: float = 1000.0
    fade: int = 8
    cut_level: float = 4.0
    cut_contrast: float = 0.4
    cut_overlap: float = 0.2
    cut_round_trip: float = 2.0
    still_gain: float = 1.05


SETTINGS = {
    Quality.FAST: FlowSettings(flow_pixels=8_000, flow_share=0.02, warps=2, sweeps=6, reach=32),
    Quality.BALANCED: FlowSettings(flow_pixels=40_000, flow_share=0.07, warps=2, sweeps=6, reach=32),
    Quality.BEST: FlowSettings(flow_pixels=250_000, flow_share=0.3, warps=5, sweeps=12, reach=64),
}
