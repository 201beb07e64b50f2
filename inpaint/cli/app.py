"""The commands. Each imports NumPy and the rest only when it runs, so that help is instant."""

from typing import Annotated

import typer

from inpaint.cli import edit, experiments, mask, run
from inpaint.cli.help import Command, Group
from inpaint.cli.plain import QuickCommand
from inpaint.core.version import __version__

_EXAMPLES = """
    inpaint run photo.png --mask mask.png
    inpaint run clip.mp4 --box 1700,40,180,60
    inpaint edit photo.jpg
    inpaint demo -o out/
    inpaint run --help
"""

app = typer.Typer(
    cls=Group,
    epilog=_EXAMPLES,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"inpaint {__version__}")
        raise typer.Exit


@app.callback(invoke_without_command=True)
def _root(
    context: typer.Context,
    version: Annotated[
        bool, typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True)
    ] = False,
) -> None:
    """Fill in the missing parts of images, video and arrays, with no GPU and no model download."""
    if context.invoked_subcommand is None:
        typer.echo(context.get_help(), err=True)
        raise typer.Exit(2)


app.command(cls=QuickCommand, epilog=run.EXAMPLES)(run.run)
app.command(cls=QuickCommand, epilog=mask.EXAMPLES)(mask.mask)
app.command(cls=Command, epilog=edit.EXAMPLES)(edit.edit)
app.command(cls=Command, epilog=experiments.DEMO_EXAMPLES)(experiments.demo)
app.command(cls=Command, epilog=experiments.PAPER_EXAMPLES)(experiments.paper)
