"""Each alert in one line, the gravest first."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import date
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fmqr_core.errors import ConvergenceWarning, InputError
from fmqr_core.factors.named import Factor, common_factors
from fmqr_core.factors.selection import select
from fmqr_core.factors.settings import Settings
from fmqr_core.panel.panel import Panel, as_panel
from fmqr_core.panel.wording import listed
from fmqr_core.risk.portfolio import Weights, as_portfolio
from fmqr_core.units import ordinary, ordinary_loss
from fmqr_core.views import formats
from fmqr_core.watch.alerts import FAR, JUMP, LEVEL, Alert
from fmqr_core.watch.changes import DRIVER_MOVE, Changes, changes
from fmqr_core.watch.limits import MEASURES, Reading

_FACTOR_RISE = 1.2  # a factor's memory is weeks, so a fifth is a large step


class Line(NamedTuple):
    """One row of `what_changed`."""

    firm: Any
    kind: str
    date: Any
    gravity: float
    message: str
    firms: Sequence[Any] = ()
    move: float = np.nan
    risk_then: float = np.nan
    risk_now: float = np.nan


def what_changed(
    data: Panel | pd.DataFrame, since: date | str | None = None, *, weights: Weights | None = None
) -> pd.DataFrame:
    """What needs a look since the row before the last, or since a date. The gravest comes first.

    Parameters
    ----------
    data : Panel or DataFrame
        Log returns in percent.
    since : date or str, optional
        The evening to compare with.
    weights : DataFrame, Series or Holdings, optional
        One portfolio, to watch as well.

    Returns
    -------
    DataFrame
        One row an alert, and none on a calm day. What has one cause shares a row.

        - `firm`: None for an alert about many, which `firms` then lists.
        - `kind`: fall, sell-off, risk, wide risk, rank, gone, factor, driver or portfolio.
        - `date`, and `message`, the alert in a sentence.
        - `gravity`: roughly, its figure as a multiple of the forecast or of its earlier self.
        - `move`, `risk_then`, `risk_now`: the return, and the next row's 1% value at risk as a
          positive loss, in log percent. For many firms, the median.

    Examples
    --------
    >>> returns = fq.load_dataset("demo").returns.iloc[:500, :10].copy()
    >>> returns.iloc[-1, 3] = -40.0
    >>> first = fq.what_changed(returns).iloc[0]
    >>> first["kind"], first["firm"] == returns.columns[3]
    ('fall', True)
    """
    panel = as_panel(data)
    found = changes(panel, since, None if weights is None else as_portfolio(weights, panel))
    for caution in found.cautions:
        warnings.warn(caution, ConvergenceWarning, 2)
    factors: Sequence[Factor] = ()
    with suppress(InputError):  # too short a history has no factors, but its firms can fall
        factors = common_factors(select(panel, Settings()), LEVEL)
    return as_table(lines(found, factors))


def as_table(found: Sequence[Line]) -> pd.DataFrame:
    """With None, not NaN, where an alert has no one firm."""
    firms = pd.Series([line.firm for line in found], dtype=object)
    return pd.DataFrame(found, columns=Line._fields).assign(firm=firms)


def lines(found: Changes, factors: Sequence[Factor], limits: Sequence[Reading] = ()) -> list[Line]:
    """Broken limits lead, since somebody must act on them."""
    alerts = [_of_firms(found, alert) for alert in found.alerts]
    alerts += [*_of_factors(found, factors), *_of_drivers(found), *_of_portfolio(found)]
    broken = [_of_limit(found, one) for one in limits if one.broken]
    return [one for some in (broken, alerts) for one in sorted(some, key=lambda one: -one.gravity)]


def _of_firms(found: Changes, alert: Alert) -> Line:
    panel, span, places = found.panel, found.span, list(alert.firms)
    firms = list(panel.returns.columns[places])
    move = float(np.median(span.returns[alert.row, places]))
    then, now = pd.DataFrame(span.risk[:, places]).median(axis="columns")
    risk = "from {} to {}".format(*map(formats.percent, ordinary_loss(np.array([then, now]))))
    name, fall = panel.label(firms[0]), formats.percent(-ordinary(move))
    when = _when(found, alert.row) + f" (the worst of {alert.days})" * (alert.days > 1)
    many = f"{len(firms):,} firms" + f" in {alert.group}" * bool(alert.group)
    leaders = listed(map(panel.label, firms[:3]))
    was, rank = span.rank[:, places[0]]
    climb = f" It now ranks {rank:.0f} by risk, up from {was:.0f}." * bool(rank < min(was, 11))
    after = f" Its value at risk went {risk}.{climb}" if np.isfinite(then + now) else ""
    times = ordinary(move) / ordinary(span.forecasts[alert.row, places[0]])  # as a reader divides
    cause = f", after a fall of {fall}{when}" * bool(times > 1)
    words = {
        "fall": f"{name} fell {fall}{when}, {times:.1f} times its value at risk.{after}",
        "sell-off": f"A sell-off{when}: {many} fell through their value at risk, by a median "
        f"{fall}. Hardest hit for their risk: {leaders}. Their median value at risk went {risk}.",
        "risk": f"{name}: its value at risk jumped {risk}{cause}.{climb}",
        "wide risk": f"Value at risk jumped for {many}, at the median {risk}. Most for {leaders}.",
        "rank": f"{name} has joined the riskiest.{after}",
        "gone": f"{name} has stopped trading: its price no longer moves.",
    }[alert.kind]
    firm, day = firms[0] if alert.group is None else None, found.dates[1:][alert.row]
    words = words.replace("..", ".")  # a name may end in a full stop
    return Line(firm, alert.kind, day, alert.gravity, words, firms, move, then, now)


def _of_factors(found: Changes, factors: Sequence[Factor]) -> Iterator[Line]:
    rises = {one: one.now / one.width.asof(found.dates[0]) for one in factors if one.strong}
    if risen := sorted((one for one in rises if rises[one] >= _FACTOR_RISE), key=rises.__getitem__):
        said = (
            f"“{one.name}”, from {one.now / rises[one]:.1f} to {one.now:.1f}" for one in risen[::-1]
        )
        lead = "Factors rose" if len(risen) > 1 else "A factor rose"
        words = f"{lead}: {'; '.join(said)} times the usual width of tail."
        yield Line(None, "factor", found.dates[-1], rises[risen[-1]], words, risen[-1].firms)


def _of_drivers(found: Changes) -> Iterator[Line]:
    if found.drivers.empty:
        return
    units, said = found.panel.driver_units, []
    for name, (move, day, _) in found.drivers.head(3).iterrows():
        size = f"{abs(move):,.0f} bp" if units[name] == "bp" else f"{abs(ordinary(move)):.1f}%"
        when = _when(found, found.dates.get_loc(day) - 1)
        said.append(f"{name} {'rose' if move > 0 else 'fell'} {size}{when}")
    _, day, size = found.drivers.iloc[0]
    more = f"; and {len(found.drivers) - 3} more" * (len(found.drivers) > 3)
    words = f"Far beyond their recent moves: {'; '.join(said)}{more}."
    # No driver is held, so none outweighs a firm that fell far.
    yield Line(None, "driver", day, min(size / DRIVER_MOVE, FAR), words)


def _of_portfolio(found: Changes) -> Iterator[Line]:
    """Any breach counts, and weighs double: it is the user's own money."""
    if (held := found.held) is None:
        return
    (then, now), surprises = held.risk, np.nan_to_num(held.returns / held.forecasts)
    row, cover = int(surprises.argmax()), held.portfolio.coverage
    risk = f"value at risk went from {formats.percent(then)} to {formats.percent(now)}"
    risk += f" (this {cover})." if cover else "."
    if surprises[row] > 1:
        words = (
            f"The portfolio lost {formats.percent(-held.returns[row])}{_when(found, row)}, more "
            f"than its value at risk of {formats.percent(-held.forecasts[row])}. Its {risk}"
        )
        yield Line(None, "portfolio", found.dates[row + 1], FAR * surprises[row], words)
    elif now >= JUMP * then:
        yield Line(None, "portfolio", found.dates[-1], FAR * now / then, f"The portfolio's {risk}")


def _of_limit(found: Changes, reading: Reading) -> Line:
    limit, firm, value = reading
    who = "the portfolio" if firm is None else found.panel.label(firm)
    words = (
        f"Limit broken: the {MEASURES[limit.measure].lower()} of {who} is {value:.2f}%, above "
        f"{limit.percent:g}%."
    )
    return Line(firm, "limit", found.dates[-1], value / limit.percent, words)


def _when(found: Changes, row: int) -> str:
    """Nothing where there is only one day to speak of."""
    day = found.dates[1:][row]
    named = formats.day(day) if isinstance(day, date) else f"row {day}"
    return f" on {named}" * (len(found.dates) > 2)
