"""What rolling fits say, taken together."""

from collections.abc import Iterable
from statistics import median

import pandas as pd

from fmqr_core.errors import Message
from fmqr_core.factors.rolling import Rolling
from fmqr_core.factors.settings import Settings
from fmqr_core.panel.panel import Panel
from fmqr_core.panel.wording import counted, listed
from fmqr_core.questions.factors.cautions import shrinkage, too_rare, wants_intercept
from fmqr_core.questions.factors.tables import TAIL_NAMES
from fmqr_core.questions.through_time import charts
from fmqr_core.questions.through_time.windows import leading
from fmqr_core.tails import TAILS
from fmqr_core.views import formats
from fmqr_core.views.section import Chart, Section, Table

# The usual window has a firm's tail five times. That is said in a note, and fewer in a warning.
_FEWEST_UNWARNED = 5


def section(rolling: Rolling, panel: Panel, settings: Settings) -> Section:
    """Who led in which windows, and how the number of factors and the breaches moved."""
    windows, target, leaders = rolling.windows, settings.tail_share, _leaders(rolling, panel)
    counts = charts.factor_counts(rolling, panel, target)
    caption = f"Each mark is the window of {counted(rolling.length, panel.period)} that ends there."
    figures = [Chart(counts, "Factors and breaches over time", caption)]
    tables = [Table(_window_table(rolling, leaders), "Windows")]
    if len(leaders):
        title = "Whose factors, and when" if settings.spec.named else "Who loaded most, and when"
        figures.insert(
            0, Chart(charts.timeline(leaders, rolling, panel), title, caption, wide=True)
        )
        tables.insert(0, _loading_table(rolling))
    breached = median(max(window.breached.values()) for window in windows)
    cautions, notes = _cautions(rolling, settings), []
    if shrunk := shrinkage(breached, settings, panel.period):
        notes.append(f"In the typical window, t{shrunk[1:]}")
    elif wants_intercept(breached, settings):
        cautions.append(
            Message(
                f"The typical window's tail is breached on {formats.share(breached)} of "
                f"{panel.period}s (target {formats.level(target)}).",
                "Choose a smaller λ, or turn on the intercept.",
            )
        )
    if rare := too_rare(rolling.length, target, panel.period):
        (notes if rolling.length * target >= _FEWEST_UNWARNED else cautions).append(
            f"Windows are short, so trust only large moves. In one, {rare}"
        )
    if not settings.has_intercept:
        notes.append("With no intercept, the first factor also carries each firm's level.")
    lead = _story(rolling, leaders, settings.spec.named)
    return Section(lead, cautions, (), figures, tables, notes)


def _leaders(rolling: Rolling, panel: Panel) -> pd.Series:
    """By last date: the group of each named factor, or else the firm that loads most.

    A window without a factor beyond chance has no leader.
    """
    found: list[tuple[pd.Timestamp, str]] = []
    for window in rolling.windows:
        if factors := window.named["lower"]:
            found += [(window.last, one.group) for one in factors]
        elif (chosen := leading(window)) and len(window.trading):
            found.append((window.last, panel.label(chosen.loadings[window.trading].idxmax())))
    return pd.Series([name for _, name in found], pd.DatetimeIndex([day for day, _ in found]), str)


def _story(rolling: Rolling, leaders: pd.Series, named: bool) -> str:
    """In how many windows there was a factor, whose most often, and whose last."""
    windows = counted(len(rolling.windows), "window")
    if leaders.empty:
        return f"No factor beyond chance is found in the lower tail of any of {windows}."
    often, last = leaders.value_counts(), leaders.index[-1]
    words = f"The lower tails had a common factor in {leaders.index.nunique()} of {windows}."
    if not named:
        return f"{words} {often.index[0]} led it most often, in {often.iloc[0]}."
    latest = listed(f"“{group}”" for group in leaders[[last]])
    return f"{words} The latest, to {last:%b %Y}, had {latest}."


def _loading_table(rolling: Rolling) -> Table:
    chosen = {f"{window.last:%Y-%m-%d}": leading(window) for window in rolling.windows}
    rows = pd.DataFrame({day: one.loadings for day, one in chosen.items() if one})
    rows = rows.loc[rows.mean(axis="columns").sort_values(ascending=False).index]
    caption = "On the lower tail's largest factor, by the last date of each window that has one."
    digits = dict.fromkeys(rows, "%.3f")
    return Table(rows.rename_axis("Firm"), "Loadings by window", caption, digits, True)


def _cautions(rolling: Rolling, settings: Settings) -> list[str]:
    found: list[str] = []
    if not settings.spec.exact:
        found.append(
            Message(
                "The published algorithm solves a smoothed problem, so its fits are not the best "
                "possible.",
                "Use it only to replicate the paper.",
            )
        )
    elif missed := [window.last for window in rolling.windows if not window.converged]:
        found.append(Message(f"The fit did not converge in {_ending(missed)}.", "Try a larger λ."))
    for reason in dict.fromkeys(rolling.unfitted.values()):
        days = [day for day, why in rolling.unfitted.items() if why == reason]
        found.append(f"There is no fit for {_ending(days)}. {reason}")
    return found


def _window_table(rolling: Rolling, leaders: pd.Series) -> pd.DataFrame:
    rows = {
        window.last: {
            "From": window.first,
            "Firms": len(window.loadings),
            "Led by": "; ".join(leaders[leaders.index == window.last]) or None,
            **{f"{TAIL_NAMES[tail]}: factors found": window.found[tail] for tail in TAILS},
            **{f"{TAIL_NAMES[tail]}: breached (%)": 100 * window.breached[tail] for tail in TAILS},
        }
        for window in rolling.windows
    }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("Window to")


def _ending(dates: Iterable[pd.Timestamp]) -> str:
    days = [formats.day(when) for when in dates]
    return f"the window{'s' * (len(days) > 1)} to {listed(days, 5)}"
