"""The table of mask sources: which of them the options ask for."""

from inpaint.core.choices import Finding
from inpaint.core.options import Options
from inpaint.masks.drawn import Drawn
from inpaint.masks.marks import Boxes, Erased, Painted
from inpaint.masks.source import Finder, Source


def sources_for(options: Options) -> list[Source]:
    rows: list[tuple[object, type[Source]]] = [
        (options.box, Boxes),
        (options.mask_color, Painted),
        (options.mask_alpha, Erased),
    ]
    return [
        *(source(options) for is_asked, source in rows if is_asked),
        *(Drawn(options, given) for given in options.mask),
        *(_finder(finding)(options) for finding in options.find),
        *([_tracker(options)] if options.track else []),
    ]


def _tracker(options: Options) -> Source:
    from inpaint.find.track.tracker import Tracker

    return Tracker(options)


def _finder(finding: Finding) -> type[Finder]:
    """Each is imported only when it is asked for, to keep the start quick."""
    match finding:
        case Finding.LOGO:
            from inpaint.find.logo.finder import LogoFinder

            return LogoFinder
        case Finding.DUST:
            from inpaint.find.dust.finder import DustFinder

            return DustFinder
        case Finding.SUBTITLES:
            from inpaint.find.subtitles.finder import SubtitleFinder

            return SubtitleFinder
