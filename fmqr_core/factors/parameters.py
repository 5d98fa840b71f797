"""Settings as text. A setting has one name, in an address, in a project and as a flag."""

from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from datetime import date
from typing import Any, get_args, get_origin

from fmqr_core.factors.settings import Parameter, Settings

PARAMETERS: dict[str, Parameter] = {one.name: one.metadata["as"] for one in fields(Settings)}
"""By field of Settings."""

KINDS: dict[str, Any] = {
    one.name: tuple if get_origin(one.type) is tuple else (*get_args(one.type), one.type)[0]
    for one in fields(Settings)
}
"""By field, what it holds if not None: bool, int, float, str, date, or a tuple of words."""

NAMES = tuple(name for one in PARAMETERS.values() for name in one.names)

_YES_NO = {"true": True, "1": True, "false": False, "0": False}


def written(field: str, value: Any) -> list[str]:
    """The words of that value. A tuple repeats its name, so it may have several."""
    if isinstance(value, tuple):
        return list(value)
    if PARAMETERS[field].percent:
        return [f"{100 * value:.10g}"]
    return [str(value).lower() if isinstance(value, bool) else str(value)]


def read(field: str, words: Sequence[str]) -> Any:
    """The reverse of `written`. It raises KeyError or ValueError."""
    kind, text = KINDS[field], words[-1]
    if kind is tuple:
        return tuple(dict.fromkeys(words))
    if kind is bool:
        return _YES_NO[text.lower()]
    if PARAMETERS[field].percent:
        return round(float(text) / 100, 12)
    return date.fromisoformat(text) if kind is date else kind(text)


def to_parameters(settings: Settings) -> dict[str, list[str]]:
    """The source, and every other setting that differs from its default, by name."""
    default = Settings(source="")
    return {
        one.names[0]: written(field, value)
        for field, one in PARAMETERS.items()
        if (value := getattr(settings, field)) != getattr(default, field)
    }


def from_parameters(words: Mapping[str, Sequence[str]], source: str) -> tuple[Settings, list[str]]:
    """The settings that `words` give, and the names of those that made no sense.

    These keep their defaults. `source` serves where `words` name none.
    """
    settings, nonsense = Settings(source), []
    for field, one in PARAMETERS.items():
        for name in filter(words.get, reversed(one.names)):
            try:
                settings = replace(settings, **{field: read(field, words[name])})
            except (KeyError, ValueError):
                nonsense.append(name)
    return settings, nonsense


def to_flags(settings: Settings) -> list[str]:
    """The command-line flags that give these settings, without the source."""
    # The sidebar remembers an intercept even while the model has none, which the command refuses.
    usable = replace(settings, intercept=settings.intercept and settings.has_intercept)
    switches = {PARAMETERS[field].names[0] for field, kind in KINDS.items() if kind is bool}
    return [
        f"--{name}" if name in switches else f"--{name}={value}"
        for name, values in to_parameters(usable).items()
        for value in values
        if name != "data"
    ]
