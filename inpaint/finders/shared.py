"""What a set of photos shares: learning it from some of them, and marking it in each."""

from collections.abc import Iterable

from inpaint.core.errors import InputError
from inpaint.finders.footage import Search
from inpaint.finders.photos import is_photo
from inpaint.finders.scope import Scope
from inpaint.finders.spots.finder import lone_spots, spots_in
from inpaint.finders.watermark.finder import logo_in
from inpaint.plan.marks import Cover, Findings, Mark, MarkKind
from inpaint.plan.patterns import Pattern


def find_spots(scope: Scope) -> Search[Findings]:
    yield from ()
    return Findings(marks_of(scope, MarkKind.SPOTS, scope.learned))


def find_watermarks(scope: Scope) -> Search[Findings]:
    yield from ()
    return Findings(marks_of(scope, MarkKind.LOGO, scope.learned))


def marks_of(scope: Scope, kind: MarkKind, learned: Iterable[Pattern] | None) -> tuple[Mark, ...]:
    """In the pictures that have it. If nothing was ``learned``, spots are sought in each alone."""
    if scope.subject.clip or scope.subject.is_array:
        what = "--find spots" if learned is None else "What was learned from photos"
        raise InputError(f"{what} is for photos, which {scope.subject.name} is not. Use --box or --mask.")
    marks, patterns = [], [each for each in learned or () if each.kind is kind]
    for picture in (each for each in scope.subject.pictures() if is_photo(each.still)):
        if learned is None:
            mattes = lone_spots(picture.still)
        elif kind is MarkKind.SPOTS:  # it was taken by one of the cameras
            mattes = max((spots_in(picture.still, each) for each in patterns), key=len, default=[])
        else:
            mattes = [matte for each in patterns for matte in logo_in(picture.still, each)]
        frames, allowed = range(picture.index, picture.index + 1), scope.allowed(picture.index)
        for matte in mattes:
            if ((covered := matte.clear | matte.hidden) & allowed[matte.box.slices]).any():
                cover, facts = Cover.fixed(covered, matte.box, frames), {"opacity": round(matte.opacity, 2)}
                marks.append(scope.mark(kind, cover, matte=matte, matte_frames=frames, facts=facts))
    return tuple(marks)
