"""Whether a job's input is a picture, an array, a clip, or separate pages."""

from enum import Enum, auto

from inpaint.core.choices import Method
from inpaint.masks.decode import read_mask
from inpaint.media.kinds import Format, Kind, format_of, format_of_suffix, kind_of
from inpaint.pipeline.job import Job


class Route(Enum):
    STILL = auto()
    ARRAY = auto()
    CLIP = auto()
    PAGES = auto()


_ANIMATED = (Format.VIDEO, Format.GIF, Format.PNG, Format.WEBP)


def route_of(job: Job) -> Route:
    if job.frames:
        return Route.CLIP
    kind = kind_of(job.inputs[0])
    if kind is Kind.ARRAY and format_of(job.inputs[0]) is Format.TIFF:
        return _stack_route(job)
    return Route[kind.name]


def _stack_route(job: Job) -> Route:
    """A TIFF of several pages is an array, unless the options treat its pages as pictures."""
    from inpaint.media.formats.tiff_pages import survey

    settings, stack = job.settings, survey(job.inputs[0])
    format = Format.TIFF if job.keep_format else format_of_suffix(job.output)
    if format in _ANIMATED or settings.method is Method.FLOW or settings.time_range is not None:
        return Route.CLIP
    if not stack.alike:
        return Route.PAGES
    as_tensor = settings.method.solves_whole_tensor or settings.solver.rank or settings.tucker_rank
    if as_tensor or format is not Format.TIFF or not stack.pictures:
        return Route.ARRAY
    if not _marks_pictures(job, (stack.count, *stack.size)):
        return Route.ARRAY
    return Route.PAGES if stack.indexed else Route.CLIP


def _marks_pictures(job: Job, shape: tuple[int, int, int]) -> bool:
    path = job.masks.path
    if path is None:
        return job.masks.has_marks
    if path.is_dir() or kind_of(path) is Kind.CLIP:
        return True
    drawn = read_mask(path, job.settings.max_pixels)
    # An (H, W, bands) cube is often saved with its rows as pages: then the mask fits the first two axes.
    return drawn.ndim == 2 and (drawn.shape == shape[1:] or drawn.shape != shape[:2])
