"""``--find logo``."""

from dataclasses import replace

from inpaint.core.choices import Finding
from inpaint.finders.footage import Search, together
from inpaint.finders.logo.hops import with_hops
from inpaint.finders.logo.logos import Logo, logos_of
from inpaint.finders.logo.settings import SETTINGS, LogoSettings
from inpaint.finders.logo.stamps import stamps_in
from inpaint.finders.logo.still import logos_on_trust
from inpaint.finders.logo.survey import survey
from inpaint.finders.scope import Scope
from inpaint.plan.marks import Findings, Mark, MarkKind


def find_logos(scope: Scope) -> Search[Findings]:
    if not scope.has_overlays(
        Finding.LOGO,
        "a logo is known by staying in place while the picture changes, as it does in a folder of photos",
    ):
        return Findings()
    footage, allowed, vouched = scope.footage, scope.allowed(), scope.vouched
    settings = replace(SETTINGS[scope.sensitivity], judges_each_frame=scope.options.frames)
    found, stamps = yield from together(
        survey(footage, vouched, settings), stamps_in(footage, allowed, settings)
    )
    if found.is_still and vouched is not None:
        logos = yield from logos_on_trust(footage, allowed, settings)
    else:
        logos = yield from logos_of(footage, found, settings, is_vouched=vouched is not None)
        logos = yield from with_hops(logos, footage, settings)
    if found.is_still or not settings.judges_each_frame:  # of unrelated photos, only some may have the stamp
        logos += [each for each in stamps if _is_new(each, logos, settings)]
    marks = [
        _mark(logo, span, scope)
        for logo in logos
        if allowed[logo.whole.box.grown(0, allowed.shape).slices].any()
        for span in logo.spans
    ]
    marks.sort(key=lambda each: (each.frames.start, each.frames.stop, each.box.left, each.box.top))
    if not found.is_still or (vouched is None and any(each.use for each in marks)):
        return Findings(tuple(marks))
    if marks and vouched is not None:
        advice = "Whatever looks like one inside --within was taken. Check that with inpaint mask."
    else:
        advice = f"If there is one, say where with {'--within or --box' if vouched is None else '--box'}."
    warning = f"The scene in {scope.subject.name} hardly changes, so a logo cannot be told from it. {advice}"
    return Findings(tuple(marks), (warning,))


def _is_new(stamp: Logo, logos: list[Logo], settings: LogoSettings) -> bool:
    share = stamp.share_under(logos)
    return share < settings.known_share if stamp.is_taken else not share


def _mark(logo: Logo, span: range, scope: Scope) -> Mark:
    start = max((fade.stop for fade in logo.fades if fade.start == span.start), default=span.start)
    stop = min((fade.start for fade in logo.fades if fade.stop == span.stop), default=span.stop)
    return scope.mark(
        MarkKind.LOGO,
        logo.whole.cover(scope.footage.shape, span),
        logo.doubt,
        use=logo.is_taken,
        matte=logo.matte,
        matte_frames=range(start, stop),
        facts={"opacity": round(logo.matte.opacity, 2) if logo.matte else 1.0},
    )
