"""A project that is named as SOURCE lends its saved settings to the flags that are not given."""

import sys
from functools import lru_cache
from pathlib import Path
from typing import Any

from fmqr_core.factors.parameters import from_parameters
from fmqr_core.sources.project import Project, is_project, open_project

_FILTERS = {
    "first": "start",
    "last": "end",
    "sector": "sectors",
    "country": "countries",
    "exclude": "exclude",
    "shock": "shocks",
    "replay": "replay",
    "portfolio": "portfolio",
}
_MODEL = ("tau", "model", "intercept", "multiple", "eta", "constant", "seed")
# Other commands have flags of these names that mean something else, or nothing.
_TAKEN = {"fit": _MODEL, "report": _MODEL, "backtest": ("tau",)}
# A flag that is given sets aside the saved settings that would contradict it.
_OVERRULED = {
    "--model": ("intercept", "multiple"),
    "--lam": ("multiple",),
    "--shock": ("replay",),
    "--replay": ("shock",),
    "--holdings": ("portfolio",),
}


def given_project() -> Project | None:
    """The project among this run's arguments, if there is one."""
    words = sys.argv[2:]
    for before, word in zip(["", *words], words, strict=False):
        try:
            if before != "--out" and (path := Path(word)).is_file():
                with path.open("rb") as file:
                    if is_project(file.read(64)):
                        return _opened(path.resolve(), path.stat().st_mtime_ns)
        except (OSError, UnicodeError):
            continue  # the reader says what is wrong with it
    return None


def saved_flags(command: str) -> dict[str, Any]:
    """By parameter of that command, the value that the given project holds for it."""
    if (project := given_project()) is None:
        return {}
    settings, _ = from_parameters(project.settings, "")
    fields = _FILTERS | {name: name for name in _TAKEN.get(command, ())}
    saved = {flag: getattr(settings, field) for flag, field in fields.items()}
    if "intercept" in saved:
        saved["intercept"] &= settings.has_intercept
    for word in sys.argv[2:]:
        for flag in _OVERRULED.get(word.partition("=")[0], ()):
            saved.pop(flag, None)
    return {
        flag: value if isinstance(value, bool | tuple) else str(value)
        for flag, value in saved.items()
        if value not in (None, ())
    }


@lru_cache(maxsize=1)
def _opened(path: Path, changed: int) -> Project:
    return open_project(path)
