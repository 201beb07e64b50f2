"""The table of finders. Each is a `Search` that takes a `Scope`, and returns `Findings`."""

from collections.abc import Callable

from inpaint.core.choices import Finding
from inpaint.core.options import Options
from inpaint.core.progress import Callback
from inpaint.finders.footage import Search, run_searches
from inpaint.finders.scope import Scope
from inpaint.media.subject import Subject
from inpaint.plan.marks import Findings
from inpaint.plan.patterns import Pattern


def find_all(
    subject: Subject, options: Options, callback: Callback, learned: tuple[Pattern, ...] | None = None
) -> Findings:
    """All that ``--find``, ``--track``, ``--select`` and ``--keep-object`` ask for."""
    scope = Scope(subject, options, callback, learned)
    searches = [_finder(each, scope)(scope) for each in options.find]
    if options.track:
        from inpaint.finders.track.finder import find_objects

        searches.append(find_objects(scope))
    if options.select or options.keep_object:
        from inpaint.finders.select.finder import find_selected

        searches.append(find_selected(scope))
    return sum(run_searches(searches, lambda: scope.footage, callback), Findings())


def _finder(finding: Finding, scope: Scope) -> Callable[[Scope], Search[Findings]]:
    """Each is imported only when it is asked for, to keep the start quick."""
    match finding:
        case Finding.LOGO if scope.learned is not None:
            from inpaint.finders.shared import find_watermarks

            return find_watermarks
        case Finding.SPOTS:
            from inpaint.finders.shared import find_spots

            return find_spots
        case Finding.LOGO:
            from inpaint.finders.logo.finder import find_logos

            return find_logos
        case Finding.DUST:
            from inpaint.finders.dust.finder import find_dust

            return find_dust
        case Finding.SUBTITLES:
            from inpaint.finders.subtitles.finder import find_subtitles

            return find_subtitles
        case Finding.TEXT:
            from inpaint.finders.text.finder import find_text

            return find_text
