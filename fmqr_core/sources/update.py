"""A panel or a project brought up to date, from the files or the tickers that gave it."""

import os
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

import numpy as np
import pandas as pd

from fmqr_core.errors import InputError, Message
from fmqr_core.panel import quality
from fmqr_core.panel.facts import LABELS, Facts
from fmqr_core.panel.panel import Panel
from fmqr_core.panel.wording import counted, listed
from fmqr_core.progress import Progress, silent
from fmqr_core.resources import write_whole
from fmqr_core.sources.files.log import ReadLog
from fmqr_core.sources.files.options import Options
from fmqr_core.sources.files.read import read
from fmqr_core.sources.files.upload import Sources
from fmqr_core.sources.project import Project, open_project, project_bytes
from fmqr_core.sources.yahoo.client import Problem
from fmqr_core.sources.yahoo.fetch import CREDIT, fetch_yahoo

Labelled = TypeVar("Labelled", pd.DataFrame, pd.Series)

# Firms are delisted one at a time. More than this share lacking is a failed download.
_MOST_LACKING = 0.1
_WEEKDAYS = {"day": 2, "week": 6, "month": 24}  # from a row to the next, across one holiday


def update_project(
    path: str | os.PathLike[str], files: Sources | None = None, *, progress: Progress = silent
) -> Project:
    """Add the newest returns to a saved project, and save it. A failure leaves it as it was.

    Its firms, settings, limits, holdings and scenarios stay, but an as-of date is dropped.

    Parameters
    ----------
    path : str or Path
        The project. It reads its own files again, in the same way, or asks Yahoo for its tickers.
    files : path or list of paths, optional
        Prices or returns to read instead. They may begin at the project's last date.
    progress : callable, optional

    Returns
    -------
    Project
        As it was saved. Its panel's first note says what was added.

    Examples
    --------
    >>> import tempfile
    >>> returns = fq.load_dataset("demo").returns.iloc[-300:, :3]
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     file = fq.save_project(returns.iloc[:-5], f"{folder}/banks.fmqr")
    ...     (100 * np.exp(returns.cumsum() / 100)).to_csv(f"{folder}/prices.csv")
    ...     len(fq.update_project(file, f"{folder}/prices.csv").panel.returns)
    300
    """
    project = open_project(path)
    panel = updated(project.panel, files, Path(path).resolve().parent, progress)
    settings = {name: one for name, one in project.settings.items() if name not in ("as-of", "to")}
    project = replace(project, panel=panel, settings=settings)
    write_whole(Path(path), project_bytes(project))
    return project


def from_yahoo(panel: Panel) -> bool:
    """Whether its firms are Yahoo's tickers."""
    return panel.credit == CREDIT


def updated(
    panel: Panel, files: Sources | None, folder: Path | None = None, progress: Progress = silent
) -> Panel:
    """`panel` with the newest returns. The files that it names are looked for in `folder`."""
    if panel.simulated or not isinstance(panel.returns.index, pd.DatetimeIndex):
        raise InputError("Only real data with dates can be brought up to date.")
    if files or not from_yahoo(panel):
        try:
            options = Options(**panel.origin.get("options", {}))
            roles = panel.origin.get("files", {}).items() if folder else ()
            named = {role: [Path(folder or "", one) for one in names] for role, names in roles}
        except (AttributeError, TypeError):
            raise InputError("The project's list of its files is damaged.") from None
        if not (files := files or named.get("values")):
            raise InputError("These data do not say which files gave them.", "Name newer files.")
        firms, drivers = named.get("facts"), named.get("drivers")
        return _joined(panel, read(files, firms, options, ReadLog(), progress, drivers=drivers))
    problems: list[Problem] = []
    newer = fetch_yahoo(
        [*map(str, panel.returns.columns), *panel.driver_levels],
        panel.returns.index[0],
        market=None if panel.market is None else str(panel.market.name),
        with_facts=bool(panel.facts.history),
        progress=progress,
        problems=problems,
    )
    # Offline, the fetch gives what its cache holds, and that is no update.
    if problems and newer.returns.index[-1] <= panel.returns.index[-1]:
        raise InputError(f"Yahoo gave no newer prices. {problems[0].reason}.", "Try again later.")
    return _joined(panel, newer)


def _joined(old: Panel, new: Panel) -> Panel:
    """The old firms alone. Where both have a figure the newer wins: vendors correct theirs."""
    earlier, later = quality.unscreened(old), quality.unscreened(new)
    others = later.columns.difference(earlier.columns)
    later = later.reindex(columns=earlier.columns).dropna(how="all")
    lacking = old.trading[later.reindex(columns=old.trading).count() == 0]
    _check_fit(old, earlier, later, lacking)
    # Returns that the user left out stay out.
    later = later.mask((earlier.isna() & earlier.bfill().notna()).reindex_like(later).eq(True))
    returns = _newer(earlier, later.loc[earlier.index[0] :])
    added = (returns.index > earlier.index[-1]).sum()
    said = [f"Brought up to date: {counted(added, 'new ' + old.period)}."]
    said += [f"No newer returns came for: {listed(lacking)}."] * bool(len(lacking))
    said += [f"Not added, since the project lacks them: {listed(others)}."] * bool(len(others))
    own = [note for note in (*old.notes, *new.notes) if Message.of(note).key != "update"]
    markets = [one for one in (old.market, new.market) if one is not None]
    panel = replace(
        old,
        returns=returns,
        facts=_joined_facts(old.facts, new.facts),
        market=old.market if old.market is None else _newer(old.market, markets[-1]),
        vix=old.vix if old.vix is None or new.vix is None else _newer(old.vix, new.vix),
        notes=tuple(dict.fromkeys(own)),
        screening=None,
    )
    known = {name: one for name, one in old.driver_levels.items() if name in new.driver_levels}
    levels = [_newer(one.levels, new.driver_levels[name].levels) for name, one in known.items()]
    told = {name: one.quote for name, one in known.items() if not one.guessed}
    panel = panel.with_drivers(levels, told) if levels else panel
    panel = quality.screened(panel, bool(old.screening and old.screening.errors_out))
    notes = (*(Message(words, key="update") for words in said), *panel.notes)
    market = None if panel.market is None else panel.market.reindex(panel.returns.index)
    return replace(panel, notes=notes, market=market)


def _check_fit(old: Panel, earlier: pd.DataFrame, later: pd.DataFrame, lacking: pd.Index) -> None:
    last, remedy = earlier.index[-1], "Nothing was changed."
    if later.empty or len(lacking) > max(_MOST_LACKING * len(old.trading), 1):
        raise InputError(f"The newer data lack these firms: {listed(lacking)}.", remedy)
    first, newest = later.index[[0, -1]]
    if newest < last:
        cause = f"The newer data end on {newest:%Y-%m-%d}, before the project's {last:%Y-%m-%d}."
        raise InputError(cause, remedy)
    if np.busday_count(last.date(), first.date()) > _WEEKDAYS[old.period]:
        cause = f"The newer returns begin on {first:%Y-%m-%d}, which leaves a gap after {last:%F}."
        raise InputError(cause, f"Export from an earlier date. {remedy}")
    difference = (later - earlier).abs()
    if difference.sum(axis=None) > 0.5 * earlier.where(difference.notna()).abs().sum(axis=None):
        cause = "On the dates that both have, the newer returns differ much from the project's."
        raise InputError(cause, f"Check their unit and their firms. {remedy}")


def _joined_facts(old: Facts, new: Facts) -> Facts:
    """Sectors and names may be the user's own edits, so the old ones stay."""
    if new.unit != old.unit and old.unit:
        return replace(old, prices=new.prices)
    history = {name: _newer(old.history.get(name, one), one) for name, one in new.history.items()}
    labels = old.snapshot.filter(LABELS, axis="columns")
    return replace(
        old,
        snapshot=_newer(_newer(old.snapshot, new.snapshot), labels),
        history={**old.history, **history},
        published=_newer(old.published, new.published),
        prices=new.prices,
    )


def _newer(old: Labelled, new: Labelled) -> Labelled:
    if old.empty or new.empty:
        return old if new.empty else new
    return new.combine_first(old)
