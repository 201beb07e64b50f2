"""What is remembered of one object, and how each new frame is held against it."""

from copy import copy
from dataclasses import dataclass, replace
from typing import NamedTuple

import cv2
import numpy as np

from inpaint.core.boxes import bounds
from inpaint.masks.find.track.colors import belonging, color_bins, histogram
from inpaint.masks.find.track.cues import Comparison, Cues, distance_cue
from inpaint.masks.find.track.motion import camera_motion, dense_flow, object_shift, pulled
from inpaint.masks.find.track.settings import SETTINGS
from inpaint.masks.find.track.window import Pyramid, Window, corners, grown, moved, polygon, shift, warp

_PRESENT = 0.3  # probability from which a pixel counts towards the object's extent
_LOOSEST = 0.2  # at first, so much less of the box may be the object
_FEWEST_MOVING = 6  # pixels on which a speed is measured


class Neighbour(NamedTuple):
    """A frame, and roughly how the whole of it moves on the way to the present one."""

    frame: Pyramid
    motion: np.ndarray


@dataclass(frozen=True)
class Layers:
    """Pictures of one window. The floats run from 0 to 1."""

    window: Window
    mask: np.ndarray  # the probability that the object shows
    shape: np.ndarray  # the mean of its recent masks, which outlasts something passing in front
    looks: np.ndarray  # the mean of its recent pictures
    background: np.ndarray  # as it was last seen,
    trust: np.ndarray  # if it was


class Look(NamedTuple):
    """A new frame as far as it is understood before the object is cut out of it."""

    frame: Pyramid
    cues: Cues
    layers: Layers  # the old ones, moved to where they are expected
    picture: np.ndarray
    bins: np.ndarray
    camera: np.ndarray  # the background's motion
    drift: np.ndarray  # (x, y): what that comes to at the object
    step: np.ndarray  # (x, y): the object's motion as a whole
    flow: np.ndarray  # (h, w, 2): the way back from each pixel, besides that step


class Follower:
    """For each frame, call `look` and then `learn`. Lengths are in pixels of the frame."""

    def __init__(self, frame: Pyramid, outline: np.ndarray) -> None:
        """``outline`` is the (4, 2) corners of a box around the object."""
        self.frame, self.age = frame, 0
        self.box: np.ndarray | None = outline  # masked whole for as long as the object has not moved
        self.extent = outline  # points around its mask and shape
        self.usual_area = SETTINGS.box_fill * float(np.prod(np.ptp(outline, axis=0)))
        self.in_view = 1.0  # the share of that area which shows
        self.speed, self.stirred = np.zeros(2), np.zeros(2)  # both against the background
        window = self._window(outline, SETTINGS.first_room)
        mask, picture = polygon(moved(outline, window.inward), window.shape), window.show(frame)
        self.layers = Layers(window, mask, mask, picture, picture, 1 - mask)
        bins = color_bins(picture)
        self.colors = self.first_colors = histogram(bins, mask)
        self.surroundings = histogram(bins, 1 - mask)

    @property
    def size(self) -> float:
        return float(np.sqrt(self.usual_area / SETTINGS.box_fill))

    @property
    def is_hidden(self) -> bool:
        return self.in_view < SETTINGS.hidden_share

    def look(self, frame: Pyramid, guess: np.ndarray, later: Neighbour | None) -> Look:
        """``guess`` is roughly the motion from the last frame to this one."""
        old, centre = self.layers, self.extent.mean(axis=0)
        step = moved(centre, guess) - centre + self.speed
        room = SETTINGS.room + 0.5 * np.hypot(*self.speed) / self.size if self.age else SETTINGS.first_room
        window = self._window(self.extent + step, min(room, SETTINGS.first_room), old.window.zoom)
        now = window.show(frame)
        bins = color_bins(now)

        def carried(values: np.ndarray, motion: np.ndarray, flags: int = cv2.INTER_LINEAR) -> np.ndarray:
            return warp(values, window.inward @ motion @ old.window.outward, window.shape, flags=flags)

        avoid = grown(carried(np.maximum(old.mask, old.shape), shift(step)), 5) > _PRESENT
        camera = camera_motion(window, now, self.frame, guess, avoid)
        drift = moved(centre, camera) - centre
        step = drift + self.speed
        if not self.is_hidden:
            step = step + self._correction(window, now, step, carried(old.mask, shift(step)))

        by_camera, by_step = window.show(self.frame, camera), window.show(self.frame, shift(step))
        scene_flow, object_flow = dense_flow(now, by_camera), dense_flow(now, by_step)
        with_camera, mask = carried(old.mask, camera), carried(old.mask, shift(step))
        compare = Comparison(now, by_camera)
        scene_misfit = compare.misfit(pulled(by_camera, scene_flow))
        object_misfit = compare.misfit(pulled(by_step, object_flow))
        # Both flows as the way back besides the camera's motion, and for each pixel the one that fits.
        apart = ((step - drift) * window.zoom).astype(np.float32)
        as_object = cv2.blur(object_misfit - scene_misfit, (5, 5)) < 0
        across, down = (
            np.where(as_object, object_flow[..., k] - apart[k], scene_flow[..., k]) for k in (0, 1)
        )

        # The last frame shows the background, except where the object stood in it.
        stood = with_camera if self.box is None else np.maximum(with_camera, self._box_in(window, camera))
        covered = grown(stood, SETTINGS.clearance) > _PRESENT
        kept = 1.0 if np.array_equal(camera, np.eye(3)) else SETTINGS.background_trust
        shown = self.frame.covers(window.inward @ camera, window.shape)
        trust = carried(old.trust, camera)
        trust = np.where(covered, trust * kept * (carried((old.trust > 0).astype("f"), camera) > 0.7), shown)
        background = cv2.copyTo(
            carried(old.background, camera, cv2.INTER_CUBIC), covered.view("u1"), by_camera.copy()
        )

        after, is_seen_after = now, np.zeros(window.shape, bool)
        if later is not None:
            back = camera_motion(window, now, later.frame, later.motion, avoid)
            after = window.show(later.frame, back)
            is_seen_after = later.frame.covers(window.inward @ back, window.shape) > 0

        shape, looks = carried(old.shape, shift(step)), carried(old.looks, shift(step))
        brightness, red, blue = cv2.split(now.astype(np.float32) - 128)
        cues = Cues(
            brightness=(brightness - brightness.mean()) / (2 * brightness.std() + 20),
            red=np.tanh((red - red.mean()) / 30),
            blue=np.tanh((blue - blue.mean()) / 30),
            with_object=pulled(mask, object_flow),
            object_misfit=object_misfit,
            with_scene=pulled(with_camera, scene_flow),
            scene_misfit=scene_misfit,
            with_camera=with_camera,
            camera_misfit=compare.misfit(by_camera),
            off_camera=distance_cue(across, down),
            off_object=distance_cue(across + apart[0], down + apart[1]),
            speed=float(distance_cue(*apart)),
            background_trust=trust,
            unlike_background=compare.unlike(background, trust > 0),
            over_background=compare.over(background, trust > 0),
            unlike_later=compare.unlike(after, is_seen_after),
            over_later=compare.over(after, is_seen_after),
            shape=shape,
            unlike_itself=compare.unlike(looks, shape > 0.1),
            recent_colors=belonging(bins, self.colors, self.surroundings),
            first_colors=belonging(bins, self.first_colors, self.surroundings),
            box=self._box_in(window, shift(step)),
            youth=0.6**self.age,
            in_view=self.in_view,
        )
        layers = Layers(window, mask, shape, looks, background, trust)
        return Look(frame, cues, layers, now, bins, camera, drift, step, object_flow)

    def learn(self, look: Look, mask: np.ndarray) -> None:
        """Take the object to be where the (h, w) probabilities ``mask`` say."""
        window = look.layers.window
        mask = mask * look.frame.covers(window.inward, window.shape)
        self.frame, self.age = look.frame, self.age + 1
        self._learn_area(int(np.count_nonzero(mask > SETTINGS.sure)) / window.zoom**2)
        self._learn_motion(look, mask)
        self._learn_colors(look, mask)
        rate = max(SETTINGS.shape_rate, 1 / self.age) * self.in_view**2
        shape = cv2.addWeighted(look.layers.shape, 1 - rate, mask, rate, 0)
        fresh = np.minimum(rate * mask / (shape + 1e-3), 1)
        looks = cv2.blendLinear(look.layers.looks, look.picture, 1 - fresh, fresh)
        self.layers = replace(look.layers, mask=mask, shape=shape, looks=looks)
        extent = bounds(np.maximum(np.maximum(mask, shape), look.cues.box) > _PRESENT)
        self.extent = self.extent + look.step if extent is None else moved(corners(extent), window.outward)

    def likeness(self, look: Look, mask: np.ndarray) -> float:
        """From 0 to 1, how like the object's colours are those under ``mask``."""
        return float(np.sqrt(histogram(look.bins, mask**2) * self.colors).sum())

    def placed(self, frame: Pyramid, step: np.ndarray) -> "Follower":
        """A copy that has found the object in another ``frame``, an (x, y) ``step`` away."""
        other, window = copy(self), self.layers.window
        across, down = np.rint(step * window.zoom).astype(int).tolist()
        window = Window(window.zoom, window.box.moved(down, across))
        other.layers = replace(self.layers, window=window, trust=np.zeros_like(self.layers.trust))
        other.frame, other.extent, other.speed, other.box = frame, self.extent + step, np.zeros(2), None
        return other

    def _learn_area(self, area: float) -> None:
        share = area / self.usual_area
        if share >= SETTINGS.hidden_share * (1 if self.age > 1 else _LOOSEST):
            rate = SETTINGS.growth_rate if share > 1 else SETTINGS.shrink_rate
            self.usual_area += max(rate, 0.7**self.age) * (area - self.usual_area)
        self.in_view = min(area / self.usual_area, 1.0)

    def _learn_motion(self, look: Look, mask: np.ndarray) -> None:
        followed = (mask > SETTINGS.sure) & (look.cues.with_object > SETTINGS.sure)
        own = np.zeros(2)
        if not self.is_hidden and np.count_nonzero(followed) >= _FEWEST_MOVING:
            own = look.step - look.drift - np.median(look.flow[followed], axis=0) / look.layers.window.zoom
            self.speed = self.speed + max(SETTINGS.speed_rate * self.in_view**2, 0.2 ** (self.age - 1)) * (
                own - self.speed
            )
        self.stirred = SETTINGS.stir_memory * self.stirred + own
        if self.box is not None:
            has_moved = np.hypot(*self.stirred) > SETTINGS.stir * self.size
            self.box = None if has_moved else moved(self.box, look.camera) + own

    def _learn_colors(self, look: Look, mask: np.ndarray) -> None:
        near = grown(np.maximum(np.maximum(mask, look.cues.box), look.layers.shape * (1 - self.in_view)), 3)
        around = histogram(look.bins, near < _PRESENT)
        self.surroundings = self.surroundings + SETTINGS.surroundings_rate * (around - self.surroundings)
        if not self.is_hidden:
            own = histogram(look.bins, cv2.erode(mask, None) ** 2 + 0.05 * mask)
            rate = max(SETTINGS.color_rate, 1 / (self.age + 0.5)) * self.in_view
            self.colors = self.colors + rate * (own - self.colors)
            if self.age <= SETTINGS.young_frames:
                self.first_colors = self.colors

    def _correction(self, window: Window, now: np.ndarray, step: np.ndarray, mask: np.ndarray) -> np.ndarray:
        """How far the object is from where ``step`` would have taken it, and its ``mask`` with it."""
        before = window.show(self.frame, shift(step))
        weights = mask * (0.5 + 0.5 * belonging(color_bins(before), self.colors, self.surroundings)) ** 2
        doubt = SETTINGS.surprise * self.size * window.zoom * (self.in_view if self.age else 3)
        return object_shift(now, before, weights, doubt) / window.zoom

    def _window(self, extent: np.ndarray, room: float, last_zoom: float = np.inf) -> Window:
        room *= self.size
        sides = np.minimum(np.ptp(extent, axis=0) + 2 * room, self.frame.shape[::-1])
        zoom = min(
            SETTINGS.size / self.size, SETTINGS.most_zoom, np.sqrt(SETTINGS.most_pixels / sides.prod())
        )
        is_near = 1 / SETTINGS.zoom_slack < zoom / last_zoom < SETTINGS.zoom_slack
        return Window.around(extent, room, last_zoom if is_near else float(zoom), self.frame.shape)

    def _box_in(self, window: Window, motion: np.ndarray) -> np.ndarray:
        if self.box is None:
            return np.zeros(window.shape, np.float32)
        return polygon(moved(self.box, window.inward @ motion), window.shape)
