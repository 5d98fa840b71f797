"""What can be shocked, and how a scenario is written: as JPM=-30, or UST10Y=25bp."""

import re
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from fmqr_core.errors import InputError
from fmqr_core.measures.standard import index_name
from fmqr_core.panel.facts import LABELS
from fmqr_core.panel.panel import Panel
from fmqr_core.panel.wording import counted, listed, quoted
from fmqr_core.risk.state import USUAL_WINDOW
from fmqr_core.risk.stress_model import FEWEST_ROWS
from fmqr_core.units import logged, ordinary, ordinary_loss

MARKET, DRIVER = "market", "driver"
USUAL_FALL = 10.0

_WILDEST = 1000.0  # in log percent: a price that ends 22,000 times higher or lower


@dataclass(frozen=True, eq=False)
class Target:
    """A firm, sector, country, driver or the market. `key` names it in a scenario.

    `firms` take its shock as their own return; a driver and the market have none. `returns` are
    its past moves, in `unit`: "bp", or else log percent.
    """

    kind: str
    key: Hashable
    label: str
    firms: pd.Index
    returns: pd.Series
    unit: str = ""


def target_named(panel: Panel, name: Hashable) -> Target:
    """What `name` means: a firm first, then a driver, a sector, a country or the market.

    Where a firm has the same name, write "driver:VIX", "sector:Banks", "country:US" or "market:".
    """
    if driver := driver_named(panel, name):
        return _with_history(panel, driver)
    try:
        firm = panel.firm_named(name)
    except InputError as error:
        if (group := _group_named(panel, _folded(name))) is None:
            drivers = listed(panel.driver_units, 12) or "these data have none"
            others = f"A sector, a country or “market” would do too, or a driver: {drivers}."
            raise InputError(f"{error} {others}") from None
        return _with_history(panel, group)
    if firm not in panel.trading:
        moved = panel.returns.index[panel.returns[firm].abs() > 0].astype(str)
        since = f": its price last moved on {moved[-1]}" if len(moved) else ""
        raise InputError(
            f"{panel.label(firm)} no longer trades{since}. Shock another firm, or choose an "
            "earlier date."
        )
    own = Target("firm", firm, panel.label(firm), pd.Index([firm]), panel.returns[firm])
    return _with_history(panel, own)


def key_of(panel: Panel, name: str) -> Any:
    """The key under which `offered` lists `name`; the name itself if it cannot be shocked."""
    try:
        return target_named(panel, name).key
    except InputError:
        return name


def resolved(panel: Panel, shocks: Mapping[Any, float]) -> dict[Target, float]:
    """`shocks` (log returns in percent, or a rate's basis points) by what each names."""
    if not hasattr(shocks, "items") or not len(shocks):
        raise InputError('Give at least one shock, by name, such as {"JPM": -10.0}.')
    found: dict[Target, float] = {}
    for name, size in shocks.items():
        target = target_named(panel, name)
        if not isinstance(size, Real) or not abs(size) <= _WILDEST:
            unit = "in basis points" if target.unit else "a log return in percent"
            raise InputError(
                f"The shock to {target.label} must be {unit}, from "
                f"{-_WILDEST:g} to {_WILDEST:g}; got {quoted(size)}."
            )
        if any((one.kind, one.key) == (target.kind, target.key) for one in found):
            raise InputError(f"The scenario shocks {target.label} twice.", "Keep one of the two.")
        found[target] = float(size)
    return found


def offered(panel: Panel) -> dict[Any, str]:
    """By key, the name of everything that can be shocked: the market, drivers, groups, firms."""
    names: dict[Any, str] = {_key(panel, MARKET, ""): "The market"}
    names |= {one.key: one.label for one in drivers_of(panel)}
    for kind in LABELS:
        groups = sorted(_labels(panel, kind).unique(), key=str.casefold)
        names |= {_key(panel, kind, one): f"{one} ({kind})" for one in groups if len(groups) > 1}
    firms = sorted(_seasoned(panel), key=lambda firm: panel.label(firm).casefold())
    return names | {firm: panel.label(firm) for firm in firms}


def drivers_of(panel: Panel) -> list[Target]:
    """The panel's drivers that have moved often enough lately to be shocked."""
    found = filter(None, (driver_named(panel, f"{DRIVER}:{name}") for name in panel.driver_units))
    return [one for one in found if _recent_moves(one) >= FEWEST_ROWS]


def driver_named(panel: Panel, name: Hashable) -> Target | None:
    """The driver that `name` means, unless it means a firm or nothing."""
    firms = {*map(_folded, (*panel.returns, *panel.facts.aliases, *panel.facts.names.values()))}
    for column, moves in pd.DataFrame(panel.drivers).items():
        key = f"{DRIVER}:{column}" if _folded(column) in firms else column
        if _folded(name) in (_folded(key), f"{DRIVER}:{_folded(column)}"):
            unit = panel.driver_units[column]
            return Target(DRIVER, key, str(column), panel.trading[:0], moves, unit.strip("%"))
    return None


def unit_of(panel: Panel | None, name: Hashable) -> str:
    """What people give its shock in: "bp" for a yield or spread, and else "%"."""
    driver = panel and driver_named(panel, name)
    return (driver and driver.unit) or "%"


def typed(texts: Iterable[str], panel: Panel | None = None) -> list[tuple[str, float]]:
    """Each of `texts`, such as "JPM=-30", as a name and its size in its `unit_of`."""
    shocks = []
    for text in texts:
        name, _, figure = text.rpartition("=")
        figure, given = re.split(r"(%|bps?|)$", figure.strip().lower(), maxsplit=1)[:2]
        try:
            percent = float(figure.replace("−", "-"))
        except ValueError:
            percent = np.nan
        if not name.strip() or not np.isfinite(percent):
            raise InputError(
                f"{quoted(text)} is no shock.", "Write a name and a return in percent, as JPM=-30."
            )
        if given[:2] not in ("", unit := unit_of(panel, name)):
            if panel is not None:
                target_named(panel, name)  # an unknown name is the likelier mistake
            words = "basis points, of which 100 make a point" if unit == "bp" else "percent"
            raise InputError(
                f"{quoted(text)} has the wrong unit: {name} moves in {words}.",
                f"Write it as {name}={percent:g}{unit}, or correct its unit on the Data page.",
                key="unit",
            )
        if percent <= -100 and unit == "%":
            raise InputError(
                f"{quoted(name)} cannot fall by {-percent:g}%: a fall must be less than 100%.",
                "For a failure, try -90.",
            )
        shocks.append((name, percent))
    return shocks


def written(shocks: Mapping[Any, float], panel: Panel | None = None) -> tuple[str, ...]:
    """Sizes in ordinary percent or basis points, by key, as `typed` reads them."""
    units = {key: unit_of(panel, key).strip("%") for key in shocks}
    return tuple(f"{key}={size:z.10g}{units[key]}" for key, size in shocks.items())


def as_typed(panel: Panel, shocks: Mapping[Any, float]) -> dict[Any, float]:
    """Shocks as Python has them, in the units that people use: basis points stay as they are."""
    return {key: s if unit_of(panel, key) == "bp" else ordinary(s) for key, s in shocks.items()}


def scenario_of(panel: Panel, texts: Iterable[str]) -> dict[Hashable, float]:
    """The log returns or basis points that `texts` give, by name; with none, `usual_shock`."""
    shocks = typed(texts, panel) or list(usual_shock(panel).items())
    if len(dict(shocks)) < len(shocks):
        raise InputError("The scenario gives one name two shocks.", "Keep one of the two.")
    return {name: s if unit_of(panel, name) == "bp" else float(logged(s)) for name, s in shocks}


def usual_shock(panel: Panel) -> dict[Any, float]:
    """In ordinary percent: the largest firm falls by 10%, or less if it never fell so far.

    Without market values, it is the firm that moves most closely with the others.
    """
    firms = _seasoned(panel)
    if firms.empty:
        return {MARKET: -USUAL_FALL}
    sizes = panel.latest["market_value"][firms]
    if sizes.isna().all():
        ranks = panel.returns[firms].tail(USUAL_WINDOW).rank(pct=True) - 0.5
        sizes = ranks.mul(ranks.mean(axis="columns"), axis="index").mean()
    firm = sizes.idxmax()
    worst = float(ordinary_loss(-panel.returns[firm].min()))
    return {firm: -min(USUAL_FALL, float(np.floor(worst if worst >= 1 else 0) or worst))}


def usual_size(panel: Panel, name: Hashable) -> float:
    """As people type it: for a driver a round, large rise, and for all else a fall of 10%."""
    if (driver := driver_named(panel, name)) is None:
        return -USUAL_FALL
    return float(f"{driver.returns.tail(USUAL_WINDOW).abs().quantile(0.99):.1g}")


def _seasoned(panel: Panel) -> pd.Index:
    moves = (panel.returns[panel.trading].tail(USUAL_WINDOW).abs() > 0).sum()
    return moves.index[moves >= FEWEST_ROWS]


def _labels(panel: Panel, kind: str) -> pd.Series:
    return panel.facts.snapshot.reindex(panel.trading, columns=[kind])[kind].dropna().astype(str)


def _folded(name: Hashable) -> str:
    return str(name).strip().casefold()


def _group_named(panel: Panel, name: str) -> Target | None:
    for kind in LABELS:
        labels = _labels(panel, kind)
        firms = labels.index[labels.str.casefold() == name.removeprefix(f"{kind}:")]
        if len(firms):
            label, returns = labels[firms[0]], panel.returns[firms].mean(axis="columns")
            return Target(kind, _key(panel, kind, label), label, firms, returns)
    index = index_name(panel)
    if name not in (MARKET, f"{MARKET}:", "the market", (index or MARKET).casefold()):
        return None
    if index is None or panel.market is None:
        label, returns = "the average firm", panel.returns.mean(axis="columns")
    else:
        label, returns = f"the market ({index})", panel.market.reindex(panel.returns.index)
    return Target(MARKET, _key(panel, MARKET, ""), label, panel.trading[:0], returns)


def _key(panel: Panel, kind: str, label: str) -> str:
    """The shortest name that means this group, and no firm or group that comes before it."""
    short = label or kind
    earlier = [_labels(panel, one) for one in LABELS[: (*LABELS, MARKET).index(kind)]]
    names = (panel.returns.columns, panel.facts.aliases, panel.facts.names.values(), *earlier)
    taken = any(str(name).casefold() == short.casefold() for some in names for name in some)
    return f"{kind}:{label}" if taken else short


def _recent_moves(target: Target) -> int:
    return int((target.returns.tail(USUAL_WINDOW).abs() > 0).sum())


def _with_history(panel: Panel, target: Target) -> Target:
    if (moves := _recent_moves(target)) < FEWEST_ROWS:
        what = "level" if target.kind == DRIVER else "price"
        raise InputError(
            f"The {what} of {target.label} has moved on {counted(moves, panel.period)}, and a "
            f"shock needs {FEWEST_ROWS} to learn from.",
            "Shock another, or choose a later date.",
        )
    return target
