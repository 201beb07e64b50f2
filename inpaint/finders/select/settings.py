"""The tuned constants of ``--select``. A *size* is the root of the object's area."""

from dataclasses import dataclass


@dataclass(frozen=True)
class SelectSettings:
    # One picture.
    side: int = 1024  # pixels of the square that the model was trained on
    least_side: int = (
        448  # a small picture is looked at more quickly, at twice its own side but at least this
    )
    clear: float = 0.6  # share of the pixels that may be the object which the model must be sure of
    largest: float = 0.5  # of the picture; more is likely to be the background
    piece_gap: float = 0.3  # sizes from the piece that was clicked, within which another belongs to it
    speck: float = 0.01  # of the largest piece

    # The mask. A missed pixel leaves a halo, and an extra one costs little.
    margin: float = 0.035  # of the side of its box, by which it is grown in a picture,
    moving_margin: float = 0.05  # and in a clip, which the model sees less finely
    coarseness: float = 0.0015  # of the picture's side: how far the model's edge may be off
    least_margin: float = 3.0  # pixels, for a soft edge and the codec's ringing
    working_size: int = 150  # pixels; a larger object is reduced, to find its margin and shadow

    # The shadow.
    foot: float = 0.3  # of the object's height, above and below its lowest point, in which it is sought
    longest_shadow: float = 3.0  # heights
    largest_shadow: float = 1.5  # times the object's area
    shadow_chance: float = 0.5  # in a clip. The rest are for a picture
    faint: float = 0.12  # share of the ground's light that its edge lacks,
    deep: float = 0.2  # and that its core lacks,
    deep_share: float = 0.3  # which is this much of it
    same_hue: float = 0.1  # chroma over brightness
    plain: float = 0.14  # share by which the ground around it may vary; on busy ground it cannot be told
    shadow_gap: float = 0.2  # sizes from the object

    # Following.
    window_side: int = 224  # pixels; the model attends in tiles of this side, and a larger window is padded
    room: float = 1.9  # times the object's sides that the window shows
    widest: float = 1.5  # ratio of the window's sides
    least_window: float = 96.0  # pixels of the frame
    shrink_rate: float = 0.1  # share by which the window follows a smaller mask: it may be partly hidden
    speed_rate: float = 0.3  # share of the speed that a frame renews
    widening: float = 1.06  # of the window, for each frame in which the object does not show
    most_widening: float = 3.0
    memories: int = 2  # besides the first
    good_score: float = 0.75  # the model's own; a mask with less, or with less area, is trusted less
    poor_score: float = (
        0.45  # with less there is a doubt, and the mask is kept to where the object is expected,
    )
    expected: float = 1.3  # which is this many times its sides
    likely: float = 0.15  # probability down to which the mask extends


SETTINGS = SelectSettings()
