"""The standard measures of systemic risk, as of a date and through time. Larger is riskier."""

from collections.abc import Collection, Hashable, Sequence
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from fmqr_core.errors import InputError
from fmqr_core.measures import market as against
from fmqr_core.measures.closing_times import closing_lags
from fmqr_core.panel.calendar import GONE, spaced_rows
from fmqr_core.panel.panel import Panel, as_panel, still_trading
from fmqr_core.panel.wording import counted, listed, quoted
from fmqr_core.solver.arrays import Array, Indices, check_share
from fmqr_core.volatility import fresh, standardised, volatility

MEASURES = ("beta", "mes", "delta_covar", "lrmes", "srisk")
CRASH = 0.4
CAPITAL_RATIO = 0.08
SEPARATE_SHARE = 0.4
"""The share of an insurer's separate accounts that counts as its own liabilities."""

WINDOW = {"day": 250, "week": 156, "month": 120}

_MOST_DATES = 80
_TIMING = np.array(["", "Follows the market by a row", "Leads the market by a row"])


def standard_measures(
    panel: Panel | pd.DataFrame,
    *,
    crash: float = CRASH,
    capital_ratio: float = CAPITAL_RATIO,
) -> pd.DataFrame:
    """Beta, MES, ΔCoVaR, LRMES and SRISK, from what was known on the evening of the last row.

    They rest on the last 250 days, 156 weeks or 120 months. The market is the panel's index, or
    else the firms' mean. A firm that trades at other hours is found from its returns, and its
    move on the neighbouring row is counted too.

    Parameters
    ----------
    panel : Panel or DataFrame
        Log returns in percent. SRISK also needs the panel's market values and accounts.
    crash : float
        The market's fall behind LRMES and SRISK, as a share of its value.
    capital_ratio : float
        The share of its assets that a firm must hold as capital.

    Returns
    -------
    DataFrame
        By firm, in the order of `panel`. A loss is positive.

        - `beta`: the slope of the firm's return on the market's.
        - `mes`: its mean loss in the market's worst 5% of rows, in log percent.
        - `delta_covar`: how far the market's 5% quantile falls as the firm goes from its median to
          its own 5% quantile, in log percent.
        - `lrmes`: the share of its value, up to 1, that it loses in the crash.
        - `srisk`: the capital that it then lacks, in the panel's money. A surplus is negative.
        - `market_value`, `liabilities`: what `srisk` rests on.
        - `note`: why a figure is NaN, or that the firm trades at other hours; else empty.

    Examples
    --------
    >>> measures = fq.standard_measures(fq.load_dataset("demo").as_of("2016-06-30"))
    >>> bool(measures[["beta", "mes", "lrmes"]].gt(0).all(axis=None))
    True
    """
    panel = _measurable(panel)
    rows, firms = np.array([len(panel.returns) - 1]), panel.returns.columns
    found = _measured(panel, rows, firms, MEASURES, crash, capital_ratio)
    table = pd.DataFrame({name: values.iloc[0] for name, values in found.items()})
    return table[[*MEASURES, "market_value", "liabilities"]].assign(note=_notes(table, panel))


def measure_history(
    panel: Panel | pd.DataFrame,
    measure: str = "srisk",
    firms: Sequence[Hashable] | None = None,
    *,
    crash: float = CRASH,
    capital_ratio: float = CAPITAL_RATIO,
) -> pd.DataFrame:
    """One of `standard_measures` through time, each date as it was known that evening.

    Parameters
    ----------
    panel, crash, capital_ratio
        As for `standard_measures`.
    measure : str
        "beta", "mes", "delta_covar", "lrmes" or "srisk".
    firms : sequence, optional
        Only these firms. The market is the same whichever are chosen.

    Returns
    -------
    DataFrame
        Up to 80 evenly spaced dates, ending with the last, x firms. A firm that has gone keeps
        its past.

    Examples
    --------
    >>> panel = fq.load_dataset("demo").as_of("2016-06-30")
    >>> fq.measure_history(panel, "beta", ["Demo Bank 01"]).shape
    (74, 1)
    """
    if measure not in MEASURES:
        raise InputError(
            f"There is no measure {quoted(measure)}.", f"Choose from: {listed(MEASURES)}."
        )
    panel = _measurable(panel)
    last = len(panel.returns) - 1
    first = min(WINDOW[panel.period] - 1, max(last // 2, against.FEWEST_PAIRS - 1))
    chosen = panel.returns.columns if firms is None else pd.Index([*map(panel.firm_named, firms)])
    rows = spaced_rows(first, last, _MOST_DATES)
    return _measured(panel, rows, chosen, [measure], crash, capital_ratio)[measure]


def shortfall_by(history: pd.DataFrame, panel: Panel, group: str | None = None) -> pd.DataFrame:
    """SRISK (dates x firms) summed by "sector" or "country", or for the whole system.

    Only shortfalls count, since one firm's surplus does not rescue another.
    """
    labels = panel.latest[group].fillna("Not given") if group else lambda _: "System"
    return history.clip(lower=0).T.groupby(labels).sum(min_count=1).T.dropna(axis=1, how="all")


def lrmes(beta: Any, crash: float = CRASH) -> Any:
    """Long-run MES: the share of its equity that a firm loses if the market falls by `crash`."""
    return 1 - (1 - check_share(crash, "The crash")) ** beta


def srisk(liabilities: Any, market_value: Any, loss: Any, ratio: float = CAPITAL_RATIO) -> Any:
    """The capital that a firm lacks after losing the share `loss` of its market value.

    `ratio` is the share of its assets that it must hold as capital. A surplus is negative.
    """
    ratio = check_share(ratio, "The capital ratio")
    return ratio * liabilities - (1 - ratio) * market_value * (1 - loss)


def index_name(panel: Panel) -> str | None:
    """The market index behind the last date's measures; None where the firms' mean stands in."""
    if panel.market is None or not _covers(_index(panel)[-WINDOW[panel.period] :]):
        return None
    return str(panel.market.name or "the market index")


def has_accounts(panel: Panel) -> bool:
    """Whether some firm has the market value and liabilities, or debt, that SRISK needs."""
    facts = panel.facts
    if "market_value" not in (*facts.history, *facts.snapshot):
        return False
    owes = panel.latest[["liabilities", "debt"]].notna().any(axis="columns")
    return bool((owes & panel.latest["market_value"].notna()).any())


def owes_only_debt(panel: Panel) -> bool:
    """Whether debt, which leaves out deposits, has to stand in for every firm's liabilities."""
    return bool(panel.latest["liabilities"].isna().all() and panel.latest["debt"].notna().any())


def _measurable(data: Panel | pd.DataFrame) -> Panel:
    panel = as_panel(data)
    if len(panel.returns) < against.FEWEST_PAIRS:
        raise InputError(
            f"The standard measures need at least {counted(against.FEWEST_PAIRS, panel.period)} of "
            f"returns, and there are {len(panel.returns)} up to this date.",
            "Choose a later date, or load a longer history.",
        )
    if panel.returns.shape[1] < 2 and index_name(panel) is None:
        raise InputError(
            "The standard measures set a firm against the market, so they need a market index or "
            "at least two firms.",
            "Add one or the other.",
        )
    return panel


def _index(panel: Panel) -> Array:
    return pd.Series(panel.market, dtype=float).reindex(panel.returns.index).to_numpy()


def _covers(index: Array) -> bool:
    return bool(np.isfinite(index).sum() >= max(len(index) / 2, against.FEWEST_PAIRS))


def _measured(
    panel: Panel,
    rows: np.ndarray,
    firms: pd.Index,
    wanted: Collection[str],
    crash: float,
    ratio: float,
) -> dict[str, pd.DataFrame]:
    """By name, `rows` x `firms`: the `wanted` measures, and what they rest on."""
    # One layout in memory, since the order of a sum decides its last digit.
    every, window = np.asfortranarray(panel.returns), WINDOW[panel.period]
    columns = panel.returns.columns.get_indexer(firms)
    returns = every[:, columns]
    index, mean = _index(panel), against.mean_firm(every)
    tails: dict[str, Any] = {"mes": against.mes, "delta_covar": against.delta_covar}
    names = ["lag", "beta", *(name for name in tails if name in wanted)]
    figures = {name: np.full((len(rows), len(firms)), np.nan) for name in names}

    @cache
    def lags_behind(indexed: bool) -> Indices:
        moves = fresh(np.column_stack([every, index]) if indexed else every)
        z = standardised(moves, volatility(moves))
        return (closing_lags(z[:, :-1], z[:, -1]) if indexed else closing_lags(z))[:, columns]

    for case, end in enumerate(rows + 1):
        recent = slice(max(end - window, 0), end)
        indexed = _covers(index[recent])
        if np.isnan((market := index if indexed else mean)[recent]).all():
            continue
        lags = figures["lag"][case] = lags_behind(indexed)[end - 1]
        figures["beta"][case] = against.beta(returns[recent], market[recent], lags)
        for name in names[2:]:
            figures[name][case] = tails[name](returns[recent], market[recent], lags)

    dates = panel.returns.index[rows]
    trading = pd.DataFrame(still_trading(returns, panel.period)[rows], dates, firms)
    found = {
        name: pd.DataFrame(one, dates, firms).where(trading & np.isfinite(figures["beta"]))
        for name, one in figures.items()
    }
    found["lrmes"] = lrmes(found["beta"], crash)
    if "srisk" in wanted:
        known = {name: table[firms].where(trading) for name, table in panel.known(dates).items()}
        value, owed = known["market_value"], _owed(known, panel)
        found |= {"market_value": value, "liabilities": owed}
        found["srisk"] = srisk(owed, value, found["lrmes"], ratio)
    return found


def _owed(known: dict[str, pd.DataFrame], panel: Panel) -> pd.DataFrame:
    """One basis for all firms, so that their figures compare."""
    if owes_only_debt(panel):
        return known["debt"]
    return known["liabilities"] - (1 - SEPARATE_SHARE) * known["separate_accounts"].fillna(0)


def _notes(table: pd.DataFrame, panel: Panel) -> list[str]:
    period, some_srisk = panel.period, table["srisk"].notna().any()
    few = f"Fewer than {against.FEWEST_TAIL_ROWS} tail {period}s"
    notes = []
    for firm, row in zip(table.index, table.to_dict("records"), strict=True):
        missing = {name for name, value in row.items() if np.isnan(value)}
        tails = [n for key, n in (("mes", "MES"), ("delta_covar", "ΔCoVaR")) if key in missing]
        if firm not in panel.trading:
            words = [GONE]
        elif "beta" in missing:
            words = [f"Fewer than {against.FEWEST_PAIRS} returns beside a moving market"]
        else:
            words = [
                f"{few} for {' and '.join(tails)}" * bool(tails),
                "No market value for SRISK" * bool(some_srisk and "market_value" in missing),
                "No recent accounts for SRISK" * bool(some_srisk and "liabilities" in missing),
                _TIMING[int(row["lag"])].replace("row", period),
            ]
        notes.append(". ".join(filter(None, words)))
    return notes
