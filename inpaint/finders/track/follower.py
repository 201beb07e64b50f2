"""What is remembered of one object, and how each new frame is held against it."""

from copy import copy
from dataclasses import replace
from typing import NamedTuple

import cv2
import numpy as np

from inpaint.core.boxes import bounds
from inpaint.finders.track.colors import Palettes, belonging, color_bins, histogram
from inpaint.finders.track.cues import Comparison, Cues, distance_cue, picture_cues
from inpaint.finders.track.layers import Background, Cutout, Figure, Move
from inpaint.finders.track.motion import camera_motion, fitted, luma, object_shift
from inpaint.finders.track.settings import SETTINGS
from inpaint.finders.track.window import Window, ZoomableFrame, corners, grown, polygon
from inpaint.vision.warp import dense_flow, moved, places, pulled, shift


class NearFrame(NamedTuple):
    """A frame, and roughly how the whole of it moves on the way to the present one."""

    frame: ZoomableFrame
    motion: np.ndarray


class Motions(NamedTuple):
    """From the last frame to the new one."""

    camera: np.ndarray  # that of the background
    drift: np.ndarray  # (x, y): what that comes to at the object
    step: np.ndarray  # (x, y): that of the object as a whole


class Look(NamedTuple):
    """A new frame, as far as it is understood before the object is cut out of it."""

    frame: ZoomableFrame
    window: Window
    picture: np.ndarray
    bins: np.ndarray  # of its colours
    motions: Motions
    flow: np.ndarray  # (h, w, 2): the way back from each pixel, besides the object's step
    figure: Figure
    background: Background
    cues: Cues


class Follower:
    """For each frame, call `look` and then `learn`. Lengths are in pixels of the frame.

    Its arrays are replaced and never changed, so a shallow copy keeps a moment of it.
    """

    def __init__(self, frame: ZoomableFrame, box: np.ndarray) -> None:
        """``box`` is the (4, 2) corners around the object."""
        self.frame, self.age = frame, 0
        self.box: np.ndarray | None = box  # a cue, for as long as the object has not stirred
        self.extent = self.reach = box  # corners around the object, and around its shadow too
        self.usual_area = SETTINGS.box_fill * float(np.prod(np.ptp(box, axis=0)))
        self.in_view = 1.0  # the share of that area which shows
        self.speed, self.stirred = np.zeros(2), np.zeros(2)  # both against the background
        self.window = self._window(box, SETTINGS.first_room)
        mask, picture = self._box_in(self.window, np.eye(3)), self.window.show(frame)
        self.figure = Figure(mask, np.zeros_like(mask), mask, picture)
        self.background = Background(picture, 1 - mask, picture[..., 0].astype(np.float32))
        self.palettes = Palettes.of(color_bins(picture), mask)

    @property
    def size(self) -> float:
        return float(np.sqrt(self.usual_area / SETTINGS.box_fill))

    @property
    def is_hidden(self) -> bool:
        return self.in_view < SETTINGS.hidden_share

    @property
    def is_at_border(self) -> bool:
        gaps = *self.extent.min(axis=0), *(self.frame.shape[::-1] - self.extent.max(axis=0))
        return bool(min(gaps) < SETTINGS.at_border * self.size)

    def look(self, frame: ZoomableFrame, guess: np.ndarray, later: NearFrame | None) -> Look:
        """``guess`` is roughly the motion from the last frame to this one."""
        expected = self._drift(guess) + self.speed
        room = SETTINGS.room + 0.5 * np.hypot(*self.speed) / self.size if self.age else SETTINGS.first_room
        window = self._window(self.reach + expected, min(room, SETTINGS.first_room), self.window.zoom)
        now = window.show(frame)
        own = Move(self.window, window, shift(expected))(np.maximum(self.figure.mask, self.figure.shape))
        avoid = cv2.dilate(own, np.ones((9, 9), np.uint8)) > SETTINGS.present
        motions = self._motions(window, now, camera_motion(window, now, self.frame, guess, avoid))
        camera, step = (Move(self.window, window, each) for each in (motions.camera, shift(motions.step)))

        by_camera, by_step = window.show(self.frame, camera.motion), window.show(self.frame, step.motion)
        scene_flow, object_flow = (
            dense_flow(luma(now), luma(each), is_small=True) for each in (by_camera, by_step)
        )
        compare = Comparison(now, by_camera)
        scene_misfit = compare.misfit(pulled(by_camera, scene_flow))
        object_misfit = compare.misfit(pulled(by_step, object_flow))
        apart = ((motions.step - motions.drift) * window.zoom).astype(np.float32)
        is_own = cv2.blur(object_misfit - scene_misfit, (5, 5)) < 0
        across, down = (np.where(is_own, object_flow[..., k] - apart[k], scene_flow[..., k]) for k in (0, 1))

        figure, with_camera = self.figure.after(step), camera(self.figure.mask)
        stood = np.maximum.reduce(
            [with_camera, camera(self.figure.shadow), self._box_in(window, camera.motion)]
        )
        background = self.background.after(
            camera, by_camera, window.covered(self.frame, camera.motion), stood
        )
        after, is_seen_after = _seen_later(window, now, later, avoid)
        bins, palettes = color_bins(now), self.palettes
        cues = Cues(
            **picture_cues(now),
            with_object=pulled(figure.mask, object_flow),
            object_misfit=object_misfit,
            with_scene=pulled(with_camera, scene_flow),
            scene_misfit=scene_misfit,
            with_camera=with_camera,
            camera_misfit=compare.misfit(by_camera),
            off_camera=distance_cue(across, down),
            off_object=distance_cue(across + apart[0], down + apart[1]),
            speed=float(distance_cue(*apart)),
            background_trust=background.trust,
            unlike_background=compare.unlike(background.latest, background.trust > 0),
            over_background=compare.over(background.usual, background.trust > 0),
            unlike_later=compare.unlike(after, is_seen_after),
            over_later=compare.over(after[..., 0], is_seen_after),
            shape=figure.shape,
            unlike_itself=compare.unlike(figure.looks, figure.shape > 0.1),
            recent_colors=belonging(bins, palettes.recent, palettes.surroundings),
            first_colors=belonging(bins, palettes.first, palettes.surroundings),
            shadow=figure.shadow,
            shadow_colors=belonging(bins, palettes.shadow, palettes.surroundings),
            box=self._box_in(window, step.motion),
            youth=0.6**self.age,
            in_view=self.in_view,
        )
        return Look(frame, window, now, bins, motions, object_flow, figure, background, cues)

    def learn(self, look: Look, cutout: Cutout) -> None:
        """Take the object to be where ``cutout`` says."""
        inside = look.window.covered(look.frame)
        mask, shadow = cutout = Cutout(cutout.mask * inside, cutout.shadow * inside)
        self.frame, self.window, self.background = look.frame, look.window, look.background
        self.age += 1
        self.usual_area *= _spreading(look.flow, _followed(look, mask))
        self._learn_area(int(np.count_nonzero(mask > SETTINGS.sure)) / self.window.zoom**2)
        self._learn_motion(look, mask)
        rate = max(SETTINGS.shape_rate, 1 / self.age) * self.in_view**2
        self.figure = look.figure.renewed(cutout, look.picture, rate)
        near = grown(np.maximum.reduce([mask, shadow, look.figure.shape * (1 - self.in_view)]), 3)
        self.palettes = self.palettes.renewed(
            look.bins, cutout, near > SETTINGS.present, self.age, self.in_view
        )
        whole = np.maximum.reduce([mask, self.figure.shape, look.cues.box])
        self.extent, self.reach = (
            moved(corners(box), self.window.outward) if box else self.extent + look.motions.step
            for box in [bounds(each > SETTINGS.present) for each in (whole, np.maximum(whole, shadow))]
        )

    def likeness(self, look: Look, mask: np.ndarray) -> float:
        """From 0 to 1, how like the object's colours are those under ``mask``."""
        return float(np.sqrt(histogram(look.bins, mask**2) * self.palettes.recent).sum())

    def placed(self, frame: ZoomableFrame, step: np.ndarray) -> "Follower":
        """A copy that has found the object in another ``frame``, an (x, y) ``step`` away."""
        other = copy(self)
        across, down = np.rint(step * self.window.zoom).astype(int).tolist()
        other.window = Window(self.window.zoom, self.window.box.moved(down, across))
        other.background = replace(self.background, trust=np.zeros_like(self.background.trust))
        other.extent, other.reach = self.extent + step, self.reach + step
        other.frame, other.speed, other.box = frame, np.zeros(2), None
        return other

    def _drift(self, camera: np.ndarray) -> np.ndarray:
        centre = self.extent.mean(axis=0)
        return moved(centre, camera) - centre

    def _motions(self, window: Window, now: np.ndarray, camera: np.ndarray) -> Motions:
        drift = self._drift(camera)
        step = drift + self.speed
        if not self.is_hidden:
            before = window.show(self.frame, shift(step))
            is_own = 0.5 + 0.5 * belonging(
                color_bins(before), self.palettes.recent, self.palettes.surroundings
            )
            weights = Move(self.window, window, shift(step))(self.figure.mask) * is_own**2
            doubt = SETTINGS.surprise * self.size * window.zoom * (self.in_view if self.age else 3)
            step = step + object_shift(now, before, weights, doubt) / window.zoom
        return Motions(camera, drift, step)

    def _learn_area(self, area: float) -> None:
        share = area / self.usual_area
        if share >= SETTINGS.hidden_share * (1 if self.age > 1 else SETTINGS.loosest):
            rate = SETTINGS.growth_rate if share > 1 else SETTINGS.shrink_rate
            self.usual_area += max(rate, 0.7**self.age) * (area - self.usual_area)
        self.in_view = min(area / self.usual_area, 1.0)

    def _learn_motion(self, look: Look, mask: np.ndarray) -> None:
        camera, drift, step = look.motions
        followed = _followed(look, mask)
        own = np.zeros(2)
        if not self.is_hidden and np.count_nonzero(followed) >= SETTINGS.fewest_moving:
            own = step - drift - np.median(look.flow[followed], axis=0) / self.window.zoom
            rate = 1 if self.age == 1 else SETTINGS.speed_rate * self.in_view**2
            self.speed = self.speed + rate * (own - self.speed)
        self.stirred = SETTINGS.stir_memory * self.stirred + own
        if self.box is not None:
            has_moved = np.hypot(*self.stirred) > SETTINGS.stir * self.size
            self.box = None if has_moved else moved(self.box, camera) + own

    def _window(self, around: np.ndarray, room: float, last_zoom: float = np.inf) -> Window:
        room *= self.size
        sides = np.minimum(np.ptp(around, axis=0) + 2 * room, self.frame.shape[::-1])
        zoom = min(
            SETTINGS.size / self.size, SETTINGS.most_zoom, np.sqrt(SETTINGS.most_pixels / sides.prod())
        )
        is_near = 1 / SETTINGS.zoom_slack < zoom / last_zoom < SETTINGS.zoom_slack
        return Window.around(around, room, last_zoom if is_near else float(zoom), self.frame.shape)

    def _box_in(self, window: Window, motion: np.ndarray) -> np.ndarray:
        if self.box is None:
            return np.zeros(window.shape, np.float32)
        return polygon(moved(self.box, window.inward @ motion), window.shape)


def _followed(look: Look, mask: np.ndarray) -> np.ndarray:
    """The pixels that are the object now, and were in the last frame."""
    return (mask > SETTINGS.sure) & (look.cues.with_object > SETTINGS.sure)


def _spreading(flow: np.ndarray, own: np.ndarray) -> float:
    """The factor by which the area of the pixels ``own`` has grown, going by their ``flow`` back."""
    now, way = places(own.shape)[::3, ::3][own[::3, ::3]], flow[::3, ::3][own[::3, ::3]]
    motion = fitted(now + way, now, SETTINGS.camera_error, perspective=False)
    return (
        1
        if motion is None
        else float(np.clip(np.linalg.det(motion), 1 / SETTINGS.spreading, SETTINGS.spreading))
    )


def _seen_later(
    window: Window, now: np.ndarray, later: NearFrame | None, avoid: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """A later frame with its background moved back to where it is ``now``, and which pixels it shows."""
    if later is None:
        return now, np.zeros(window.shape, bool)
    back = camera_motion(window, now, later.frame, later.motion, avoid)
    return window.show(later.frame, back), window.covered(later.frame, back) > 0
