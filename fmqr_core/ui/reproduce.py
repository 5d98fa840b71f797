"""The command that gives what this browser shows."""

from dataclasses import replace

from fmqr_core.factors import parameters
from fmqr_core.factors.settings import OWN_DATA
from fmqr_core.report.command import Command
from fmqr_core.ui import project, state
from fmqr_core.ui.browser_store import Origin

_IN_FOLDER = "It reads the files that it names from the current folder."
_FROM_PROJECT = f"It reads {project.FILE}, the project saved with these data and settings."


def command(out: str, brief: bool) -> Command:
    """`fmqr report` for the current settings and data, writing the file `out`.

    It names the user's files where they say everything, and otherwise a project.
    """
    settings = state.settings()
    own = settings.source == OWN_DATA
    origins = [state.own_origin()] * own + [state.edit_origin()] * state.is_edited()
    told = [origin for origin in origins if origin and not origin.choices.get("more")]
    # Two readings have two sets of choices, and a command has one.
    if len(told) < len(origins) or len(told) > 1 or state.holdings() or state.scenarios():
        words, proviso = [project.FILE], _FROM_PROJECT
    else:
        words = [settings.source] * (not own) + [word for one in told for word in _arguments(one)]
        proviso = _IN_FOLDER if any(any(one.files.values()) for one in told) else ""
    flags = parameters.to_flags(settings if brief else replace(settings, parts=()))
    return Command([*words, *flags, *["--brief"] * brief, f"--out={out}"], proviso)


def _arguments(origin: Origin) -> list[str]:
    """Its files and overrides, as the command line spells them."""
    names = [file.name for file in origin.files.get("values", ())]
    words = [f"./{name}" if name.startswith("-") else name for name in names]
    for flag, kind in (("--firms", "facts"), ("--drivers", "drivers")):
        words += [f"{flag}={file.name}" for file in origin.files.get(kind, ())]
    for name, choice in origin.choices.items():
        flag = f"--{name.replace('_', '-')}"
        if isinstance(choice, dict):
            words += [f"{flag}={heading}={fact}" for heading, fact in choice.items()]
        elif isinstance(choice, list | tuple):
            words += [f"{flag}={value}" for value in choice]
        elif choice:
            words.append(flag if choice is True else f"{flag}={choice}")
    return words
