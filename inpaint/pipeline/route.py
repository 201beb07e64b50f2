"""Whether a job's input is a picture, an array, a clip, or separate pages."""

from enum import Enum, auto

from inpaint.core.choices import Finding, Method
from inpaint.core.errors import InputError
from inpaint.core.options import ENCODER_OPTIONS
from inpaint.masks.drawn import Drawn
from inpaint.media.contents import Kind, kind_of
from inpaint.media.kinds import Format, format_of
from inpaint.pipeline.input import Input
from inpaint.pipeline.job import Job, Workers


class Route(Enum):
    STILL = auto()
    ARRAY = auto()
    CLIP = auto()
    PAGES = auto()


_ROUTES = {Kind.STILL: Route.STILL, Kind.ARRAY: Route.ARRAY, Kind.CLIP: Route.CLIP}
_FOR_STILLS = ("extend", "copy_from")  # options
_ANIMATED = (Format.VIDEO, Format.GIF, Format.PNG, Format.WEBP)


def open_input(job: Job, workers: Workers | None = None) -> Input:
    """Each kind is imported only when needed: a photo should not wait for the video and TIFF libraries."""
    route = route_of(job)
    if route in (Route.CLIP, Route.ARRAY) and (flags := job.options.flags_among(*_FOR_STILLS)):
        kind = "a clip" if route is Route.CLIP else "an array"
        raise InputError(f"{flags[0]} is for still pictures, and {job.inputs[0]} is {kind}. Leave it out.")
    if route is not Route.CLIP and (
        flags := job.options.flags_among(*ENCODER_OPTIONS, "copy_unchanged", "excerpt")
    ):
        raise InputError(f"{flags[0]} is for a clip, which {job.inputs[0]} is not. Leave it out.")
    match route:
        case Route.STILL:
            from inpaint.pipeline.still import StillInput

            return StillInput(job)
        case Route.PAGES:
            from inpaint.pipeline.pages import PagesInput

            return PagesInput(job)
        case Route.ARRAY:
            from inpaint.pipeline.array import ArrayInput

            return ArrayInput(job)
        case Route.CLIP:
            from inpaint.pipeline.clip import StreamedClip, WholeClip

            if job.options.needs_whole_tensor:
                return WholeClip(job)
            if job.options.excerpt:
                from inpaint.pipeline.excerpt import ExcerptClip

                return ExcerptClip(job)
            if not (job.resume or workers or job.options.copy_unchanged):
                return StreamedClip(job)
            from inpaint.pipeline.pieces.clip import PiecedClip

            return PiecedClip(job, workers)


def route_of(job: Job) -> Route:
    if job.options.frames:
        return Route.CLIP
    kind = kind_of(path := job.inputs[0])
    if kind is Kind.ARRAY and format_of(path) is Format.TIFF:
        return Route.PAGES if job.options.pages else _stack_route(job)
    if job.options.pages and kind is not Kind.STILL:
        raise InputError(f"--pages is for a TIFF of several pages, which {path} is not. Leave it out.")
    return _ROUTES[kind]


def _stack_route(job: Job) -> Route:
    """A TIFF of several pages is an array, unless the options treat its pages as pictures."""
    from inpaint.media.formats.tiff.pages import survey

    options, stack, format = job.options, survey(job.inputs[0]), job.output_format(Format.TIFF)
    is_timed = options.flags_among("time", "track", "excerpt") or any(
        each.when for each in (*options.box, *options.keep, *options.select, *options.keep_object)
    )
    if format in _ANIMATED or options.method is Method.FLOW or is_timed:
        return Route.CLIP
    may_be_infrared = stack.count == 2 and Finding.DUST in options.find  # the second page, of a grey scan
    if not stack.alike or may_be_infrared or (stack.pictures and options.flags_among(*_FOR_STILLS)):
        return Route.PAGES
    as_tensor = options.chosen_method.solves_whole_tensor or options.tucker_rank
    if as_tensor or format is not Format.TIFF or not stack.pictures or not options.has_source:
        return Route.ARRAY
    drawn = [Drawn(options, each) for each in options.mask]
    if not all(_marks_pictures(each, (stack.count, *stack.size)) for each in drawn):
        return Route.ARRAY
    return Route.PAGES if stack.indexed else Route.CLIP


def _marks_pictures(drawn: Drawn, shape: tuple[int, int, int]) -> bool:
    if drawn.is_footage:
        return True
    # An (H, W, bands) cube is often saved with its rows as pages: then the mask fits the first two axes.
    size = drawn.values.shape
    return len(size) == 2 and (size == shape[1:] or size != shape[:2])
