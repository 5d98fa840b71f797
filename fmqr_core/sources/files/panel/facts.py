"""From tables of facts to the Facts of a panel's firms, in one unit. No currency is converted."""

import re
from collections import defaultdict
from dataclasses import replace

import numpy as np
import pandas as pd

from fmqr_core.errors import InputError, Message
from fmqr_core.panel.facts import ACCOUNTS, AMOUNTS, LABELS, Facts
from fmqr_core.panel.panel import Panel
from fmqr_core.panel.wording import counted, listed, quoted
from fmqr_core.sources.files import ReadLog, names
from fmqr_core.sources.files.options import FACTS
from fmqr_core.sources.files.tables import Table
from fmqr_core.sources.files.vocabulary import CHOSEN, DATA, TEXTS, key, money_unit, scale_of

MONEY = (*(name for name in AMOUNTS if name != "leverage"), "separate_accounts")
_NO_LABEL = re.compile(r"(?i)n/?a|#.*|-+|nan|null|none")


def merged(
    known: Facts, firms: pd.Index, tables: list[Table], log: ReadLog
) -> tuple[Facts, list[str]]:
    """The tables' facts over those already `known`, and the firms that the tables name."""
    by_fact, named = _matched(tables, firms, known, log)
    currencies = {code for t in by_fact.pop("currency", []) for code in t.values.iloc[0].dropna()}
    if "sector" in by_fact:
        by_fact["sector"] = _telling_first(by_fact["sector"], log)
    labels = _display_names(by_fact.pop("name", []))
    stamps = [table.values for table in by_fact.pop("published", [])]
    replaced = set(by_fact) - set(LABELS)
    if replaced & {"debt", "equity", "assets", "liabilities"}:
        replaced.add("leverage")
    snapshot = known.snapshot.drop(columns=list(replaced), errors="ignore").reindex(firms)
    history = {name: series for name, series in known.history.items() if name not in replaced}

    kept = {*history, *snapshot.dropna(axis="columns", how="all")} & set(MONEY)
    firsts = [by_fact[name][0] for name in MONEY if name in by_fact]
    unit = common_unit(firsts, known.unit if kept else None, currencies, log)

    for name, group in by_fact.items():
        best = {one.sheet: one.heading for one in reversed(group)}  # each sheet's best heading
        fixed, dated = _values(name, [t for t in group if t.heading == best[t.sheet]], unit, log)
        if dated:
            history[name] = pd.concat(dated, sort=False).groupby(level=0).first()
        if fixed:
            given = pd.concat(fixed).groupby(level=0).first().reindex(firms)
            snapshot[name] = given.fillna(snapshot[name]) if name in snapshot else given
    published = known.published if history.keys() & set(ACCOUNTS) - replaced else pd.DataFrame()
    if stamps:
        days = pd.concat(stamps, sort=False).groupby(level=0).first()
        days = days.where(days.ge((days.index - pd.Timestamp(0)).days, axis="index"))
        published = days.apply(pd.to_datetime, unit="D").astype("datetime64[us]")
        log.note("Accounts count from their dates of publication, where the file gives them.")
    parts = {"snapshot": snapshot, "history": history, "published": published}
    return replace(known, unit=unit, names={**known.names, **labels}, **parts), named


def _values(
    name: str, tables: list[Table], unit: str, log: ReadLog
) -> tuple[list[pd.Series], list[pd.DataFrame]]:
    """A fact's snapshots and series. One value for each firm is a snapshot, whatever its date."""
    frames = []
    for table in tables:
        table.sheet.record("facts", f"{name.replace('_', ' ')} from {quoted(table.heading)}")
        log.note(*table.notes, about=table.sheet)
        frames.append(table.values if name in LABELS else table.values * factor(table, unit))
    fixed = [one.bfill().iloc[0].dropna() for one in frames if one.count().max() <= 1]
    return fixed, [one for one in frames if one.count().max() > 1]


def _display_names(tables: list[Table]) -> dict[str, str]:
    found: dict[str, str] = {}
    for table in reversed(tables):
        table.sheet.record("facts", f"names from {quoted(table.heading)}")
        texts = table.values.iloc[0].dropna().items()
        found |= {firm: re.sub(DATA["share_class"], "", text) for firm, text in texts}
    return {firm: name for firm, name in found.items() if name and key(name) != key(firm)}


def _matched(
    tables: list[Table], firms: pd.Index, known: Facts, log: ReadLog
) -> tuple[dict[str, list[Table]], list[str]]:
    """The tables by fact, under the panel's names, and the firms matched. The rest are noted."""
    by_fact: dict[str, list[Table]] = defaultdict(list)
    offered: dict[str, None] = {}
    paired: dict[str, str] = {}
    cache: dict[tuple[str, ...], dict[str, str]] = {}
    for table in tables:
        own = tuple(table.values.columns)
        if own not in cache:
            cache[own] = names.matches(own, table.aliases, firms, known.aliases)
        found = cache[own]
        offered |= dict.fromkeys(own)
        paired |= {name: firm for firm, name in found.items()}
        values = table.values[list(found.values())].set_axis(list(found), axis="columns")
        values = _plausible(values, table)
        if values.notna().any(axis=None):
            by_fact[table.field.name].append(replace(table, values=values))
    if not paired:
        theirs, ours = (listed(map(quoted, some), 3) for some in (offered, firms))
        cause = f"No name in the facts matches a firm: the facts have {theirs}, the returns {ours}."
        raise InputError(cause, "Use the same names in both.")
    lacking = firms.difference(list(paired.values()), sort=False)
    spare = [name for name in offered if name not in paired]
    loose = (f"{name} as {firm}" for name, firm in paired.items() if key(name) != key(firm))
    log.name(f"The facts do not name {counted(len(lacking), 'firm')}", lacking, most=30)
    log.name(f"No firm matches {counted(len(spare), 'name')} in the facts", spare, most=30)
    log.name("Facts were matched through another name or code", loose, most=4)
    return by_fact, list(dict.fromkeys(paired.values()))


def _plausible(values: pd.DataFrame, table: Table) -> pd.DataFrame:
    """Vendors write 0 for an amount that they lack, and "n/a" for a label."""
    name = table.field.name
    if name in TEXTS:
        labels = values.iloc[0]
        void = [not isinstance(text, str) or bool(_NO_LABEL.fullmatch(text)) for text in labels]
        return labels.mask(np.array(void, dtype=bool)).to_frame().T
    if name in ("market_value", "assets"):
        return values.where(values > 0)
    return values.where(values != 0) if name in ("equity", "liabilities") else values


def _telling_first(sectors: list[Table], log: ReadLog) -> list[Table]:
    """A sector that all firms share, such as Finance, gives way to a finer grouping."""
    varied = [table for table in sectors if table.values.iloc[0].nunique() > 1]
    first = sectors[0]
    finer = varied and varied[0] is not first and varied[0].sheet is first.sheet
    if not finer or first.field.rank == CHOSEN:
        return sectors
    same, other = quoted(first.heading), quoted(varied[0].heading)
    log.note(f"All firms have the same {same}, so {other} serves as the sector.")
    return varied


def with_facts(panel: Panel, tables: list[Table], log: ReadLog, required: bool) -> Panel:
    """The panel with the tables' facts. Unless they are `required`, a failure is only noted."""
    if not any(table.field.name in FACTS for table in tables):
        return panel
    try:
        facts, named = merged(panel.facts, panel.returns.columns, tables, log)
    except InputError as error:
        if required:
            raise
        log.note(str(error))
        return panel

    panel = replace(panel, facts=facts)
    given, firms = {table.field.name for table in tables}, panel.firms.loc[named]
    checked = ["market_value"] if "market_value" in given else []
    if facts.leverage_definition and given & (set(AMOUNTS) - {"market_value"}):
        log.note(f"Leverage means {facts.leverage_definition}.")
        checked.append("leverage")
    for name in checked:
        lacking = firms.index[firms[name].isna()]
        text = f"There is no usable {name.replace('_', ' ')} within the dates of the returns"
        log.name(f"{text} for {counted(len(lacking), 'firm')}", lacking)
    ratio = (firms["market_value"] / firms["equity"].where(firms["equity"] > 0)).median()
    if ratio < 0.01 or ratio > 100:
        cause = f"Market value is typically {ratio:,.3g} times book equity."
        log.note(Message(cause, "Check that both are in the same unit, which a heading can state."))
    return panel


def common_unit(tables: list[Table], fixed: str | None, currencies: set[str], log: ReadLog) -> str:
    """The unit that is `fixed` by earlier facts, or else the first table's; empty if unknown."""
    if not tables:
        return fixed or ""
    units = {table.heading: money_unit(table.heading) for table in tables}
    unit = units[tables[0].heading] if fixed is None else fixed
    if len(currencies) == 1 and unit in DATA["scales"]:
        unit = f"{min(currencies)} {unit}"
    named = {word for text in (unit, *units.values()) for word in text.split() if word.isupper()}
    if len(several := sorted(named | currencies)) > 1:
        log.name("Sizes do not compare: amounts are in several currencies, not converted", several)
    unstated = [quoted(heading) for heading, own in units.items() if not own]
    log.name(f"Amounts were assumed to be in {unit or 'one unit'}. No unit is stated for", unstated)
    return unit


def factor(table: Table, unit: str) -> float:
    """What brings a table of money into `unit`, or one of leverage from percent to a ratio."""
    if table.field.name == "leverage":
        in_percent = re.search("%|percent|pct|^tot_debt_to", table.heading.lower())  # Bloomberg
        return 0.01 if in_percent and not table.percent else 1
    own = money_unit(table.heading)
    return scale_of(own) / scale_of(unit) if own and unit else 1
