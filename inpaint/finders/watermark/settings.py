"""What is taken for a shared watermark. Lengths are in pixels, and a level is 1/255 of white."""

from dataclasses import dataclass


@dataclass(frozen=True)
class WatermarkSettings:
    side: int = 1024  # the longer one of the reduced copies in which it is sought
    least_pictures: int = 5  # that have it; fewer cannot tell its opacity from their scenes
    faint: float = 3  # levels a pixel; a gentler slope says little by its direction
    agreement: tuple[float, float] = (2.6, 0.06)  # squared sum of directions over N: beyond a + bN, no chance
    least_edge: int = 6  # pixels of an edge on which the pictures agree
    least_edges: int = 80  # and of all the edges of a mark
    border: int = 4  # an edge so near the picture's own is a frame, or a flaw of cropping
    gap: float = 0.05  # of the longer side, between the parts of one mark
    most_marks: int = 3  # more are the tiles of one
    most_pixels: float = 2e6  # a larger mark is measured in reduced copies
    rounds: int = 4  # of weighing each picture by how plain its scene is
    reach: int = 6  # of a shadow or a glow from the mark's edges
    body: float = 0.4  # of its contrast, beyond which a pixel is surely part of it
    visible: float = 4  # levels by which a pixel of the mark changes a dark or a light scene
    second_ink: float = 0.08  # α below zero, which is how a shadow or an outline shows if one ink is assumed
    densest: float = 0.8  # α; behind more, the fill is better than the amplified noise
    scenes: tuple[int, ...] = (110, 235)  # levels; it is sought as it looks over each
    strength: tuple[float, float] = (0.5, 1.5)  # of its edges in a picture that has it, over the learned
    certainty: float = 8  # standard errors of that strength
    scaled_error: float = 0.4
    error: float = 0.05  # of the mark's own detail, which may be left as a ghost where the scene is plain


SETTINGS = WatermarkSettings()
