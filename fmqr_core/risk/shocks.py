"""What can be shocked, and how a scenario is written: a name and a return, as in JPM=-30."""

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
from fmqr_core.panel.wording import counted, quoted
from fmqr_core.risk.state import USUAL_WINDOW
from fmqr_core.risk.stress_model import FEWEST_ROWS
from fmqr_core.units import logged, ordinary_loss

MARKET = "market"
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
    """What `name` means: a firm first, then a sector, a country or the market, in any case.

    Where a firm has the same name, write "sector:Banks", "country:US" or "market:".
    """
    try:
        firm = panel.firm_named(name)
    except InputError as error:
        if (group := _group_named(panel, str(name).strip().casefold())) is None:
            raise InputError(f"{error} A sector, a country or “market” would do too.") from None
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
    """`shocks` (log returns in percent) by what each names."""
    if not hasattr(shocks, "items") or not len(shocks):
        raise InputError('Give at least one shock, by name, such as {"JPM": -10.0}.')
    found: dict[Target, float] = {}
    for name, size in shocks.items():
        target = target_named(panel, name)
        if not isinstance(size, Real) or not abs(size) <= _WILDEST:
            raise InputError(
                f"The shock to {target.label} must be a log return in percent, from "
                f"{-_WILDEST:g} to {_WILDEST:g}; got {quoted(size)}."
            )
        if any((one.kind, one.key) == (target.kind, target.key) for one in found):
            raise InputError(f"The scenario shocks {target.label} twice.", "Keep one of the two.")
        found[target] = float(size)
    return found


def offered(panel: Panel) -> dict[Any, str]:
    """By key, the name of everything that can be shocked: the market, groups, then firms."""
    names = {_key(panel, MARKET, ""): "The market"}
    for kind in LABELS:
        groups = sorted(_labels(panel, kind).unique(), key=str.casefold)
        names |= {_key(panel, kind, one): f"{one} ({kind})" for one in groups if len(groups) > 1}
    firms = sorted(_seasoned(panel), key=lambda firm: panel.label(firm).casefold())
    return names | {firm: panel.label(firm) for firm in firms}


def typed(texts: Iterable[str]) -> list[tuple[str, float]]:
    """Each of `texts`, such as "JPM=-30", as a name and its return in ordinary percent."""
    shocks = []
    for text in texts:
        name, _, figure = text.rpartition("=")
        try:
            percent = float(figure.replace("−", "-").strip().removesuffix("%"))
        except ValueError:
            percent = np.nan
        if not name.strip() or not np.isfinite(percent):
            raise InputError(
                f"{quoted(text)} is no shock.", "Write a name and a return in percent, as JPM=-30."
            )
        if percent <= -100:
            raise InputError(
                f"{quoted(name)} cannot fall by {-percent:g}%: a fall must be less than 100%.",
                "For a failure, try -90.",
            )
        shocks.append((name, percent))
    return shocks


def written(shocks: Mapping[Any, float]) -> tuple[str, ...]:
    """Returns in ordinary percent, by key, as `typed` reads them."""
    return tuple(f"{key}={percent:z.10g}" for key, percent in shocks.items())


def scenario_of(panel: Panel, texts: Iterable[str]) -> dict[Hashable, float]:
    """The log returns that `texts` give, by name. With none, those of `usual_shock`."""
    shocks = typed(texts) or list(usual_shock(panel).items())
    if len(dict(shocks)) < len(shocks):
        raise InputError("The scenario gives one name two shocks.", "Keep one of the two.")
    return {name: float(logged(percent)) for name, percent in shocks}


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


def _seasoned(panel: Panel) -> pd.Index:
    moves = (panel.returns[panel.trading].tail(USUAL_WINDOW).abs() > 0).sum()
    return moves.index[moves >= FEWEST_ROWS]


def _labels(panel: Panel, kind: str) -> pd.Series:
    return panel.facts.snapshot.reindex(panel.trading, columns=[kind])[kind].dropna().astype(str)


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


def _with_history(panel: Panel, target: Target) -> Target:
    if (moves := int((target.returns.tail(USUAL_WINDOW).abs() > 0).sum())) < FEWEST_ROWS:
        raise InputError(
            f"The price of {target.label} has moved on {counted(moves, panel.period)}, and a shock "
            f"needs {FEWEST_ROWS} to learn from. Shock another, or choose a later date."
        )
    return target
