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
    ahead: int = 4  # frames; by then even a slow object has moved off some of its background
    camera_error: float = 1.0  # pixels by which a point of the background may miss the camera's motion
    still_camera: float = 0.12  # pixels; less is noise, and following it would blur the background
    surprise: float = 0.6  # sizes off the expected place at which a match must be twice as good
    speed_rate: float = 0.3  # share of the speed that each frame renews

    # Memory. A rate is the share that one frame renews, if the object is in full view.
    shape_rate: float = 0.2
    color_rate: float = 0.1
    surroundings_rate: float = 0.5  # quick, since they change as the object moves
    growth_rate: float = 0.25  # of its usual area
    shrink_rate: float = 0.05  # slower: what looks like shrinking is more often something in front
    young_frames: int = 8  # in which the cut-out settles, and the object's own colours are noted
    clearance: int = 3  # pixels around the object that are not trusted to be background
    background_trust: float = 0.97  # is left after each frame for which a moving camera has not seen it
    hidden_share: float = 0.06  # of its usual area, below which it counts as hidden
    stir: float = 0.07  # sizes that it must move against the background before its box is given up
    stir_memory: float = 0.98  # of that distance is kept each frame, so that noise cannot add up to it

    # The mask. A missed pixel leaves a ghost, and an extra one costs little.
    sure: float = 0.5  # probability that a piece must reach somewhere
    likely: float = 0.25  # probability down to which such a piece extends
    half_hidden: float = 0.6  # of its usual area; with less in view, its remembered shape is masked too
    margin: float = 0.07  # sizes by which it is grown
    least_margin: float = 3.0  # pixels of the frame, for the codec's ringing around a small object

    # Losing it, and finding it again.
    patience: float = 4.0  # seconds for which it is looked for
    likeness: float = 0.4  # of the colours, from 0 to 1, for what turns up to be taken for it
    unchanged: float = 0.25  # on the scale of the cues: about the noise
    keepsake_every: int = 10  # frames between the pictures by which it is recognised
    keepsake_size: float = 20.0  # pixels; so coarse that a change of pose matters little
    rival_share: float = 0.45  # a match may have this share of the error of the best wrong place
    retrace: int = 20  # frames that are gone back over once it is found, for the part that came out first
    repeat_level: int = 3  # levels of 255; a frame that differs nowhere by more is a repeat

    # Reading.
    frame_side: int = 640  # pixels of the longer side to which frames are reduced,
    least_box: int = 128  # unless that would make a box's side shorter than this
    flash: int = 2  # frames that may differ from those around them without making a cut
    first_block: int = 64  # frames kept at once for going backwards; each block is twice the last,
    largest_block: int = 2048  # up to this, and costs one more decoding of all that comes before it


SETTINGS = TrackSettings()
