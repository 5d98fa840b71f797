"""Last stage: series into a `Panel`: returns, the market, facts and findings."""

from dataclasses import replace

import pandas as pd

from fmqr_core.errors import InputError
from fmqr_core.panel import quality
from fmqr_core.panel.facts import Facts
from fmqr_core.panel.panel import Panel
from fmqr_core.panel.wording import listed
from fmqr_core.sources.files import limits, names
from fmqr_core.sources.files.log import ReadLog
from fmqr_core.sources.files.names import unambiguous
from fmqr_core.sources.files.options import FACTS, NO_MARKET, Options
from fmqr_core.sources.files.panel.facts import merged, with_facts
from fmqr_core.sources.files.panel.returns import returns_of
from fmqr_core.sources.files.series import Series
from fmqr_core.sources.files.tables import Table


class OnlyFacts(InputError):
    """The files hold `facts` about firms, but nothing to form returns from."""

    facts: Facts


def assemble(series: Series, onto: Panel | str, options: Options, log: ReadLog) -> Panel:
    """A new panel of that name; or, given a panel, that one with the series' facts."""
    panel = onto if isinstance(onto, Panel) else _new_panel(series, onto, options, log)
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
    panel = Panel(returns, facts, (), name, vix=series.vix)
    indexes = [index for index in series.indexes if index in panel.returns.columns]
    if market := options.market or next(iter(indexes), None):
        panel = with_told_index(panel, market)
        doubt = "" if options.market else f" If it is a firm, set the market index to {NO_MARKET}."
        log.note(*(note + doubt for note in panel.notes))
        if panel.market is not None and not options.market:  # the vendor's code is of no more use
            panel = replace(panel, market=panel.market.rename(market.partition(" (")[0]))
    if spare := [index for index in indexes if index in panel.returns.columns]:
        log.name("Left out as further market indexes", spare)
        log.left_out += spare
        panel = panel.select(exclude=spare)
    limits.check_firms(panel.returns.shape[1])
    return replace(panel, notes=())


def _only_facts(found: list[Table], log: ReadLog) -> InputError:
    firms = pd.Index(dict.fromkeys(firm for table in found for firm in table.values.columns))
    kinds = dict.fromkeys(t.field.name.replace("_", " ") for t in found if t.field.name in FACTS)
    if not kinds or firms.empty:
        return InputError(
            "The files hold no prices or returns.", "Set the value column or the kind."
        )
    error = OnlyFacts(
        f"The files hold facts about firms ({listed(kinds)}), but no prices or returns. Add a file "
        "of those beside these facts; or, if the values are prices after all, set the kind."
    )
    error.facts, _ = merged(Facts(), firms, found, log)
    return error
