"""Settings as text. A setting has one name, in an address and as a flag."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from fmqr_core.factors.settings import Settings

_YES_NO = {"true": True, "1": True, "false": False, "0": False}

# Name: the field of Settings, and how its text is read. A list repeats its name.
_SINGLE: dict[str, tuple[str, Callable[[str], Any]]] = {
    "data": ("source", str),
    "from": ("start", date.fromisoformat),
    "as-of": ("end", date.fromisoformat),
    "tau": ("tau", float),
    "model": ("model", str),
    "intercept": ("intercept", lambda text: _YES_NO[text.lower()]),
    "multiple": ("multiple", float),
    "eta": ("eta", float),
    "constant": ("constant", float),
    "seed": ("seed", int),
    "replay": ("replay", date.fromisoformat),
    "portfolio": ("portfolio", str),
}
_LISTS = {"sector": "sectors", "country": "countries", "exclude": "exclude", "shock": "shocks"}
_SYNONYMS = {"to": "as-of"}

NAMES = (*_SINGLE, *_LISTS, *_SYNONYMS)


def to_parameters(settings: Settings) -> dict[str, list[str]]:
    """The source, and every other setting that differs from its default, by name."""
    default, words = Settings(source=""), {}
    for name, (field, _) in _SINGLE.items():
        if (value := getattr(settings, field)) != getattr(default, field):
            words[name] = ["true" if value is True else str(value)]
    lists = {name: list(getattr(settings, field)) for name, field in _LISTS.items()}
    return words | {name: values for name, values in lists.items() if values}


def from_parameters(words: Mapping[str, Sequence[str]], source: str) -> tuple[Settings, list[str]]:
    """The settings that `words` give, and the names of those that made no sense.

    These keep their defaults. `source` serves where `words` name none.
    """
    lists: dict[str, Any] = {
        field: tuple(dict.fromkeys(words.get(name, ()))) for name, field in _LISTS.items()
    }
    settings, nonsense = Settings(source, **lists), []
    for name in (*_SYNONYMS, *_SINGLE):
        field, read = _SINGLE[_SYNONYMS.get(name, name)]
        try:
            if words.get(name):
                settings = replace(settings, **{field: read(words[name][-1])})
        except (KeyError, ValueError):
            nonsense.append(name)
    return settings, nonsense


def to_flags(settings: Settings) -> list[str]:
    """The command-line flags that give these settings, without the source."""
    # The sidebar remembers an intercept even while the model has none, which the command refuses.
    usable = replace(settings, intercept=settings.intercept and settings.has_intercept)
    return [
        f"--{name}" if name == "intercept" else f"--{name}={value}"
        for name, values in to_parameters(usable).items()
        for value in values
        if name != "data"
    ]
