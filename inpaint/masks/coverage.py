"""Whether it is believable how much of the input is marked."""

from inpaint.core.errors import InputError
from inpaint.core.options import Options
from inpaint.plan.marks import MarkKind
from inpaint.plan.plan import Plan

_MOSTLY = 0.5  # a drawn mask over more of the picture than this is more likely inverted than meant


def check_coverage(fraction: float, options: Options, name: object) -> list[str]:
    """Refuse a mask that leaves nothing known, and return the warnings about a doubtful one."""
    warnings = []
    is_drawn = options.has_marks and options.sample_ratio is None
    hint = f"{'leave out' if options.invert_mask else 'use'} --invert-mask"
    rule = "White is filled"
    if options.mask_color and not options.invert_mask:
        rule, hint = (
            "All that is near the colour is filled",
            "lower --mask-tolerance (0 is that colour alone)",
        )
    if fraction == 1:
        advice = f"{rule}: check the mask, or {hint}." if is_drawn else "Some of it must be known."
        raise InputError(f"The mask covers all of {name}, which leaves nothing to fill from. {advice}")
    if fraction > _MOSTLY and is_drawn:
        warnings.append(f"The mask covers {fraction:.0%} of {name}. {rule}: if that is not meant, {hint}.")
    return warnings


def why_unchanged(plan: Plan, options: Options, name: object) -> str:
    """The warning for a plan that changes nothing."""
    marks = [each for each in plan.marks if each.use and each.kind is not MarkKind.KEEP]
    sought = dict.fromkeys([*options.find, *(each.kind.value for each in plan.patterns)])
    if sought and not any(each.kind.is_found for each in marks):
        return f"Found no {' or '.join(sought)} in {name}."
    if marks and not any(plan.allowed(each.frames) for each in marks):
        return f"All that is marked in {name} lies outside the chosen time, so nothing was filled."
    if not marks and any(not each.use for each in plan.marks):
        return f'Every mark for {name} has "use": false in the plan, so nothing was filled.'
    if marks and plan.holes:
        return f"--holes {plan.holes} leaves no hole in {name}, so nothing was filled."
    if marks and any(each.use and each.kind is MarkKind.KEEP for each in plan.marks):
        return f"All that is marked in {name} is also kept, so nothing was filled."
    return f"The mask is empty: nothing in {name} was filled."
