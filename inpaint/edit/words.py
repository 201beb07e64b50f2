"""Text for the page: commands for a shell, and messages that were written for the command line."""

import re
import shlex
import sys
from pathlib import Path

_BARE_IN_POWERSHELL = re.compile(r"(--?)?[A-Za-z][\w\\:-]*", re.ASCII)
_POWERSHELL_QUOTE = re.compile("['\u2018-\u201b]")  # it takes the curly ones for quotes too
_AS_ON_THE_PAGE = {"^--find": "Find", r"^--track \S+": "That mark", "^--select and --keep-object": "Objects"}
_SENTENCE_END = re.compile(r"(?<=\.) (?=[A-Z-])")


def shell_name() -> str:
    """Windows has two, which share no way to quote."""
    return "PowerShell" if sys.platform == "win32" else "a shell"


def command_line(*words: str | Path) -> str:
    """``inpaint run`` with these words. Its paths are whole, so that it works in any folder."""
    texts = ["inpaint", "run", *(str(each.absolute()) if isinstance(each, Path) else each for each in words)]
    return " ".join(map(_for_powershell if sys.platform == "win32" else shlex.quote, texts))


def without_options(message: str) -> str:
    """The editor has buttons in their place, so advice that names an option is left out."""
    first, *rest = _SENTENCE_END.split(message)
    for option, words in _AS_ON_THE_PAGE.items():
        first = re.sub(option, words, first)
    return " ".join([first, *(each for each in rest if not re.search(r"(^| )--[a-z]", each))])


def _for_powershell(word: str) -> str:
    return (
        word
        if _BARE_IN_POWERSHELL.fullmatch(word)
        else "'" + _POWERSHELL_QUOTE.sub(r"\g<0>\g<0>", word) + "'"
    )
