"""`fmqr inspect`: how a source is read, and what looks wrong in it."""

from typing import Any

import pandas as pd
import typer

from fmqr_core.cli import common
from fmqr_core.cli.sources import source_flags
from fmqr_core.panel import quality
from fmqr_core.panel.facts import Facts
from fmqr_core.panel.panel import Panel
from fmqr_core.panel.wording import counted
from fmqr_core.report.wording import scope
from fmqr_core.sources.files.log import ReadLog
from fmqr_core.sources.files.panel import OnlyFacts
from fmqr_core.views.data import tables

_MOST_FIRMS, _MOST_SHEETS = 20, 10


def inspect(as_json: bool, **flags: Any) -> None:
    """Show how files are read, what they hold and what looks wrong, without fitting."""
    log = ReadLog()
    try:
        panel = source_flags(**flags).load(log)
    except OnlyFacts as only:
        table, summary, notes = _latest(only.facts), _facts_summary(only.facts), log.notes
        headline = f"Facts about {counted(len(table), 'firm')}, with no prices or returns"
        if summary["first"]:
            headline += f"; the latest of {summary['first']} to {summary['last']} are shown"
    else:
        table, summary, notes = tables.firms(panel).named(panel), _panel_summary(panel), panel.notes
        headline = f"{panel.name}: {scope(panel)}"

    if as_json:
        files = [{"file": one.file, "sheet": one.name, "read": one.how} for one in log.sheets]
        common.print_json(summary | {"files": files, "notes": notes})
        return
    lines = [f"{headline}."]
    for sheet in log.sheets[:_MOST_SHEETS]:
        how = (f"  {topic.capitalize():<13} {words}" for topic, words in sheet.how.items())
        lines += ["", sheet.place, *how]
    shown = table.head(_MOST_FIRMS).rename_axis(None)
    lines += ["", shown.to_string(na_rep="-", float_format="{:,.2f}".format)]
    if len(table) > _MOST_FIRMS or len(log.sheets) > _MOST_SHEETS:
        lines.append("These are the first; --json gives all.")
    typer.echo("\n".join([*lines, *(["", "Notes"] if notes else []), *(f"- {n}" for n in notes)]))


common.taking(inspect, common.JSON, *common.flags_of(source_flags))


def _panel_summary(panel: Panel) -> dict[str, Any]:
    returns = panel.returns
    suspect = [
        one._replace(date=one.date.date(), last=one.last.date())._asdict() | {"error": one.is_error}
        for one in quality.findings_of(panel)
    ]
    return _summary(panel.firms.assign(returns=returns.count()), returns.index, panel.facts) | {
        "period": panel.period,
        "market": None if panel.market is None else panel.market.name,
        "drivers": {name: one.quote for name, one in panel.driver_levels.items()},
        "simulated": panel.simulated,
        "findings": suspect,
    }


def _facts_summary(facts: Facts) -> dict[str, Any]:
    dates = pd.DatetimeIndex(sorted({day for one in facts.history.values() for day in one.index}))
    no_returns: dict[str, Any] = {
        "period": None,
        "market": None,
        "drivers": {},
        "simulated": False,
        "findings": [],
    }
    return _summary(_latest(facts), dates, facts) | no_returns


def _summary(firms: pd.DataFrame, dates: pd.DatetimeIndex, facts: Facts) -> dict[str, Any]:
    return {
        "firms": firms.dropna(axis="columns", how="all").to_dict("index"),
        "dates": len(dates),
        "first": dates[0].date() if len(dates) else None,
        "last": dates[-1].date() if len(dates) else None,
        "money_unit": facts.unit,
        "names": dict(facts.names),
    }


def _latest(facts: Facts) -> pd.DataFrame:
    return facts.snapshot.assign(
        **{name: one.ffill().iloc[-1] for name, one in facts.history.items()}
    )
