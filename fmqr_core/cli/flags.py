"""The settings as flags. A project that is named as SOURCE lends its own to those not given."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import date, datetime
from inspect import Parameter
from typing import Annotated, Any

import typer

from fmqr_core.errors import InputError
from fmqr_core.factors.parameters import KINDS, PARAMETERS, read, written
from fmqr_core.factors.settings import Settings

# A flag that is given sets aside the saved settings that would contradict it.
_OVERRULED = {
    "model": ("intercept", "multiple"),
    "lam": ("multiple",),
    "shocks": ("replay",),
    "replay": ("shocks",),
    "holdings": ("portfolio",),
}


def day_flag(meaning: str, *flags: str) -> Any:
    """An option that takes a date."""
    return typer.Option(*flags, formats=["%Y-%m-%d"], metavar="YYYY-MM-DD", help=meaning)


def setting_flag(field: str) -> Parameter:
    """The parameter of a command that gives that field of Settings, or None."""
    about, kind, default = PARAMETERS[field], KINDS[field], getattr(Settings(), field)
    flags = [f"--{name}" for name in about.names]
    plain = default in (None, ()) or kind is bool
    meaning = about.meaning + ("" if plain else f" By default {written(field, default)[0]}.")
    metavar = about.metavar or ("NAME" if kind in (str, tuple) else "NUMBER")
    option = typer.Option(*flags, help=meaning, metavar=None if kind is bool else metavar)
    if kind is date:
        kind, option = datetime, day_flag(about.meaning, *flags)
    annotation = Annotated[(list[str] if kind is tuple else kind) | None, option]  # type: ignore
    return Parameter(field, Parameter.KEYWORD_ONLY, default=None, annotation=annotation)


def settings_of(fields: Iterable[str], flags: Mapping[str, Any], saved: Settings) -> Settings:
    """Those `fields` as the `flags` give them, or else as they were `saved`."""
    given = {name: value for name, value in flags.items() if value is not None and value != []}
    overruled = {field for name in given for field in _OVERRULED.get(name, ())}
    saved = replace(saved, intercept=saved.intercept and saved.has_intercept)
    chosen = {field: read(field, _words(given[field])) for field in fields if field in given}
    settings = replace(saved.only(*set(fields) - overruled), **chosen)
    if settings.intercept and not settings.has_intercept:
        raise InputError(f"The model {settings.model} has no intercept.", "Leave out --intercept.")
    if "holdings" in given and settings.portfolio not in (None, "own"):
        cause = f"--portfolio {settings.portfolio} would ignore --holdings."
        raise InputError(cause, "Leave one of them out.")
    return settings


def _words(value: Any) -> list[str]:
    value = value.date() if isinstance(value, datetime) else value
    return list(value) if isinstance(value, list | tuple) else [str(value)]
