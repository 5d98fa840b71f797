"""Last stage: series into a `Panel`: returns, the market, facts and findings."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fmqr_core.errors import InputError
from fmqr_core.panel import quality
from fmqr_core.panel.facts import Facts
from fmqr_core.panel.panel import Panel
from fmqr_core.panel.wording import listed
from fmqr_core.sources.files import ReadLog, guessed, limits, names
from fmqr_core.sources.files.names import unambiguous
from fmqr_core.sources.files.options import FACTS, NO_MARKET, Options
from fmqr_core.sources.files.panel.drivers import with_drivers
from fmqr_core.sources.files.panel.facts import merged, with_facts
from fmqr_core.sources.files.panel.returns import returns_of
from fmqr_core.sources.files.series import Series
from fmqr_core.sources.files.tables import Table
from fmqr_core.sources.files.vocabulary import says


class OnlyFacts(InputError):
    """The files hold `facts` about firms, but nothing to form returns from."""

    facts: Facts


def assemble(series: Series, onto: Panel | str, options: Options, log: ReadLog) -> Panel:
    """A new panel of that name; or, given a panel, that one with the series' facts and drivers."""
    levels = dict(series.levels)
    panel = onto if isinstance(onto, Panel) else _new_panel(series, onto, options, log)
    if movers := panel.returns.columns.intersection(series.movers).tolist():
        growth = np.exp(panel.returns[movers].cumsum().clip(-1e4, 1e4) / 100)
        levels = {name: 100 * growth[name].dropna() for name in movers} | levels
        panel = panel.select(exclude=movers)
    panel = with_drivers(panel, levels, options, log)
    if vix := [one for name, one in series.levels.items() if says("vix", name) and one.min() > 0]:
        panel = replace(panel, vix=vix[0].rename("VIX"))
    panel = with_facts(panel, series.facts, log, required=series.facts_given)
    log.note_unused()
    panel = replace(panel, notes=(*panel.notes, *log.notes))
    return panel if isinstance(onto, Panel) else quality.screened(panel, options.leave_out_flagged)


def with_told_index(panel: Panel, told: str) -> Panel:
    """Any panel with the market index that the user names, in any case; or with none."""
    if told.casefold() == NO_MARKET:
        return replace(panel, market=None)
    if panel.market is not None and panel.market.name == told:
        return panel
    return panel.with_market(names.matches(panel.returns.columns, {}, [told], {}).get(told, told))


def _new_panel(series: Series, name: str, options: Options, log: ReadLog) -> Panel:
    if not series.quotes:
        raise _only_facts(series.facts, log)
    tables = (table for _, group in series.quotes.values() for table in group)
    aliases = unambiguous(pair for table in tables for pair in table.aliases.items())
    returns = returns_of(series, options, log)
    shown = {firm: bare for firm in returns.columns.tolist() if (bare := names.bare(firm)) != firm}
    facts = Facts(aliases=aliases, names=shown, prices=series.prices.filter(returns.columns))
    panel = _with_market(Panel(returns, facts, (), name), series, options, log)
    limits.check_firms(panel.returns.shape[1])
    return panel


def _with_market(panel: Panel, series: Series, options: Options, log: ReadLog) -> Panel:
    indexes = [index for index in series.indexes if index in panel.returns.columns]
    if market := options.market or next(iter(indexes), None):
        panel = with_told_index(panel, market)
        log.note(*(one if options.market else guessed("named index", one) for one in panel.notes))
        if panel.market is not None and not options.market:  # the vendor's code is of no more use
            panel = replace(panel, market=panel.market.rename(market.partition(" (")[0]))
    if spare := [index for index in indexes if index in panel.returns.columns]:
        log.name("Left out as further market indexes", spare)
        log.judged |= dict.fromkeys(spare, "a further market index")
        panel = panel.select(exclude=spare)
    return replace(panel, notes=())


def _only_facts(found: list[Table], log: ReadLog) -> InputError:
    firms = pd.Index(dict.fromkeys(firm for table in found for firm in table.values.columns))
    kinds = dict.fromkeys(t.field.name.replace("_", " ") for t in found if t.field.name in FACTS)
    if not kinds or firms.empty:
        cause = "By their headings and names, the files hold no prices or returns."
        return InputError(cause, "Set the value column or the kind.")
    cause = f"The files hold facts about firms ({listed(kinds)}), but no prices or returns."
    error = OnlyFacts(cause, "Add those; or, if these are prices after all, set the kind.")
    error.facts, _ = merged(Facts(), firms, found, log)
    return error
