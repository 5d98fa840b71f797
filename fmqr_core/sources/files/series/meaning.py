"""Whether a table holds prices or returns, and in which unit. The numbers outrank the headings."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from fmqr_core.errors import InputError
from fmqr_core.panel.panel import period_of
from fmqr_core.panel.wording import quoted
from fmqr_core.sources.files import Options, asked, guessed, mention
from fmqr_core.sources.files.tables import Table
from fmqr_core.sources.files.vocabulary import says, words

_HEADED = dict.fromkeys(("total_return_index", "adjusted", "close"), "prices")
_HEADED |= dict.fromkeys(("log_return", "return", "change"), "returns")
# A typical daily move below the first is a fraction, above the second a percentage.
_FRACTION_BELOW, _PERCENT_ABOVE, _IMPLAUSIBLE = 0.08, 0.15, 25
_CUMULATIVE = (
    "The values drift as prices do, but by their heading, or by being near or below zero, look "
    "like cumulative returns."
)
_SPREAD = {"day": 1, "week": 1.5, "month": 2}


class Meaning(NamedTuple):
    """`kind` is "prices", "returns", "cumulative" or "gross returns"; returns have a `unit`."""

    kind: str
    unit: str = ""
    log: bool = False


def meaning(table: Table, options: Options) -> tuple[Meaning, list[str], list[str]]:
    """What the table holds, the columns that hold something else, and notes."""
    columns = zip(table.values.columns.tolist(), table.values.to_numpy().T, strict=True)
    samples = {firm: _sample(values) for firm, values in columns}
    votes = pd.Series(_votes(table, list(samples.values())), list(samples), dtype=object)
    if options.kind == "cumulative":  # the unit is that of the steps
        samples = {firm: np.diff(sample) for firm, sample in samples.items()}
    elif not options.kind and _is_cumulative(table, list(samples.values())[:9], votes):
        raise asked("open kind", _CUMULATIVE, ("cumulative", "prices"))
    kind, notes = _kind(table, votes, options)
    odd = votes[votes != kind].items() if not options.kind else ()
    strays = [firm for firm, vote in odd if _strays(kind, vote, samples[firm])]
    if kind not in ("returns", "cumulative"):
        return Meaning(kind), strays, notes
    moving = {firm: one for firm, one in samples.items() if firm not in strays and one.any()}
    sizes = pd.Series({firm: np.median(abs(x[x != 0])) for firm, x in moving.items()}, dtype=float)
    unit, unit_notes = _unit(table, sizes, options)
    return Meaning(kind, unit, table.field.name == "log_return"), strays, notes + unit_notes


def _strays(kind: str, vote: str, sample: np.ndarray) -> bool:
    """Steady returns, as of a money fund, look like prices too; but not at above 2 a row."""
    if len(sample) < 20 or {kind, vote} != {"prices", "returns"}:
        return False
    size = np.median(np.abs(sample))
    return bool(size > 2 if vote == "prices" else size < _IMPLAUSIBLE)


def is_level(series: pd.Series) -> bool:
    """Whether values remember the one before, as a yield or a price does and a change does not."""
    values = series.to_numpy()
    steady = len(values) > 1 and _looks_like(_sample(values)) == "prices"
    return bool(steady or (len(values) > 2 and np.diff(values).std() < values.std()))


def looks_of(values: pd.DataFrame) -> str:
    """What most of the first series look like: "prices", "signed levels", "returns" and so on."""
    votes = [_looks_like(_sample(series)) for series in values.to_numpy().T[:9]]
    return max(votes, key=votes.count, default="")


def _is_cumulative(table: Table, samples: list[np.ndarray], votes: pd.Series) -> bool:
    """Whether levels start from zero, often fall below it, or are headed as cumulative."""
    levels = votes.isin(["prices", "signed levels"]).mean() > 0.5
    headed = words(" ".join([table.heading, *votes.index[:1], *list(table.aliases)[:1]]))
    if levels and any(says("cumulative", word) for word in headed):
        base = table.values.bfill().iloc[0].median()  # the growth of 1 or 100 is a price
        return not np.isclose(base, [1, 100, 1_000, 10_000], rtol=0.05).any()
    below = sum((sample < 0).any() for sample in samples)
    if levels and table.field.name not in _HEADED and below > max(1, len(samples) / 3):
        return True
    return 2 * sum(map(_starts_from_zero, samples)) > len(samples)


def _votes(table: Table, samples: list[np.ndarray]) -> list[str]:
    """What each series looks like. Most are plainly prices, which one pass shows."""
    top = table.values.to_numpy()[:200]
    plain = (top > 9).all(axis=0) & (np.abs(top[1:] - top[:-1]) < 0.25 * top[1:]).all(axis=0)
    plain &= (top != top[:1]).any(axis=0)
    return ["prices" if plain[at] else _looks_like(one) for at, one in enumerate(samples)]


def _sample(series: np.ndarray) -> np.ndarray:
    """Up to 200 values in a row, from the first move on, so that no padding is among them."""
    if series.size > 1 and series[0] != series[1] and not np.isnan(series[:200]).any():
        return series[:200]
    known = series[~np.isnan(series)]
    start = max((known != known[0]).argmax() - 1, 0) if known.size else 0
    return known[start : start + 200].copy()


def _starts_from_zero(sample: np.ndarray) -> bool:
    """Unlike a cumulative return, a price begins many steps above zero, even after padding."""
    if len(np.unique(sample)) < max(15, sample.size / 2):
        return False
    steps = np.abs(np.diff(sample))
    first = sample[1] if sample[0] == 0 else sample[0]
    drifts = np.diff(sample).std() < 0.6 * sample.std()
    return bool(drifts and abs(first) < 3.5 * steps[1:21].mean())


def _looks_like(sample: np.ndarray) -> str:
    """Prices stay near their last value, however small they are; returns do not, however large."""
    moving = sample[sample != 0]
    if moving.size < 2 or (moving == moving[0]).all():
        return ""
    logs = np.log(sizes := np.abs(moving))
    steady = np.count_nonzero(np.abs(logs[1:] - logs[:-1]) < 0.3) >= 0.55 * (moving.size - 1)
    negative = np.count_nonzero(moving < 0)
    if negative <= moving.size / 10 and steady:
        around_one = moving.size >= 30 and moving[0] < 9 and abs(moving.mean() - 1) < 0.05
        forgets = around_one and np.diff(moving).var() > 1.3 * moving.var()
        return "gross returns" if forgets else "prices"
    flips = np.count_nonzero(np.diff(moving < 0)) > moving.size / 5
    thinly_traded = flips and (moving.size < 0.9 * sample.size or sizes.mean() < 0.5)
    if steady and moving.size >= 20 and not thinly_traded:
        return "signed levels"
    return "returns" if negative else "erratic"


def _kind(table: Table, votes: pd.Series, options: Options) -> tuple[str, list[str]]:
    counts = votes[votes != ""].value_counts()
    seen = counts.index[0] if len(counts) else ""
    if told := options.kind:
        doubt = f"The values were read as {told}, as set, but look like {seen}."
        gross = (seen, told) == ("gross returns", "returns")
        return seen if gross else told, [doubt] * ({seen, told} == {"prices", "returns"})
    if counts.get("prices", 0) == counts.get("returns", -1):
        one, other = (quoted(votes.index[votes == kind][0]) for kind in ("prices", "returns"))
        cause = f"{one} looks like prices, but {other} like returns."
        raise asked("open kind", cause, remedy="Keep one kind in a file, or set the kind.")
    hovers = seen == "gross returns" and len(counts) > 1  # as one price may, around 1
    return _kind_seen(table, "prices" if hovers else seen)


def _kind_seen(table: Table, seen: str) -> tuple[str, list[str]]:
    headed = _HEADED.get(table.field.name, "")
    if seen == "signed levels":
        raise asked("open kind", _CUMULATIVE, ("cumulative", "prices"))
    if seen == "gross returns":
        cause = "The values scatter around 1, and were read as one plus each simple return."
    elif seen in ("prices", "returns") and headed not in ("", seen):
        cause = f"{quoted(table.heading)} suggests {headed}, but the values are plainly {seen}."
    elif headed or seen in ("prices", "returns"):
        return headed or seen, []
    elif not seen and (table.values.fillna(1) > 0).all(axis=None):
        seen, cause = "prices", "The values hardly vary, and were guessed to be prices."
    else:
        raise asked("open kind", "The values could be prices or returns.")
    return seen, [guessed("kind by values", cause)]


def _unit(table: Table, sizes: pd.Series, options: Options) -> tuple[str, list[str]]:
    """From each firm's median absolute return."""
    if table.percent:
        return "fraction", []  # the signs were applied as the cells were read
    typical = float(sizes.median()) if len(sizes) else 0.0
    daily = typical / _SPREAD[period_of(table.values.index)]
    seen = "fraction" if daily < _FRACTION_BELOW else "percent" if daily > _PERCENT_ABOVE else ""
    apart = sizes.index[(sizes > 25 * typical) | (sizes < typical / 25)]
    notes = mention("Returns are far larger or smaller than the others, as in another unit", apart)
    if unit := options.unit:
        doubt = f"The unit was set to {unit}, but the size of the returns suggests {seen}."
        return unit, [doubt] * (seen not in ("", unit)) + notes
    if daily > _IMPLAUSIBLE:
        cause = "The values change sign as returns do, but are too large even for percent."
        raise InputError(cause, "If they are basis points or price changes, convert them.")
    if not (seen or re.search(r"(?i)%|percent|pct(?!_?ch)|prozent", table.heading)):
        cause = f"A typical return of {typical:.2g} could be {typical:.0%} or {typical:.2g}%."
        raise asked("open unit", cause)
    example = "fractions (0.01 is 1%)" if seen == "fraction" else "percent (1 is 1%)"
    cause = f"From their size, the returns were guessed to be in {example}."
    return seen or "percent", [guessed("unit by size", cause), *notes]
