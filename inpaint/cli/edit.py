"""``inpaint edit``."""

import signal
import threading
import time
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from inpaint.cli.help import FILES
from inpaint.cli.options import option

if TYPE_CHECKING:
    from inpaint.edit.session import Session

EXAMPLES = """
    inpaint edit photo.jpg
    inpaint edit clip.mp4 -o clean.mp4
    inpaint edit film.mkv --plan plan.json
"""
_GLANCE = 0.1  # seconds between looks for a Ctrl-C

Input = Annotated[
    Path, typer.Argument(metavar="INPUT", help="A picture, a clip or a folder of frames.", readable=False)
]
Output = Annotated[
    str | None, option(FILES, "-o --output", "PATH", "Where to save. Default: NAME.inpainted.EXT.")
]
OpenedPlan = Annotated[Path | None, option(FILES, "--plan", "PATH", "Go on from a saved plan.")]
SavedPlan = Annotated[
    Path | None, option(FILES, "--save-plan", "PATH", "Write the plan there with each save, and at the end.")
]
Port = Annotated[
    int, typer.Option(metavar="N", min=0, max=65535, show_default=False, help="Default: any that is free.")
]
NoBrowser = Annotated[bool, typer.Option("--no-browser", help="Only print the address.")]


def edit(
    input: Input,
    output: Output = None,
    plan: OpenedPlan = None,
    save_plan: SavedPlan = None,
    port: Port = 0,
    no_browser: NoBrowser = False,
) -> None:
    """Mark, find and correct in a browser, and see the repair at once."""
    import webbrowser

    from inpaint.cli.display import console, printable
    from inpaint.edit.server import open_session, serving

    with closing(open_session(input, output, plan, save_plan)) as session, serving(session, port) as address:
        presses: list[int] = []
        usual = signal.signal(signal.SIGINT, lambda number, _: presses.append(number))
        try:
            print(address, flush=True)
            console.print(printable(f"Editing {input} at that address. Press Ctrl-C here when you are done."))
            if not no_browser:  # a browser in the terminal would not return
                threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
            _wait_for_the_end(session, presses)
        finally:
            signal.signal(signal.SIGINT, usual)


def _wait_for_the_end(session: "Session", presses: list[int]) -> None:
    """Ctrl-C ends it. With unsaved work it takes a second one, with no edit in between."""
    from inpaint.cli.display import show_warning

    warned_at = None
    while True:
        while not presses:
            time.sleep(_GLANCE)
        presses.pop()
        session.save_plan_if_asked()
        if not session.is_unsaved:
            return
        if warned_at == session.edits:
            raise KeyboardInterrupt
        warned_at = session.edits
        show_warning("There is unsaved work. Save it in the browser, or press Ctrl-C again to lose it.")
