"""Everything about a clip's job that is settled before any filling."""

from contextlib import closing
from dataclasses import dataclass
from itertools import islice

import numpy as np

from inpaint.core.boxes import whole_box
from inpaint.core.choices import Method, Quality
from inpaint.core.errors import InputError
from inpaint.core.progress import Callback
from inpaint.core.threads import Mapper
from inpaint.masks.build import check_coverage
from inpaint.masks.clip import ClipMasks
from inpaint.media.atomic import check_writable
from inpaint.media.clip import Clip, Destination, destination_for, open_clip
from inpaint.methods.choice import resolve_method
from inpaint.methods.memory import check_memory
from inpaint.methods.scale import Scale
from inpaint.methods.stream.chunk import Recipe
from inpaint.methods.stream.filler import Stream, scale_of
from inpaint.pipeline.clip.compare import check_comparison
from inpaint.pipeline.job import Job

_FRAMES_FOR_SCALE = 16  # enough to get past a few lost or black frames at the start


@dataclass(frozen=True)
class Plan:
    job: Job
    clip: Clip
    masks: ClipMasks
    destination: Destination
    reference: Clip | None
    method: Method

    @property
    def recipe(self) -> Recipe:
        return Recipe(self.method, self.job.settings.quality or Quality.BALANCED, self.job.settings.seed)

    @property
    def holds_whole_clip(self) -> bool:
        return self.method.solves_whole_tensor or self.job.settings.tucker_rank is not None

    @property
    def can_be_copied(self) -> bool:
        """Whether the input file itself would do as the output, if nothing is missing."""
        job = self.job
        same_kind = job.keep_format or job.output.suffix.lower() == self.clip.path.suffix.lower()
        return (
            same_kind
            and self.clip.path.is_file()
            and not self.destination.is_folder
            and job.settings.tucker_rank is None
        )

    @property
    def tensor_shape(self) -> tuple[int, ...]:
        """(height, width, channel, time). A grey clip has no channel axis, unless a rank gives it one."""
        height, width, channels = self.clip.shape
        colours, rank = (
            channels - self.clip.has_alpha,
            self.job.settings.solver.rank or self.job.settings.tucker_rank or (),
        )
        return (height, width, *([colours] if colours > 1 or len(rank) == 4 else []), len(self.clip))

    def stream(self, count: int, callback: Callback, mapper: Mapper = map) -> Stream:
        """A filler for ``count`` of the clip's frames."""
        return Stream(self.recipe, self._scale(), count, callback, mapper)

    def _scale(self) -> Scale:
        if self.clip.uses_full_scale:
            return Scale(0, np.iinfo(self.clip.dtype).max / 255)
        whole = whole_box(self.clip.shape)
        with closing(self.clip.frames()) as frames:
            first = islice(self.masks.paired(frames), _FRAMES_FOR_SCALE)
            values = ((frame.color_in(whole), missing) for frame, missing in first)
            return scale_of(
                (colours, np.atleast_3d(missing) | ~np.isfinite(colours)) for colours, missing in values
            )


def make_plan(job: Job) -> Plan:
    settings = job.settings
    method = resolve_method(settings.method, settings.quality, settings.solver, clip=True)
    check_writable(job.output, job.overwrite)
    clip = open_clip(job.inputs, settings.max_pixels)
    masks = ClipMasks(clip, job.masks, settings.time_range, settings.max_pixels)
    if masks.fixed is not None and masks.covers_all_frames:
        check_coverage(float(masks.fixed.mean()), job.masks, clip.path)
    destination = destination_for(
        clip,
        job.output,
        lossless=settings.lossless,
        fast=settings.quality is Quality.FAST,
        own_format=job.keep_format,
    )
    _check_inputs_are_safe(clip, destination)
    plan = Plan(job, clip, masks, destination, _reference(job, clip), method)
    if plan.holds_whole_clip:
        _check_tensor(plan)
    if job.compare is not None:
        check_comparison(job.compare, clip, job.overwrite)
    return plan


def _check_inputs_are_safe(clip: Clip, destination: Destination) -> None:
    output = destination.name.resolve()
    for file in clip.files:
        written = output / file.name if destination.is_folder else output
        if written == file.resolve():
            raise InputError(
                f"Writing {destination.name} would replace the input {file}. Choose another output."
            )


def _reference(job: Job, clip: Clip) -> Clip | None:
    if job.reference is None:
        return clip if job.masks.sample_ratio is not None else None
    reference = open_clip([job.reference], job.settings.max_pixels)
    if (len(reference), reference.shape[:2]) != (len(clip), clip.shape[:2]):
        sizes = [f"{len(each)} frames of {each.shape[1]}×{each.shape[0]}" for each in (reference, clip)]
        raise InputError(f"{job.reference} has {sizes[0]} but {clip.path} has {sizes[1]}. Give its original.")
    if not (reference.is_picture and clip.is_picture) and reference.shape != clip.shape:
        raise InputError(f"{job.reference} has other channels than {clip.path}. Give its original.")
    return reference


def _check_tensor(plan: Plan) -> None:
    from inpaint.completion.api import check_options
    from inpaint.completion.approximation import check_rank

    check_memory(str(plan.clip.path), plan.tensor_shape, plan.method)
    if plan.job.settings.tucker_rank is not None:
        check_rank(plan.job.settings.tucker_rank, plan.tensor_shape)
    if plan.method.solves_whole_tensor:
        check_options(plan.method, plan.tensor_shape, plan.job.settings.solver)
