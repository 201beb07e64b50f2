"""Which method the caller's options ask for."""

from inpaint.core.choices import Method, Quality, SolverOptions, choose
from inpaint.core.errors import InputError


def resolve_method(method: str, quality: str | None, solver: SolverOptions, *, clip: bool = False) -> Method:
    """Return the method to run, and refuse any option that it would ignore.

    A rank turns ``auto`` into ``tucker``. Otherwise ``auto`` stays, to be settled by the damage.
    """
    chosen = choose(Method, method)
    if quality is not None:
        choose(Quality, quality)
    if chosen is Method.AUTO and solver.rank is not None:
        chosen = Method.TUCKER
    if chosen is Method.FLOW and not clip:
        raise InputError("The method flow needs a clip. For a picture use auto, patch or texture.")
    if chosen.solves_whole_tensor:
        if quality is not None:
            raise InputError(f"--quality has no effect on the method {chosen}. Leave it out.")
    elif given := solver.given():
        flag = "--" + next(iter(given)).replace("_", "-")
        raise InputError(
            f"{flag} has no effect on the method {chosen}. "
            "Leave it out, or choose a whole-tensor method such as --method iht."
        )
    return chosen
