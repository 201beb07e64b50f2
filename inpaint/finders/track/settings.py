"""The tuned constants of the tracker.

Pixels are those of the window around the object, and a *size* is the side of a box that would suit it.
The network was trained with the first three groups, so a change to them calls for training it again.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class TrackSettings:
    # The window.
    size: float = 88.0  # pixels to which an object is scaled: limbs show, and a frame takes little time
    box_fill: float = 0.45  # the share of its box that a usual object fills
    most_zoom: float = 3.0  # enlarging a tiny object further would only spread its noise
    zoom_slack: float = 1.2  # the zoom is kept until it is off by this factor, since each change blurs
    room: float = 0.45  # sizes around the object, for a limb to swing out and to see the background
    first_room: float = 1.0  # the same while its speed is unknown
    most_pixels: int = 100_000  # bounds the time for a long, thin object

    # Motion.
    ahead: int = 6  # frames; by then even a slow object has moved off some of its background
    points: int = 100  # that are followed in a window
    for_perspective: int = 36  # points that must agree before eight numbers are fitted to them, and not four
    fewest_points: int = 8  # points; with fewer, the whole frame's motion is the better guess
    flat: float = 1.5e-4  # OpenCV's measure of detail, below which a point cannot be followed
    camera_error: float = 1.0  # pixels by which a point of the background may miss the camera's motion
    still_camera: float = 0.12  # pixels; less is noise, and following it would blur the background
    surprise: float = 0.6  # sizes off the expected place at which a match must be twice as good
    fewest_moving: int = 6  # pixels on which a speed is measured
    match_noise: float = 30.0  # squared levels; a smaller error says nothing about a match
    speed_rate: float = 0.3  # share of the speed that each frame renews

    # Memory. A rate is the share that one frame renews, if the object is in full view.
    shape_rate: float = 0.2
    color_rate: float = 0.1
    surroundings_rate: float = 0.5  # quick, since they change as the object moves
    background_rate: float = 0.15
    growth_rate: float = 0.2  # of its usual area, besides the spreading of its own pixels
    spreading: float = 1.15  # the most by which those may change that area in one frame
    shrink_rate: float = 0.05  # slower: what looks like shrinking is more often something in front
    present: float = 0.3  # probability from which a pixel is kept out of the background
    young_frames: int = 8  # in which the cut-out settles, and the object's own colours are noted
    clearance: int = 3  # pixels around the object that are not trusted to be background
    background_trust: float = 0.97  # is left after each frame for which a moving camera has not seen it
    loosest: float = 0.2  # at first, so much less of the box may be the object
    seen_share: float = 0.7  # a pixel that a motion mixes from less of what was seen counts as unseen
    rare_color: float = 3e-5  # share of the pixels; a colour that is rarer on both sides says nothing
    least_noise: float = 1.5  # levels
    hidden_share: float = 0.06  # of its usual area, below which it counts as hidden
    stir: float = 0.07  # sizes that it must move against the background before the network loses its box
    stir_memory: float = 0.98  # of that distance is kept each frame, so that noise cannot add up to it

    # The mask. A missed pixel leaves a ghost, and an extra one costs little.
    sure: float = 0.5  # probability that a piece must reach somewhere
    likely: float = 0.25  # probability down to which such a piece extends
    half_hidden: float = 0.6  # of its usual area; with less in view, a piece may lie further off
    limb_gap: float = 0.2  # sizes from the main piece, within which another is taken for a limb
    widest_gap: float = 0.7  # the same for a piece that something in front may have cut off,
    expected: float = 0.25  # which is one that lies where the object's recent masks average this
    most_area: float = 2.0  # times its usual area; more is something else that has been taken in
    bound_blur: float = 4.0  # pixels over which it is expected, when the mask is cut down to that
    shadow_gap: float = 0.5  # sizes between the object and its shadow, as when it jumps
    shadow_blur: float = 2.0  # pixels over which its brightness is judged
    shadow_doubt: float = 3.0  # times more that being too bright counts for all of it than for a pixel
    travel: float = 0.3  # sizes that it must go before the cut-out is trusted, and its box no longer masked
    changed: float = 0.65  # on the scale of the cues: about four times the noise
    calm: float = 0.02  # share of the window; if more has changed, the background itself is restless
    speck: int = 20  # pixels, after growing by one; less is noise
    largest_flung: float = 0.06  # square sizes; anything larger is somebody else
    margin: float = 0.05  # sizes by which it is grown
    least_margin: float = 3.0  # pixels of the frame, for the codec's ringing around a small object

    # Losing it, and finding it again.
    settled: int = 2  # frames, after which the cut-out is good enough to keep
    full_view: float = 0.8  # of its usual area
    blink: int = 2  # frames for which it may be hidden, and still be masked where it is expected
    at_border: float = 0.1  # sizes from the picture's edge
    search_every: int = 3  # frames
    templates: int = 3  # besides the first
    patience: float = 4.0  # seconds for which it is looked for
    likeness: float = 0.4  # of the colours, from 0 to 1, for what turns up to be taken for it
    template_every: int = 10  # frames between the pictures by which it is recognised
    template_size: float = 20.0  # pixels; so coarse that a change of pose matters little
    search_reach: int = 10  # sizes around the place where it was last seen
    template_rim: int = 2  # pixels of a pattern
    own_contrast: float = 0.4  # a match must stand out from its rim by this share of what the object did
    rival_share: float = 0.45  # a match may have this share of the error of the best wrong place
    retrace: int = 20  # frames that are gone back over once it is found, for the part that came out first

    # Doubts. The usual area is the median of the masks before.
    doubt_seconds: float = 0.5  # oddities that are nearer than this make one doubt
    strained: float = 1.55  # times the tracker's own usual area, before any is cut off
    crowded: float = 0.25  # the same for other things that move beside it,
    beside: float = 0.45  # within so many roots of that area
    swollen: float = 1.75  # times the usual area
    shrunk: float = 0.45
    jump: float = 1.0  # roots of that area, by which the mask's middle leaves its course in one frame

    # Grey footage. The network leans on colour, so texture and tone are made to stand in for it.
    grey: float = 2.0  # levels by which chroma varies, below which a frame has none
    tint_blur: float = 1.5  # pixels of the frame: what is finer is texture
    texture_tint: float = 22.0  # levels of chroma for each e-fold of texture
    tone_tint: float = 0.33  # for each level of brightness

    # Reading.
    frame_side: int = 640  # pixels of the longer side to which frames are reduced,
    least_box: int = 128  # unless that would make a box's side shorter than this
    thumbnail_pixels: int = 6000  # on which the motion of the whole picture is measured
    thumbnail_error: float = 0.4  # its pixels, by which the background may miss that motion
    flash: int = 2  # frames that may differ from those around them without making a cut
    first_block: int = 64  # frames kept at once for going backwards; each block is twice the last,
    largest_block: int = 512  # up to this, since each costs a seek


SETTINGS = TrackSettings()
